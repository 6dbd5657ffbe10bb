import { Inject, Injectable } from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import type { Model, QueryFilter } from 'mongoose';
import { SETTINGS, type Settings } from '#config';
import type { ErrorEnvelope } from '#contracts';
import { SOURCE_MODEL, UNFINISHED, type SourceRecord } from '../sources/source.schema.js';
import { backOffMs, fromNow, isBlock, triesAgain } from './back-off.js';
import { ENTRY_MODEL, type EntryRecord } from './entry.schema.js';
import { Hosts } from './hosts.js';
import { SUBSCRIPTION_MODEL, type SubscriptionRecord } from './subscription.schema.js';

type Released = EntryRecord & Required<Pick<EntryRecord, 'releasedAt' | 'sourceId'>>;
type Progress = Pick<SourceRecord, '_id' | 'state' | 'stage' | 'error'>;

export interface InFlight extends Pick<EntryRecord, 'subscriptionId' | 'host'> {
  fetching: boolean;
}

/** Matches an entry only as it was read, so that one copy alone moves it on. */
export function unchanged({ _id, state, dueAt }: EntryRecord): QueryFilter<EntryRecord> {
  return { _id, state, dueAt };
}

/** Watches what becomes of released entries, and puts those that a host refused back. */
@Injectable()
export class Outcomes {
  constructor(
    @InjectModel(ENTRY_MODEL) private readonly entries: Model<EntryRecord>,
    @InjectModel(SOURCE_MODEL) private readonly sources: Model<SourceRecord>,
    @InjectModel(SUBSCRIPTION_MODEL) private readonly subscriptions: Model<SubscriptionRecord>,
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly hosts: Hosts,
  ) {}

  /** Gives the entries that are still in the pipeline. */
  async collect(): Promise<InFlight[]> {
    const released = await this.entries
      .find({ state: 'processing' }, { details: 0 })
      .lean<Released[]>();
    if (released.length === 0) return [];
    const ids = released.map(({ sourceId }) => sourceId);
    const sources = await this.sources
      .find({ _id: { $in: ids } }, { state: 1, stage: 1, error: 1 })
      .lean<Progress[]>();
    const byId = new Map(sources.map((source) => [source._id, source]));
    const blocks = await this.hosts.blocks();
    const inFlight: InFlight[] = [];
    for (const entry of released) {
      const { subscriptionId, host, releasedAt } = entry;
      const source = byId.get(entry.sourceId);
      const { error, stage } = source ?? {};
      if (error && isBlock(error)) {
        await this.hosts.block(host, releasedAt, { traffic: 'entry', error, subscriptionId });
      } else if (blocks.has(host) && (stage === 'summarize' || stage === 'embed')) {
        await this.hosts.succeeded(host, releasedAt, 'entry');
      }
      if (source && UNFINISHED.includes(source.state)) {
        inFlight.push({ subscriptionId, host, fetching: stage === 'extract' });
      } else await this.settle(entry, source);
    }
    return inFlight;
  }

  async finish(entry: EntryRecord, error?: ErrorEnvelope): Promise<void> {
    if (error)
      await this.subscriptions.updateOne({ _id: entry.subscriptionId }, { lastEntryError: error });
    await this.entries.updateOne(unchanged(entry), {
      $set: { state: error ? 'failed' : 'ready' },
      $unset: { url: 1, details: 1 },
    });
  }

  private async settle(entry: Released, source?: Progress): Promise<void> {
    const error = source?.state === 'failed' ? source.error : undefined;
    const attempts = entry.attempts + 1;
    if (!source || !error || !triesAgain(error, source.stage, attempts)) {
      return this.finish(entry, error);
    }
    const dueAt = fromNow(backOffMs(this.settings.following.backOffMs, attempts));
    await this.entries.updateOne(unchanged(entry), { state: 'waiting', attempts, dueAt });
  }
}
