import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { ObjectId, type Collection } from 'mongodb';
import { byId, EXACT_VALUES, RestError, type Fields } from '#mongo-rest';
import { Sweeps } from '#service';
import { Catalog } from '../catalog/catalog.js';
import { chunksFor, contentFilter, settle } from './chunks.js';

/** Twice as long as the gateway lets a request take. */
const ABANDONED_AFTER_MS = 7_200_000;

/** Chunks that may be no file's content. */
interface Note {
  _id: ObjectId;
  database: string;
  bucket: string;
  fileId: unknown;
  /** Null for what another GridFS client wrote. */
  upload: unknown;
  since: Date;
  /** Once the sweep has taken them up, they can no longer become a file. */
  isSwept?: true;
}

/** Notes chunks before an upload or a deletion, and sweeps up those that a crash leaves. */
@Injectable()
export class LooseChunks implements OnApplicationBootstrap {
  constructor(
    private readonly catalog: Catalog,
    private readonly sweeps: Sweeps,
  ) {}

  onApplicationBootstrap(): void {
    this.sweeps.repeat('A sweep of unused chunks', () => this.sweep());
  }

  /** Gives the id under which the chunks are to be written. */
  async beginUpload(files: Collection): Promise<ObjectId> {
    const upload = new ObjectId();
    await this.note(upload, files, { _id: upload, upload });
    return upload;
  }

  /** Keeps the sweep from an upload's chunks while `store` makes them the content of a file. */
  async finishUpload(upload: ObjectId, fileId: unknown, store: () => Promise<void>): Promise<void> {
    const { matchedCount } = await this.notes.updateOne(
      { _id: upload, isSwept: { $exists: false } },
      { $set: { fileId, since: new Date() } },
    );
    if (matchedCount === 0) throw new RestError(408, 'The upload took too long.');
    await store();
    await this.forget(upload);
  }

  async whileRemoving<Result>(
    files: Collection,
    file: Fields,
    remove: () => Promise<Result>,
  ): Promise<Result> {
    const _id = new ObjectId();
    await this.note(_id, files, file);
    const result = await remove();
    await this.forget(_id);
    return result;
  }

  private get notes(): Collection<Note> {
    return this.catalog.ownCollection('looseChunks');
  }

  private async note(_id: ObjectId, files: Collection, file: Fields): Promise<void> {
    const place = { database: files.dbName, bucket: files.collectionName };
    const chunks = { fileId: file._id, upload: file.upload ?? null };
    await this.notes.insertOne({ _id, ...place, ...chunks, since: new Date() });
  }

  /** A note that stays costs the sweep one look, so it fails no request. */
  private async forget(_id: ObjectId): Promise<void> {
    await this.notes.deleteOne({ _id }).catch(() => undefined);
  }

  /** Any number of copies may sweep at once. A note that fails waits its turn again. */
  private async sweep(): Promise<void> {
    for (;;) {
      const note = await this.notes.findOneAndUpdate(
        { since: { $lt: new Date(Date.now() - ABANDONED_AFTER_MS) } },
        { $set: { isSwept: true, since: new Date() } },
        EXACT_VALUES,
      );
      if (!note) return;
      await this.clear(note);
      await this.forget(note._id);
    }
  }

  private async clear({ database, bucket, fileId, upload }: Note): Promise<void> {
    const files = this.catalog.collection({ database, collection: bucket });
    const file = await files.findOne({ ...byId(fileId), upload }, EXACT_VALUES);
    if (file) return settle(files, file);
    const places = upload === null ? [fileId] : [fileId, upload];
    await chunksFor(files).deleteMany({ $or: places.map((id) => contentFilter(id, upload)) });
  }
}
