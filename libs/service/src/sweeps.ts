import type { OnModuleDestroy } from '@nestjs/common';
import { log } from '#logging';

/** Repeats the work that takes up whatever a crash or an outage has left undone. */
export class Sweeps implements OnModuleDestroy {
  private readonly timers: NodeJS.Timeout[] = [];
  private isStopped = false;

  constructor(private readonly everyMs: number) {}

  /** No two runs overlap, and a failure only ends its own. The function given back starts one now. */
  repeat(name: string, work: () => Promise<void>): () => void {
    let running: Promise<void> | undefined;
    const run = (): void => {
      running ??= work()
        .catch((error: unknown) => {
          if (!this.isStopped) log.warn({ reason: String(error) }, `${name} was cut short`);
        })
        .finally(() => (running = undefined));
    };
    this.timers.push(setInterval(run, this.everyMs));
    return run;
  }

  onModuleDestroy(): void {
    this.isStopped = true;
    this.timers.forEach(clearInterval);
  }
}
