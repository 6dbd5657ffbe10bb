import { ObjectId } from 'mongodb';
import type { RestReply } from '#contracts';
import {
  checkSameId,
  emptyReply,
  etagHeader,
  Exchange,
  expandKeys,
  idReader,
  isEtagChecked,
  RestError,
  serveDocuments,
  valueAt,
  withForcedFields,
  writable,
  type Fields,
} from '#mongo-rest';
import type { CollectionVisit, Served } from '../visit.js';
import { downloadTicket } from './download.js';
import { changedMeanwhile, findWritable, givenMetadata, unchanged } from './file-records.js';
import type { LooseChunks } from './loose-chunks.js';
import { removeFile, removeFiles } from './removal.js';
import { storeFile } from './upload.js';

function present({ upload, pending, ...file }: Fields): Fields {
  return file;
}

async function describe(exchange: Exchange, id: unknown): Promise<RestReply> {
  const { collection, request, policy } = exchange;
  const body = givenMetadata(exchange);
  checkSameId(body, id);
  const { _id, ...given } = body;
  const isPatch = request.method === 'PATCH';
  if (isPatch && Object.keys(given).length === 0)
    throw new RestError(400, 'A PATCH needs a body that changes something.');
  const file = await findWritable(exchange, id);
  if (!file) return emptyReply(404);
  const _etag = new ObjectId();
  const contentType = valueAt(file, 'metadata.contentType') ?? null;
  const fields = { ...given, ...policy.forcedFields, _etag };
  const $set: Fields = isPatch
    ? Object.fromEntries(Object.entries(fields).map(([path, value]) => [`metadata.${path}`, value]))
    : {
        metadata: {
          ...withForcedFields(expandKeys({ contentType, ...given }), policy.forcedFields),
          _etag,
        },
      };
  if (given.filename !== undefined) $set.filename = given.filename;
  const filter = isEtagChecked(request, policy.etagPolicy)
    ? unchanged(file)
    : writable(exchange, id);
  if ((await collection.updateOne(filter, { $set })).matchedCount === 0) throw changedMeanwhile();
  return emptyReply(200, etagHeader(_etag));
}

export function serveFiles(visit: CollectionVisit, loose: LooseChunks): Promise<Served> {
  const { collection, request, resource, upload } = visit;
  const policy = { ...visit.policy, relation: 'rh:file', present } as const;
  if (request.method === 'GET' && resource.kind !== 'binary')
    return serveDocuments(collection, resource.target, request, policy);
  const exchange = new Exchange(collection, request, policy);
  if (resource.kind === 'bulk') return removeFiles(exchange, loose);
  if (resource.target === undefined) return storeFile(exchange, loose, upload);
  const id = idReader(request)(resource.target);
  if (resource.kind === 'binary') return downloadTicket(exchange, id);
  if (request.method === 'DELETE') return removeFile(exchange, loose, id);
  return upload ? storeFile(exchange, loose, upload, id) : describe(exchange, id);
}
