import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Sweeps } from '#service';
import { InjectModel } from '@nestjs/mongoose';
import type { Model } from 'mongoose';
import { DeletionService } from '../sources/deletion.service.js';
import { DocumentReports } from '../sources/document-reports.js';
import { SOURCE_MODEL, UNFINISHED, type SourceRecord } from '../sources/source.schema.js';
import { Dispatcher, type DueSource } from './dispatcher.js';

const BATCH_SIZE = 200;

/**
 * Brings Redis and the other services in line with MongoDB. Queueing a job that exists changes
 * nothing, so any number of copies may sweep at once.
 */
@Injectable()
export class Sweep implements OnApplicationBootstrap {
  constructor(
    @InjectModel(SOURCE_MODEL) private readonly sources: Model<SourceRecord>,
    private readonly sweeps: Sweeps,
    private readonly dispatcher: Dispatcher,
    private readonly deletion: DeletionService,
    private readonly reports: DocumentReports,
  ) {}

  onApplicationBootstrap(): void {
    const sweep = this.sweeps.repeat('A sweep', () => this.run());
    this.dispatcher.onReconnect(sweep);
    sweep();
  }

  private async run(): Promise<void> {
    await this.requeueUnfinished();
    await this.reports.catchUp();
    await this.finishDeletions();
  }

  private async requeueUnfinished(): Promise<void> {
    await this.sources
      .find({ state: { $in: UNFINISHED } }, { revision: 1, stage: 1, requestId: 1, channelId: 1 })
      .lean<DueSource[]>()
      .cursor()
      .eachAsync((batch: DueSource[]) => this.dispatcher.dispatch(batch), {
        batchSize: BATCH_SIZE,
      });
  }

  private async finishDeletions(): Promise<void> {
    for (const record of await this.sources.find({ state: 'deleting' }).limit(BATCH_SIZE).lean()) {
      await this.deletion.finish(record);
    }
  }
}
