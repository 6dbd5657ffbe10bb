import { Injectable } from '@nestjs/common';
import { ObjectId } from 'mongodb';
import {
  AlmanacError,
  fileIdSchema,
  plainText,
  type AccessScope,
  type DocumentCard,
  type DocumentFile,
  type Labels,
  type ReplyOf,
  type RequestOf,
} from '#contracts';
import { TextFiles } from '#database';
import { countingTags, type TagCount } from '../overview/tag-counts.js';
import { labelsOf, titleOf } from './description.js';
import {
  byHexId,
  DocumentStore,
  EXISTING,
  readable,
  shownIngest,
  type DocumentRecord,
} from './document-store.js';
import { asFolder } from './folders.js';

function cardOf({ _id, metadata, uploadDate }: DocumentRecord): DocumentCard {
  const { filename, tags = [] } = metadata;
  const date = uploadDate.toISOString().slice(0, 10);
  return { id: _id.toHexString(), title: titleOf(metadata), filename, tags, date };
}

/** What the gateway and the pipeline ask about documents. */
@Injectable()
export class DocumentsService {
  constructor(
    private readonly store: DocumentStore,
    private readonly texts: TextFiles,
  ) {}

  async file(id: string, scope: AccessScope): Promise<DocumentFile> {
    const { filename, length, metadata } = await this.require(id, scope);
    return { filename, length, contentType: metadata.contentType, sha256: metadata.sha256 };
  }

  async text(id: string, scope: AccessScope): Promise<string> {
    return plainText((await this.withBlocks(id, scope)).blocks);
  }

  async withBlocks(id: string, scope: AccessScope): Promise<ReplyOf<'content.getDocumentBlocks'>> {
    const record = await this.require(id, scope);
    if (record.text)
      return { ...cardOf(record), blocks: await this.texts.read(record.text.fileId) };
    const { state, error } = record.metadata.ingest;
    const reason = state === 'failed' ? `. ${String(error)}` : ` yet: it is ${state}.`;
    throw new AlmanacError('conflict', `The document has no text${reason}`);
  }

  async cards(
    request: RequestOf<'content.listDocumentCards'>,
  ): Promise<ReplyOf<'content.listDocumentCards'>> {
    const { tag, since, offset: skip, limit, scope } = request;
    const filter = {
      $and: [readable(scope), readable(tag === undefined ? 'everything' : { anyTag: [tag] })],
      ...(since && { uploadDate: { $gte: new Date(since) } }),
    };
    const [records, total] = await Promise.all([
      this.store.files.find(filter, { sort: { _id: -1 }, skip, limit }).toArray(),
      this.store.files.countDocuments(filter),
    ]);
    return { documents: records.map(cardOf), total };
  }

  async putText({
    id,
    textFileId,
    revision,
  }: RequestOf<'content.putDocumentText'>): Promise<Labels> {
    await this.store.files.updateOne(
      { ...byHexId(id), ...EXISTING, 'text.revision': { $not: { $gt: revision } } },
      { $set: { text: { fileId: textFileId, revision } } },
    );
    return labelsOf(await this.require(id, 'everything'));
  }

  /** Returns whether the document exists. */
  async putIngest({ id, change, ingest }: RequestOf<'content.reportIngest'>): Promise<boolean> {
    const document = { ...byHexId(id), ...EXISTING };
    const shown = { 'metadata.ingest': shownIngest(ingest), 'metadata._etag': new ObjectId() };
    const { matchedCount } = await this.store.files.updateOne(
      { ...document, ingestChange: { $lt: change } },
      { $set: { ...shown, ingestChange: change } },
    );
    return matchedCount > 0 || (await this.store.files.countDocuments(document)) > 0;
  }

  async readableAmong(ids: string[], scope: AccessScope): Promise<{ id: string; title: string }[]> {
    const $in = ids
      .filter((id) => fileIdSchema.safeParse(id).success)
      .map((id) => new ObjectId(id));
    const projection = { 'metadata.title': 1, 'metadata.filename': 1 };
    const found = this.store.files.find({ _id: { $in }, ...readable(scope) }, { projection });
    return found
      .map(({ _id, metadata }) => ({ id: _id.toHexString(), title: titleOf(metadata) }))
      .toArray();
  }

  unsettled(): Promise<string[]> {
    return this.store.files
      .find({ due: { $in: ['relabel', 'dropSegments'] } }, { projection: { _id: 1 } })
      .map(({ _id }) => _id.toHexString())
      .toArray();
  }

  async paths(request: RequestOf<'content.listPaths'>): Promise<ReplyOf<'content.listPaths'>> {
    const { path, tags, skip, limit, scope } = request;
    const below = { 'folders.parent': asFolder(path) };
    const groups = await this.store.files
      .aggregate<{ _id: string }>([
        {
          $match: {
            $and: [below, readable(scope), readable(tags ? { anyTag: tags } : 'everything')],
          },
        },
        { $project: { folders: 1 } },
        { $unwind: '$folders' },
        { $match: below },
        { $group: { _id: '$folders.path' } },
        { $sort: { _id: 1 } },
        { $skip: skip },
        { $limit: limit + 1 },
      ])
      .toArray();
    return { paths: groups.slice(0, limit).map(({ _id }) => _id), hasMore: groups.length > limit };
  }

  countTags(scope: AccessScope): Promise<TagCount[]> {
    return this.store.files
      .aggregate<TagCount>([{ $match: readable(scope) }, ...countingTags('metadata.tags')])
      .toArray();
  }

  private async require(id: string, scope: AccessScope): Promise<DocumentRecord> {
    const record = await this.store.files.findOne({ ...byHexId(id), ...readable(scope) });
    if (!record) throw new AlmanacError('not_found', 'No document has this id.');
    return record;
  }
}
