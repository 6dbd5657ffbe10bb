import { availableParallelism } from 'node:os';
import {
  Inject,
  Injectable,
  Optional,
  type OnApplicationShutdown,
  type OnModuleInit,
} from '@nestjs/common';
import { Piscina } from 'piscina';
import { SETTINGS, type Settings } from '#config';
import { AlmanacError } from '#contracts';
import type { TaskOutcome } from './task.thread.js';
import type { Tasks } from './tasks.js';

const MAX_HEAP_MB = 2048;

@Injectable()
export class Threads implements OnModuleInit, OnApplicationShutdown {
  private readonly pool: Piscina<unknown, TaskOutcome>;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Optional() private readonly maxHeapMb: number = MAX_HEAP_MB,
  ) {
    this.pool = new Piscina({
      filename: import.meta.resolve('#built/apps/worker/src/threads/task.thread.js'),
      minThreads: 1,
      // At least two, so that one huge page does not hold up the small ones.
      maxThreads: Math.max(2, Math.min(settings.pipeline.concurrency, availableParallelism())),
      idleTimeout: 60_000,
      resourceLimits: { maxOldGenerationSizeMb: maxHeapMb },
    });
  }

  /** Loads the libraries and the tokenizer, so that the first source does not wait for them. */
  async onModuleInit(): Promise<void> {
    await this.run('splitPassages', { blocks: [], title: '', embedder: this.settings.embedder });
    await this.run('releaseStartupMemory', undefined);
  }

  onApplicationShutdown(): Promise<void> {
    return this.pool.destroy();
  }

  /** An abort ends the thread, so even a task that never returns frees its place. */
  async run<Name extends keyof Tasks>(
    name: Name,
    input: Parameters<Tasks[Name]>[0],
    signal?: AbortSignal,
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    const outcome = await this.pool.run({ name, input }, { signal }).catch((error: unknown) => {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
      throw new AlmanacError(
        'too_large',
        `Reading the source takes more than ${this.maxHeapMb} MB.`,
      );
    });
    if ('error' in outcome) throw AlmanacError.fromEnvelope(outcome.error);
    return outcome.value as Awaited<ReturnType<Tasks[Name]>>;
  }
}
