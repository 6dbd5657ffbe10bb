import { Readable } from 'node:stream';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { ObjectId, type Binary, type Collection } from 'mongodb';
import { SETTINGS, type Settings } from '#config';
import { CHUNK_BYTES, DOCUMENT_BUCKET, type DocumentFile, type ReceivedFile } from '#contracts';
import { inlineDisposition, RestError } from '#mongo-rest';
import type { FilePart } from '../data/forms.js';
import { UserDatabases } from '../data/user-databases.js';
import { byteRange, type ByteRange } from './byte-range.js';
import { receive } from './receive.js';

/** Browsers show these in viewers that run none of a file's scripts, and that fail in a sandbox. */
const HAS_VIEWER = /^(application\/pdf|(audio|video)\/[\w.-]+)$/;

function headersOf({ filename, contentType }: DocumentFile): Record<string, string> {
  return {
    'content-type': contentType,
    'content-disposition': inlineDisposition(filename.slice(filename.lastIndexOf('/') + 1)),
    ...(!HAS_VIEWER.test(contentType) && {
      'content-security-policy':
        "sandbox; default-src 'none'; img-src 'self' data:; style-src 'unsafe-inline'",
    }),
  };
}

async function* slices(
  chunks: Collection,
  id: string,
  { start, end }: ByteRange,
): AsyncGenerator<Uint8Array> {
  for (let n = Math.floor(start / CHUNK_BYTES); n * CHUNK_BYTES < end; n++) {
    const chunk = await chunks.findOne<{ data: Binary }>({ files_id: new ObjectId(id), n });
    if (!chunk) throw new RestError(409, 'The document was deleted while it was being read.');
    const offset = n * CHUNK_BYTES;
    yield chunk.data.value().subarray(Math.max(0, start - offset), end - offset);
  }
}

/** Moves a document's bytes between HTTP and GridFS, once the content service has allowed it. */
@Injectable()
export class DocumentBytes {
  constructor(
    private readonly databases: UserDatabases,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  async receive(id: string, part: FilePart): Promise<ReceivedFile> {
    return receive(await this.chunks(), id, part, this.settings.pipeline.maxMediaBytes);
  }

  /** With ranges, since a player needs them to start at the second that a result names. */
  async send(reply: FastifyReply, id: string, file: DocumentFile): Promise<void> {
    const { length } = file;
    const { headers } = reply.request;
    const etag = `"${file.sha256}"`;
    // A shared cache would go on serving a document that has lost the tag `public`.
    reply.headers({ etag, 'accept-ranges': 'bytes', 'cache-control': 'private, no-cache' });
    if (headers['if-none-match'] === etag) return void reply.status(304).send();
    const range = byteRange(headers.range, length);
    if (range === 'unsatisfiable') {
      reply.header('content-range', `bytes */${length}`);
      throw new RestError(416, `The file has ${length} bytes.`);
    }
    const { start, end } = range ?? { start: 0, end: length };
    const content = slices(await this.chunks(), id, { start, end });
    if (range) reply.status(206).header('content-range', `bytes ${start}-${end - 1}/${length}`);
    void reply
      .headers({ ...headersOf(file), 'content-length': end - start })
      .send(Readable.from(content, { objectMode: false }));
  }

  private chunks(): Promise<Collection> {
    const database = this.settings.databaseName;
    return this.databases.collection({ database, collection: `${DOCUMENT_BUCKET}.chunks` });
  }
}
