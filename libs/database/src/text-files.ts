import { json } from 'node:stream/consumers';
import { Injectable } from '@nestjs/common';
import { InjectConnection } from '@nestjs/mongoose';
import { mongo, type Connection } from 'mongoose';
import { z } from 'zod';
import { AlmanacError, blockSchema, CHUNK_BYTES, type Block } from '#contracts';

const BUCKET = 'texts';
const textFileSchema = z.object({ blocks: z.array(blockSchema) });

/** The text of each source, in GridFS: it can outgrow a document, and only its id is sent. */
@Injectable()
export class TextFiles {
  private hasIndexes = false;

  constructor(@InjectConnection() private readonly connection: Connection) {}

  /** Unlike GridFS's own upload it writes the entry first, so `prune` finds what a crash leaves. */
  async write(sourceId: string, revision: number, blocks: Block[]): Promise<string> {
    await this.ensureIndexes();
    const bytes = Buffer.from(JSON.stringify({ blocks }));
    const { insertedId: _id } = await this.files.insertOne({
      filename: sourceId,
      length: bytes.length,
      chunkSize: CHUNK_BYTES,
      uploadDate: new Date(),
      metadata: { revision },
    });
    for (let n = 0; n * CHUNK_BYTES < bytes.length; n++) {
      const data = bytes.subarray(n * CHUNK_BYTES, (n + 1) * CHUNK_BYTES);
      await this.chunks.insertOne({ files_id: _id, n, data });
    }
    if (await this.files.findOne({ _id })) return _id.toHexString();
    await this.chunks.deleteMany({ files_id: _id });
    throw new AlmanacError('conflict', 'The source moved on while its text was being stored.');
  }

  async read(fileId: string): Promise<Block[]> {
    const bucket = new mongo.GridFSBucket(this.database, { bucketName: BUCKET });
    const download = bucket.openDownloadStream(new mongo.ObjectId(fileId));
    return textFileSchema.parse(await json(download)).blocks;
  }

  /** Removes what was written for a source up to a revision, apart from one file to keep. */
  async prune(sourceId: string, revision: number, keptFileId?: string): Promise<void> {
    const filter = { filename: sourceId, 'metadata.revision': { $lte: revision } };
    for (const { _id } of await this.files.find(filter).toArray()) {
      if (_id.toHexString() === keptFileId) continue;
      // Chunks first: an interrupted prune then leaves a file entry by which to find the rest.
      await this.chunks.deleteMany({ files_id: _id });
      await this.files.deleteOne({ _id });
    }
  }

  private async ensureIndexes(): Promise<void> {
    if (this.hasIndexes) return;
    await this.files.createIndex({ filename: 1, uploadDate: 1 });
    await this.chunks.createIndex({ files_id: 1, n: 1 }, { unique: true });
    this.hasIndexes = true;
  }

  private get database(): mongo.Db {
    return this.connection.getClient().db(this.connection.name);
  }

  private get files(): mongo.Collection {
    return this.database.collection(`${BUCKET}.files`);
  }

  private get chunks(): mongo.Collection {
    return this.database.collection(`${BUCKET}.chunks`);
  }
}
