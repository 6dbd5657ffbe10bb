import { appendFileSync, existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';

interface LogLimits {
  maxBytes: number;
  /** The current file included. */
  maxFiles: number;
}

const DEFAULT_LIMITS: LogLimits = { maxBytes: 10 * 1024 * 1024, maxFiles: 5 };

/** `almanac.log`, which moves on to `almanac.1.log` and so forth when it is full. */
export class LogFile {
  readonly path: string;
  private pending: string[] = [];

  constructor(
    private readonly folder: string,
    private readonly onError: (error: Error) => void,
    private readonly limits = DEFAULT_LIMITS,
  ) {
    this.path = this.generation(0);
  }

  /** Lines that arrive in one turn of the event loop are written together. */
  append(line: string): void {
    if (this.pending.push(line) === 1) setImmediate(() => this.flush());
  }

  /** Opens the file anew each time, so that deleting or moving it is safe. */
  flush(): void {
    if (this.pending.length === 0) return;
    const text = `${this.pending.join('\n')}\n`;
    this.pending = [];
    try {
      const size = statSync(this.path, { throwIfNoEntry: false })?.size;
      if (size === undefined) mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      else if (size + Buffer.byteLength(text) > this.limits.maxBytes) this.rotate();
      appendFileSync(this.path, text, { mode: 0o600 });
    } catch (error) {
      this.onError(error as Error);
    }
  }

  private rotate(): void {
    for (let age = this.limits.maxFiles - 1; age > 0; age--) {
      const newer = this.generation(age - 1);
      if (existsSync(newer)) renameSync(newer, this.generation(age));
    }
  }

  private generation(age: number): string {
    return join(this.folder, age === 0 ? 'almanac.log' : `almanac.${age}.log`);
  }
}
