// The driver's modules import each other, and load only from its entry point.
import 'mongodb';
import { Connection } from 'mongodb/lib/cmap/connection.js';

/**
 * After a write to a socket that has just been closed, the driver (7.9) waits for a `drain` that
 * never comes. If that write is a heartbeat, the client never reconnects.
 */
class WaryConnection extends Connection {
  protected override writeCommand(command: unknown, options: unknown): Promise<void> {
    return new Promise((resolve, reject) => {
      const fail = (): void => reject(this.error);
      this.once('close', fail);
      void super
        .writeCommand(command, options)
        .then(resolve, reject)
        .finally(() => this.off('close', fail));
    });
  }
}

/** For the options of every client. The driver reads this one, but leaves it out of its types. */
export const WARY_CONNECTIONS: object = { connectionType: WaryConnection };
