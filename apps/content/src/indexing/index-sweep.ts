import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Sweeps } from '#service';
import { IndexJobs } from './index-jobs.js';
import { WrittenIndex } from './written-index.js';

@Injectable()
export class IndexSweep implements OnApplicationBootstrap {
  constructor(
    private readonly sweeps: Sweeps,
    private readonly index: WrittenIndex,
    private readonly jobs: IndexJobs,
  ) {}

  onApplicationBootstrap(): void {
    const sweep = this.sweeps.repeat('A sweep', () => this.index.sweep());
    this.jobs.onReconnect(sweep);
    sweep();
  }
}
