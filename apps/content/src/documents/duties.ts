import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { ObjectId, type Filter } from 'mongodb';
import { Bus } from '#bus';
import { AlmanacError, FINAL_REVISION } from '#contracts';
import { log } from '#logging';
import { Sweeps } from '#service';
import { labelsOf } from './description.js';
import { DocumentStore, type DocumentRecord, type Duty } from './document-store.js';

/** Twice as long as the gateway lets a request take. */
const UPLOAD_LIMIT_SECONDS = 7200;
const AT_ONCE = 16;

type Task = Exclude<Duty, 'receive'>;

const FULL_REMOVAL: Task[] = ['dropChunks', 'dropSegments', 'dropSource'];

/**
 * Carries out what a change to a document asks of the chunks and the other services. Every duty
 * can be repeated, and a sweep takes up those that a crash or an outage left.
 */
@Injectable()
export class Duties implements OnApplicationBootstrap {
  private readonly tasks: Record<Task, (record: DocumentRecord, id: string) => Promise<unknown>> = {
    addSource: (_, id) => this.bus.call('ingestion.addDocument', { id }),
    relabel: (record, id) =>
      this.bus.call('search.relabel', { type: 'document', id, labels: labelsOf(record) }),
    dropChunks: ({ _id }) => this.store.chunks.deleteMany({ files_id: _id }),
    dropSegments: (_, id) =>
      this.bus.call('search.remove', { type: 'document', id, revision: FINAL_REVISION }),
    dropSource: (_, id) =>
      this.bus.call('ingestion.deleteSource', { id, scope: 'everything' }).catch((error) => {
        if (!(error instanceof AlmanacError) || error.code !== 'not_found') throw error;
      }),
  };

  constructor(
    private readonly sweeps: Sweeps,
    private readonly store: DocumentStore,
    private readonly bus: Bus,
  ) {}

  onApplicationBootstrap(): void {
    const sweep = this.sweeps.repeat('A sweep of the documents', () => this.sweep());
    sweep();
  }

  /** One write makes the documents absent for every reader. Returns how many there were. */
  async markRemoved(filter: Filter<DocumentRecord>, due = FULL_REMOVAL): Promise<number> {
    const { modifiedCount } = await this.store.files.updateMany(filter, {
      $set: { due },
      $unset: { filename: 1, metadata: 1, folders: 1, text: 1, version: 1 },
    });
    return modifiedCount;
  }

  async perform(task: Task, record: DocumentRecord): Promise<void> {
    const { _id, version } = record;
    await this.tasks[task](record, _id.toHexString());
    // Labels that changed meanwhile have yet to be sent.
    const unchanged = task === 'relabel' ? { _id, version } : { _id };
    await this.store.files.updateOne(unchanged, { $pull: { due: task } });
  }

  /** Never fails: what cannot be done now stays due. */
  async settle(_id: ObjectId): Promise<void> {
    const leave = (error: unknown): void =>
      log.warn({ reason: String(error), id: _id.toHexString() }, 'A document is left to the sweep');
    try {
      const record = await this.store.files.findOne({ _id });
      if (!record) return;
      const tasks = record.due.filter((duty) => duty !== 'receive');
      await Promise.all(tasks.map((task) => this.perform(task, record).catch(leave)));
      await this.store.files.deleteOne({ _id, filename: { $exists: false }, due: { $size: 0 } });
    } catch (error) {
      leave(error);
    }
  }

  async settleAll(): Promise<void> {
    const tasks = Object.keys(this.tasks) as Task[];
    // The second clause finds a removal that was cut short before its very last step.
    const filter = { $or: [{ due: { $in: tasks } }, { filename: { $eq: null } }] };
    const records = await this.store.untyped.find(filter, { projection: { _id: 1 } }).toArray();
    for (let first = 0; first < records.length; first += AT_ONCE) {
      await Promise.all(records.slice(first, first + AT_ONCE).map(({ _id }) => this.settle(_id)));
    }
  }

  private async sweep(): Promise<void> {
    const oldest = ObjectId.createFromTime(Math.floor(Date.now() / 1000) - UPLOAD_LIMIT_SECONDS);
    await this.markRemoved({ due: 'receive', _id: { $lt: oldest } }, ['dropChunks']);
    await this.settleAll();
  }
}
