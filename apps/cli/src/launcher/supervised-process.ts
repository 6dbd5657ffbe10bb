import { setTimeout as sleep } from 'node:timers/promises';
import { EXIT_MISCONFIGURED, StartupError, type SupervisorMessage } from '#contracts';
import {
  describeExit,
  lastOutput,
  ManagedProcess,
  type Exit,
  type ProcessSpec,
  type StreamName,
} from '#local-servers';

export interface RestartPolicy {
  firstDelayMs: number;
  maxDelayMs: number;
  /** A run this long resets the delay. */
  stableMs: number;
  /** How often to try a process that has never been ready. One that has is never given up. */
  startAttempts: number;
  /** A restart that takes longer is killed. The next gets twice the time, as it may need it. */
  restartLimitMs: number;
}

const DEFAULT_POLICY: RestartPolicy = {
  firstDelayMs: 250,
  maxDelayMs: 30_000,
  stableMs: 30_000,
  startAttempts: 3,
  restartLimitMs: 60_000,
};

export interface Supervision {
  heldFd?: number;
  policy?: Partial<RestartPolicy>;
  onSpawn(pid: number): void;
  onLine(line: string, stream: StreamName): void;
  onMessage(message: SupervisorMessage): void;
  onRestart(exit: Exit, delayMs: number): void;
  /** The process will not be started again. */
  onFatal(error: Error): void;
}

/** Keeps one process running, and waits longer after each death that comes soon after a start. */
export class SupervisedProcess {
  /** Whether any of its runs has become ready. */
  hasServed = false;
  private current?: ManagedProcess;
  private stalls = 0;
  private readonly stopping = new AbortController();
  private readonly policy: RestartPolicy;

  constructor(
    private readonly spec: ProcessSpec,
    private readonly supervision: Supervision,
  ) {
    this.policy = { ...DEFAULT_POLICY, ...supervision.policy };
  }

  get name(): string {
    return this.spec.name;
  }

  /** Resolves when the process is first ready, which may be never. */
  start(): Promise<void> {
    return new Promise((onReady) => {
      this.keepRunning(onReady).catch((error: unknown) => {
        if (!this.stopping.signal.aborted) this.supervision.onFatal(error as Error);
      });
    });
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.current?.stop();
  }

  private async keepRunning(onReady: () => void): Promise<void> {
    const { firstDelayMs, maxDelayMs, stableMs } = this.policy;
    const { signal } = this.stopping;
    let exit: Exit | undefined;
    let delayMs = firstDelayMs;
    for (let attempt = 1; !signal.aborted; attempt++) {
      const startedAt = performance.now();
      exit = await this.runOnce(onReady, exit);
      signal.throwIfAborted();
      this.refuseHopeless(exit, attempt);
      if (performance.now() - startedAt >= stableMs) delayMs = firstDelayMs;
      this.supervision.onRestart(exit, delayMs);
      await sleep(delayMs, undefined, { signal });
      delayMs = Math.min(delayMs * 2, maxDelayMs);
    }
  }

  private async runOnce(onReady: () => void, previous?: Exit): Promise<Exit> {
    const { onLine, onMessage, heldFd } = this.supervision;
    let run: ManagedProcess;
    try {
      run = this.current = new ManagedProcess(this.spec, { onLine, onMessage, heldFd, previous });
    } catch (error) {
      // A full disk, say, which may have room again at the next attempt.
      const line = (error as Error).message;
      onLine(line, 'stderr');
      return { code: null, signal: null, tail: [{ line, stream: 'stderr' }] };
    }
    if (run.pid !== undefined) this.supervision.onSpawn(run.pid);
    if (await this.becomesReady(run)) {
      this.hasServed = true;
      this.stalls = 0;
      onReady();
    }
    return run.exited;
  }

  /** Someone watches a first start, but a restart that hangs would go unnoticed. */
  private becomesReady(run: ManagedProcess): Promise<boolean> {
    if (!this.hasServed) return run.ready;
    const limitMs = this.policy.restartLimitMs * 2 ** this.stalls;
    const timer = setTimeout(() => {
      this.stalls++;
      this.supervision.onLine(`Not ready after ${limitMs / 1000} s, and so killed`, 'stderr');
      void run.kill();
    }, limitMs);
    return run.ready.finally(() => clearTimeout(timer));
  }

  private refuseHopeless(exit: Exit, attempt: number): void {
    if (exit.code === EXIT_MISCONFIGURED) {
      throw new StartupError(`${this.name} cannot run: ${lastOutput(exit, 'stderr')}`);
    }
    if (!this.hasServed && attempt >= this.policy.startAttempts) {
      throw new StartFailure(this.name, attempt, exit);
    }
  }
}

/** A process that ended at every attempt before it was ready. */
export class StartFailure extends Error {
  constructor(
    name: string,
    attempts: number,
    readonly exit: Exit,
  ) {
    super(`${name} did not start in ${attempts} attempts (${describeExit(exit)}).`);
  }
}
