import { LRUCache } from 'lru-cache';
import { LogFile } from './log-file.js';
import { formatRecord, isTrouble, summaryOf, textRecord, type LogRecord } from './log-record.js';

const REPEAT_PAUSE_MS = 10_000;
const ROUTINE_LINE = /^\{"level":"(?:debug|info)","time":/;

export interface JournalOptions {
  folder: string;
  verbose: boolean;
  print: (line: string) => void;
}

/** Keeps every record in the log file, and shows on the terminal those that need attention. */
export class Journal {
  private readonly file: LogFile;
  private readonly shownLately = new LRUCache<string, true>({ max: 200, ttl: REPEAT_PAUSE_MS });

  constructor(private readonly options: JournalOptions) {
    this.file = new LogFile(options.folder, ({ message }) =>
      this.show(textRecord('launcher', 'error', `The log cannot be written: ${message}`)),
    );
  }

  get path(): string {
    return this.file.path;
  }

  add(record: LogRecord): void {
    this.keep(record);
    this.show(record);
  }

  /** Keeps a service's line unread if the terminal would not show it. Most are of this kind. */
  keepsAsItIs(line: string): boolean {
    if (this.options.verbose || !ROUTINE_LINE.test(line) || !line.endsWith('}')) return false;
    this.file.append(line);
    return true;
  }

  /** For a record that is reported in another way: only `--verbose` shows it. */
  addQuietly(record: LogRecord): void {
    this.keep(record);
    if (this.options.verbose) this.show(record);
  }

  /** For a record that the launcher has put on the terminal in its own words. */
  keep(record: LogRecord): void {
    this.file.append(JSON.stringify(record));
  }

  flush(): void {
    this.file.flush();
  }

  private show(record: LogRecord): void {
    if (this.options.verbose || (isTrouble(record) && this.isNews(record))) {
      this.options.print(formatRecord(record));
    }
  }

  /** A service that has lost a server repeats itself at every attempt to reconnect. */
  private isNews(record: LogRecord): boolean {
    const key = `${record.service} ${summaryOf(record)}`;
    if (this.shownLately.has(key)) return false;
    this.shownLately.set(key, true);
    return true;
  }
}
