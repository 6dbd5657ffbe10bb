import { Piscina } from 'piscina';
import { AlmanacError } from '#contracts';
import type { Feed, FetchedDocument, Outline } from './feed.js';
import type { ReadOutcome, ReadTask } from './read.thread.js';

const LIMITS = { seconds: 60, heapMb: 1024 };

/** Parses in threads, which start when needed and end when idle. */
export class FeedReader {
  private readonly pool: Piscina<ReadTask, ReadOutcome>;

  constructor(private readonly limits = LIMITS) {
    this.pool = new Piscina({
      filename: import.meta.resolve('#built/libs/feeds/src/read.thread.js'),
      minThreads: 0,
      maxThreads: 2,
      idleTimeout: 30_000,
      resourceLimits: { maxOldGenerationSizeMb: limits.heapMb },
    });
  }

  /** A feed, or else the addresses of the feeds that the document advertises, if any. */
  read({ body, contentType, url }: FetchedDocument): Promise<Feed | string[]> {
    return this.run({ document: { body, contentType, url } });
  }

  readOpml(opml: string): Promise<Outline[]> {
    return this.run({ opml });
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }

  private async run<Value>(task: ReadTask): Promise<Value> {
    const { seconds, heapMb } = this.limits;
    const signal = AbortSignal.timeout(seconds * 1000);
    const { value, fault } = await this.pool.run(task, { signal }).catch((cause: Error) => {
      if (!signal.aborted && !('code' in cause && cause.code === 'ERR_WORKER_OUT_OF_MEMORY')) {
        throw cause;
      }
      const message = `Reading the feed takes more than ${seconds} s or ${heapMb} MB.`;
      throw new AlmanacError('too_large', message, { cause });
    });
    if (fault) throw AlmanacError.fromEnvelope(fault);
    return value as Value;
  }
}
