import { Queue, type JobsOptions } from 'bullmq';
import type { Redis } from 'ioredis';
import {
  AlmanacError,
  QUEUE_NAMES,
  type QueueDepth,
  type QueueName,
  type Stage,
  type StageJob,
} from '#contracts';
import { activeTraceparent } from '#telemetry';
import { checkConnection } from './check-redis.js';
import { STAGE_JOBS, type JobKind } from './job-kinds.js';
import { depthOf } from './queue-depth.js';
import { connectRedis, QUEUE_PREFIX } from './redis.js';

const COMMAND_LIMIT_MS = 2000;
const FIRST_CONNECTION_LIMIT_MS = 3000;

/** No finished job is kept: its id would block the same stage from being queued again. */
const JOB_OPTIONS: JobsOptions = {
  attempts: 10,
  backoff: { type: 'custom' },
  removeOnComplete: true,
  removeOnFail: true,
};

/** Queues jobs, and fails at once while Redis is away. */
export class QueueProducer<Data, Name extends string> {
  private readonly redis: Redis;
  private readonly queues = new Map<string, Queue>();

  constructor(
    private readonly kind: JobKind<Data, Name>,
    redisUrl: string,
  ) {
    this.redis = connectRedis(redisUrl, {
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      commandTimeout: COMMAND_LIMIT_MS,
    });
  }

  get connected(): boolean {
    return this.redis.status === 'ready';
  }

  onConnect(listener: () => void): void {
    this.redis.on('ready', listener);
  }

  /** Throws if Redis refuses us or may evict jobs. One that is away does not hold up the start. */
  async checkServer(): Promise<void> {
    await checkConnection(this.redis, FIRST_CONNECTION_LIMIT_MS);
  }

  async enqueue(jobs: Data[]): Promise<void> {
    for (const [name, batch] of Map.groupBy(jobs, this.kind.queueOf)) {
      await this.queue(name).addBulk(
        batch.map((data) => ({ name, data, opts: this.optionsFor(data) })),
      );
    }
  }

  /** Every queue, whoever fills it. */
  allQueues(): Queue[] {
    return QUEUE_NAMES.map((name) => this.queue(name));
  }

  async depths(): Promise<Record<QueueName, QueueDepth>> {
    const entries = this.allQueues().map(async (queue) => [queue.name, await depthOf(queue)]);
    return Object.fromEntries(await Promise.all(entries)) as Record<QueueName, QueueDepth>;
  }

  close(): void {
    this.redis.disconnect();
  }

  /** BullMQ runs the jobs that have no priority before any that has one. */
  private optionsFor(job: Data): JobsOptions {
    const priority = this.kind.isBackground?.(job) ? 1 : undefined;
    const metadata = activeTraceparent();
    return {
      ...JOB_OPTIONS,
      jobId: this.kind.idOf(job),
      priority,
      ...(metadata && { telemetry: { metadata } }),
    };
  }

  /** Made on first use, since a queue made during an outage would wait for its end. */
  private queue(name: string): Queue {
    if (!this.connected) throw new AlmanacError('unavailable', 'Redis is unavailable.');
    let queue = this.queues.get(name);
    if (!queue) {
      queue = new Queue(name, {
        connection: this.redis,
        prefix: QUEUE_PREFIX,
        // The check is a command, and a queue whose first command fails stays broken.
        skipVersionCheck: true,
      });
      queue.on('error', () => undefined);
      this.queues.set(name, queue);
    }
    return queue;
  }
}

export class JobProducer extends QueueProducer<StageJob, Stage> {
  constructor(redisUrl: string) {
    super(STAGE_JOBS, redisUrl);
  }
}
