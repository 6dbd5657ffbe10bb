import type { Stage } from '../aggregate/stage.js';
import { DatabaseError } from '../errors.js';
import { firstItem, PAUSE, type Task } from '../flow.js';
import { Operation } from '../operation.js';
import { valueAt } from '../query/paths.js';
import type { Catalog } from '../storage/catalog.js';
import { toTimestamp, type ChangeLog, type ChangeRow, type Scope } from '../storage/change-log.js';
import { isEqual } from '../values/compare.js';
import { decode } from '../values/decode.js';
import { doc, type Document } from '../values/types.js';
import { BatchBuilder, type Batch, type BatchRequest, type Cursor } from './cursor.js';
import { historyLost, toToken, type ResumePoint } from './resume-token.js';

export interface ChangeStreamSettings {
  scope: Scope;
  start: ResumePoint;
  fullDocument?: string;
  fullDocumentBeforeChange?: string;
  pipeline: Stage;
}

function fatal(message: string): DatabaseError {
  const details = doc({ errorLabels: ['NonResumableChangeStreamError'] });
  return new DatabaseError('ChangeStreamFatalError', message, details);
}

/** Follows the change log. It holds nothing but its place there. */
export class ChangeStreamCursor implements Cursor {
  readonly awaitsData = true;
  private point: ResumePoint;
  /** The event at `point`, if it ends the stream and the invalidation is still to be sent. */
  private ending: Document | undefined;

  constructor(
    private readonly log: ChangeLog,
    private readonly catalog: Catalog,
    private readonly settings: ChangeStreamSettings,
  ) {
    const { position, step } = settings.start;
    this.point = step === 'invalidate' ? { position, step: 'gap' } : settings.start;
    const row =
      step === 'event' ? log.firstBetween(position - 1, position, settings.scope) : undefined;
    if (step === 'event' && !row && position > log.horizon)
      throw fatal('The resume token is of an event outside this stream.');
    if (row?.event) this.noteEnding(decode(row.event));
  }

  async nextBatch({ size, shutdown, waitMs = 0 }: BatchRequest): Promise<Batch> {
    const deadline = performance.now() + waitMs;
    for (;;) {
      const documents = await new Operation(shutdown).run(this.fill(size));
      const isLast = this.point.step === 'invalidate';
      const remainingMs = deadline - performance.now();
      if (documents.length > 0 || isLast || remainingMs <= 0) {
        return { documents, isLast, postBatchResumeToken: toToken(this.point, this.log) };
      }
      if (this.isCaughtUp()) await this.log.nextCommit(remainingMs, shutdown);
    }
  }

  private isCaughtUp(): boolean {
    return !this.ending && this.point.position >= this.log.committedHead;
  }

  private *fill(size: number): Task<Document[]> {
    const batch = new BatchBuilder();
    while (
      batch.documents.length < size &&
      this.point.step !== 'invalidate' &&
      !this.isCaughtUp()
    ) {
      const before = { point: this.point, ending: this.ending };
      const event = this.advance();
      const shaped = event && (yield* this.shape(event));
      if (shaped && !batch.add(shaped)) {
        ({ point: this.point, ending: this.ending } = before);
        break;
      }
      yield PAUSE;
    }
    return batch.documents;
  }

  /** Moves one step on, which may pass only events that are out of scope. */
  private advance(): Document | undefined {
    const { position } = this.point;
    if (this.ending) {
      const details = doc({ operationType: 'invalidate', wallTime: this.ending.get('wallTime') });
      this.ending = undefined;
      return this.arriveAt({ position, step: 'invalidate' }, details);
    }
    if (position < this.log.horizon) throw historyLost('the stream fell behind the change log');
    const next = this.log.next(position, this.settings.scope);
    if (typeof next !== 'number')
      return this.arriveAt({ position: next.position, step: 'event' }, this.read(next));
    this.point = { position: next, step: 'gap' };
    return undefined;
  }

  private arriveAt(point: ResumePoint, details: Document): Document {
    this.point = point;
    const header = doc({
      _id: toToken(point, this.log),
      operationType: details.get('operationType'),
      clusterTime: toTimestamp(point.position),
    });
    return new Map([...header, ...details]);
  }

  private read(row: ChangeRow): Document {
    if (!row.event) throw historyLost('a large event has left the change log');
    const event = decode(row.event);
    this.noteEnding(event);
    const type = String(event.get('operationType'));
    if (type === 'update') this.showImage(event, 'postImage', 'fullDocument');
    if (['update', 'replace', 'delete'].includes(type))
      this.showImage(event, 'preImage', 'fullDocumentBeforeChange');
    if (type === 'update' && this.settings.fullDocument === 'updateLookup') {
      const collection = this.catalog.find(
        String(valueAt(event, ['ns', 'db'])),
        String(valueAt(event, ['ns', 'coll'])),
      );
      event.set(
        'fullDocument',
        collection?.findById(valueAt(event, ['documentKey', '_id']) ?? null) ?? null,
      );
    }
    return event;
  }

  /** An image that the log holds is shown only to streams that ask for it. */
  private showImage(
    event: Document,
    stored: string,
    shown: 'fullDocument' | 'fullDocumentBeforeChange',
  ): void {
    const [image, mode] = [event.get(stored), this.settings[shown]];
    event.delete(stored);
    if (mode === 'required' && !image) {
      throw new DatabaseError(
        'NoMatchingDocument',
        `${shown} is required, but the collection did not have changeStreamPreAndPostImages enabled.`,
      );
    }
    if (mode === 'required' || mode === 'whenAvailable') event.set(shown, image ?? null);
  }

  private noteEnding(event: Document): void {
    const { db, collection } = this.settings.scope;
    const endings = collection === undefined ? ['dropDatabase'] : ['drop', 'rename'];
    if (db !== undefined && endings.includes(String(event.get('operationType'))))
      this.ending = event;
  }

  private *shape(event: Document): Task<Document | undefined> {
    const shaped = yield* firstItem(this.settings.pipeline([event]));
    if (!shaped || isEqual(shaped.get('_id'), event.get('_id'))) return shaped;
    throw fatal(
      "A change stream's pipeline may not change an event's _id, which is its resume token.",
    );
  }
}
