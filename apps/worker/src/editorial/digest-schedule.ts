import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import type { Model } from 'mongoose';
import { SETTINGS, type Settings } from '#config';
import { toErrorEnvelope, WRITING_LIMIT_MS } from '#contracts';
import { upsertUnlessNewer } from '#database';
import { dueDays } from '#editorial';
import { log } from '#logging';
import { Sweeps } from '#service';
import { DIGEST_RUN_MODEL, type DigestRunRecord } from './digest-run.schema.js';
import { DigestWriter } from './digest-writer.js';

/** After a stop, the digests of this many days are made up for. */
const CATCH_UP_DAYS = 7;
const LEASE_MS = 2 * WRITING_LIMIT_MS;

/** Writes each day's digest once, however many workers run. */
@Injectable()
export class DigestSchedule implements OnApplicationBootstrap {
  constructor(
    @InjectModel(DIGEST_RUN_MODEL) private readonly runs: Model<DigestRunRecord>,
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly sweeps: Sweeps,
    private readonly writer: DigestWriter,
  ) {}

  onApplicationBootstrap(): void {
    const { time } = this.settings.digests;
    if (time !== 'off') this.sweeps.repeat('The digest schedule', () => this.check(time));
  }

  private async check(time: string): Promise<void> {
    const days = dueDays(new Date(), this.settings.digests.timeZone, time, CATCH_UP_DAYS);
    const done = await this.runs.distinct('_id', { _id: { $in: days }, done: true });
    for (const day of days.filter((due) => !done.includes(due))) {
      if (await this.claim(day)) await this.run(day);
    }
  }

  private claim(_id: string): Promise<boolean> {
    const now = new Date();
    const free = { _id, done: false, leasedUntil: { $lte: now } };
    const lease = { leasedUntil: new Date(now.getTime() + LEASE_MS) };
    return upsertUnlessNewer(() => this.runs.updateOne(free, lease, { upsert: true }));
  }

  private async run(day: string): Promise<void> {
    try {
      const { status } = await this.writer.write(day, 'new');
      log.info({ day, status }, 'Wrote a digest');
    } catch (error) {
      const { code } = toErrorEnvelope(error);
      // A model that is failing keeps its lease, which spaces out the tries; our own outage does not.
      if (code === 'unavailable')
        await this.runs.updateOne({ _id: day }, { leasedUntil: new Date() });
      // A conflict means that an editor has deleted this day's digest.
      if (code !== 'empty_content' && code !== 'conflict') throw error;
    }
    await this.runs.updateOne({ _id: day }, { done: true });
  }
}
