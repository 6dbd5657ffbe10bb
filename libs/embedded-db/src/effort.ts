import { getHeapStatistics } from 'node:v8';
import { createContext, Script } from 'node:vm';
import { DatabaseError, propertyOf } from './errors.js';
import { MAX_STEP_MS } from './limits.js';

/** One uninterrupted stretch of work. No other client is served until it ends. */
interface Step {
  deadline: number;
  nextCheck: number;
  firstCpuMs?: number;
}

const CHECK_INTERVAL_MS = 10;
const MAX_HEAP_SHARE = 0.6;

let step: Step | undefined;

export function timeLimitExceeded(): DatabaseError {
  return new DatabaseError('MaxTimeMSExpired', 'operation exceeded time limit');
}

function tooCostly(subject: string): DatabaseError {
  return new DatabaseError(
    'MaxTimeMSExpired',
    `${subject} exceeded the time limit of ${MAX_STEP_MS} ms.`,
  );
}

function processorMs(): number {
  const { user, system } = process.threadCpuUsage();
  return (user + system) / 1000;
}

/** Runs synchronous work, which `checkEffort` ends if it takes too long. */
export function metered<Result>(deadline: number, work: () => Result): Result {
  const outer = step;
  step = { deadline, nextCheck: performance.now() + CHECK_INTERVAL_MS };
  try {
    return work();
  } finally {
    step = outer;
  }
}

/** Values take more room in memory than as BSON, and many commands may hold some at once. */
export function checkHeap(heap = getHeapStatistics()): void {
  if (heap.used_heap_size > heap.heap_size_limit * MAX_HEAP_SHARE) {
    throw new DatabaseError('ExceededMemoryLimit', 'The database is short of memory for this.');
  }
}

/**
 * Belongs in every loop whose length a caller can multiply, but never between the writes of one
 * change. It counts processor time, so that a busy machine fails no ordinary command.
 */
export function checkEffort(): void {
  if (!step) return;
  const now = performance.now();
  if (now < step.nextCheck) return;
  if (now > step.deadline) throw timeLimitExceeded();
  step.nextCheck = now + CHECK_INTERVAL_MS;
  const cpuMs = processorMs();
  step.firstCpuMs ??= cpuMs;
  if (cpuMs - step.firstCpuMs > MAX_STEP_MS) throw tooCostly('The work on a single document');
  checkHeap();
}

// Node can only put a timeout on a script, so this fixed one calls the work.
const CALL_WORK = new Script('work()');
let sandbox: { work?: () => unknown } | undefined;

/** For a library call that cannot check for itself. It may be cut off anywhere, and started anew. */
export function interruptibly<Result>(subject: string, work: () => Result): Result {
  sandbox ??= createContext();
  const firstCpuMs = processorMs();
  for (let allowedMs = MAX_STEP_MS; ; allowedMs *= 2) {
    const remainingMs = Math.ceil((step?.deadline ?? Infinity) - performance.now());
    if (remainingMs <= 0) throw timeLimitExceeded();
    try {
      sandbox.work = work;
      return CALL_WORK.runInContext(sandbox, {
        timeout: Math.min(remainingMs, allowedMs),
      }) as Result;
    } catch (error) {
      if (propertyOf(error, 'code') !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    } finally {
      sandbox.work = undefined;
    }
    // The timeout is by the clock, so on a busy machine the work may hardly have run.
    if (processorMs() - firstCpuMs > MAX_STEP_MS / 2) throw tooCostly(subject);
  }
}
