import type { DestinationStream } from 'pino';

const BATCH_CHARACTERS = 65_536;
const BATCH_MS = 20;
const TROUBLE = /^\{"level":"(warn|error|fatal)"/;

/**
 * A write for each line would cost a fifth of a cached reply, and wake the log's reader each time.
 * Trouble is written at once, with all that came before it, since a crash may follow.
 */
export class BatchedOutput implements DestinationStream {
  private pending = '';
  private timer?: NodeJS.Timeout;

  constructor(private readonly output: DestinationStream) {}

  write(line: string): void {
    this.pending += line;
    if (TROUBLE.test(line) || this.pending.length >= BATCH_CHARACTERS) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH_MS).unref();
  }

  flush(): void {
    const text = this.pending;
    clearTimeout(this.timer);
    [this.pending, this.timer] = ['', undefined];
    if (text) this.output.write(text);
  }
}
