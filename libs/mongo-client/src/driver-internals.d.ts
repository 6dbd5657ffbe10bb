declare module 'mongodb/lib/cmap/connection.js' {
  import { EventEmitter } from 'node:events';

  export class Connection extends EventEmitter {
    /** Why it closed. */
    protected error: Error;
    protected writeCommand(command: unknown, options: unknown): Promise<void>;
  }
}
