import { setTimeout as sleep } from 'node:timers/promises';
import { UnrecoverableError, Worker, type Job } from 'bullmq';
import type { Redis } from 'ioredis';
import { AlmanacError, toErrorEnvelope, type Stage, type StageJob } from '#contracts';
import { log, withRequestId } from '#logging';
import { Work } from '#telemetry';
import { STAGE_JOBS, type JobKind } from './job-kinds.js';
import { connectRedis, QUEUE_PREFIX } from './redis.js';

export interface ConsumerOptions<Name extends string> {
  redisUrl: string;
  /** Jobs at a time. A queue that is not named here is left to other workers. */
  concurrency: Partial<Record<Name, number>>;
  /** How soon the job of a worker that died is handed to another. */
  lockMs: number;
}

export type JobHandler<Data> = (job: Data) => Promise<void>;

const FIRST_BACKOFF_MS = 500;
const MAX_BACKOFF_MS = 30_000;
const RETRY_MS = 1000;

function backoffMs(attemptsMade: number): number {
  return Math.min(FIRST_BACKOFF_MS * 2 ** (attemptsMade - 1), MAX_BACKOFF_MS);
}

async function runJob<Data extends { requestId: string }>(
  job: Job<unknown>,
  data: Data | undefined,
  handle: JobHandler<Data>,
): Promise<void> {
  if (!data) throw new UnrecoverableError('The job does not match its schema.');
  const work = new Work('job', job.queueName, job.opts.telemetry?.metadata);
  try {
    await withRequestId(data.requestId, () => work.run(() => handle(data)));
    work.end('ok', data.requestId);
  } catch (error) {
    work.end(toErrorEnvelope(error).code, data.requestId);
    const hopeless = error instanceof AlmanacError && !error.retryable;
    throw hopeless ? new UnrecoverableError(error.message) : error;
  }
}

/** When Redis refuses a command, as on a full disk, BullMQ asks again at once and tells nobody. */
class PatientWorker extends Worker<unknown> {
  private isRefused = false;

  protected override async moveToActive(token: string, name?: string): Promise<Job<unknown>> {
    try {
      const job = await super.moveToActive(token, name);
      this.isRefused = false;
      return job;
    } catch (error) {
      const { name: kind, message: reason } = error as Error;
      if (kind !== 'ReplyError') throw error;
      if (!this.isRefused) log.warn({ reason, queue: this.name }, 'Redis refuses to hand out jobs');
      this.isRefused = true;
      await sleep(RETRY_MS);
      throw error;
    }
  }
}

/** Takes jobs from the queues of a kind. A handler's error is retried unless it says otherwise. */
export class QueueConsumer<Data extends { requestId: string }, Name extends string> {
  private readonly redis: Redis;
  private readonly workers: Worker[];

  constructor(
    { queues, schema }: JobKind<Data, Name>,
    { redisUrl, concurrency, lockMs }: ConsumerOptions<Name>,
    handle: JobHandler<Data>,
  ) {
    this.redis = connectRedis(redisUrl, { maxRetriesPerRequest: null });
    const chosen = queues.filter((queue) => concurrency[queue] !== undefined);
    this.workers = chosen.map((queue) =>
      new PatientWorker(queue, (job) => runJob(job, schema.safeParse(job.data).data, handle), {
        connection: this.redis,
        prefix: QUEUE_PREFIX,
        concurrency: concurrency[queue],
        lockDuration: lockMs,
        stalledInterval: lockMs / 2,
        runRetryDelay: RETRY_MS,
        // The check is a command, and a worker whose first command fails never takes a job.
        skipVersionCheck: true,
        settings: { backoffStrategy: backoffMs },
      }).on('error', (err) => log.debug({ err, queue }, 'A queue reported an error')),
    );
  }

  get connected(): boolean {
    return this.redis.status === 'ready';
  }

  /** Stops taking jobs and waits for the running ones, unless Redis could not hear of their end. */
  async close(): Promise<void> {
    if (this.connected) await Promise.all(this.workers.map((worker) => worker.close()));
    this.redis.disconnect();
  }
}

export class JobConsumer extends QueueConsumer<StageJob, Stage> {
  constructor(options: ConsumerOptions<Stage>, handle: JobHandler<StageJob>) {
    super(STAGE_JOBS, options, handle);
  }
}
