import { Long, ObjectId } from 'mongodb';
import { CHUNK_BYTES } from '#contracts';
import {
  byId,
  checkId,
  checkSameId,
  emptyReply,
  etagHeader,
  expandKeys,
  isSameId,
  linkTo,
  RestError,
  withForcedFields,
  type Exchange,
  type Fields,
} from '#mongo-rest';
import type { Served, Visit } from '../visit.js';
import { chunksFor, settle } from './chunks.js';
import { changedMeanwhile, findWritable, givenMetadata, unchanged } from './file-records.js';
import type { LooseChunks } from './loose-chunks.js';

/** Called twice for one upload: for leave to write its chunks, and to make a file of them. */
export async function storeFile(
  exchange: Exchange,
  loose: LooseChunks,
  upload: Visit['upload'],
  pathId?: unknown,
): Promise<Served> {
  const { collection, request, policy } = exchange;
  if (!upload) throw new RestError(400, 'The body must be multipart, and hold a file.');
  const given = expandKeys(givenMetadata(exchange));
  if (pathId !== undefined) checkSameId(given, pathId);
  const { _id: givenId, ...metadata } = withForcedFields(given, policy.forcedFields);
  const chosenId = pathId === undefined ? givenId : pathId;
  checkId(chosenId);
  const previous = pathId === undefined ? undefined : await findWritable(exchange, pathId);
  if (upload === 'offered') {
    if (
      !previous &&
      chosenId !== undefined &&
      (await collection.countDocuments(byId(chosenId))) > 0
    ) {
      throw new RestError(409, 'Another file has this _id.');
    }
    return {
      kind: 'upload',
      id: (await loose.beginUpload(collection)).toHexString(),
      database: collection.dbName,
      collection: chunksFor(collection).collectionName,
    };
  }
  const [uploadId, _etag] = [new ObjectId(upload.id), new ObjectId()];
  const _id = chosenId === undefined ? uploadId : chosenId;
  const file: Fields = {
    _id,
    filename: metadata.filename ?? 'file',
    length: Long.fromNumber(upload.length),
    chunkSize: CHUNK_BYTES,
    uploadDate: new Date(),
    metadata: { contentType: upload.contentType, ...metadata, _etag },
    upload: uploadId,
    ...(!isSameId(_id, uploadId) && { pending: { replaces: previous?.upload ?? null } }),
  };
  await loose.finishUpload(uploadId, _id, async () => {
    if (previous) {
      await settle(collection, previous);
      if ((await collection.replaceOne(unchanged(previous), file)).matchedCount === 0)
        throw changedMeanwhile();
    } else {
      await collection.insertOne(file, { forceServerObjectId: true });
    }
    // The gateway takes a refusal to mean that the chunks are unused, which from here on they are not.
    await settle(collection, file).catch((cause: unknown) => {
      throw new Error('A file was stored, but its chunks have yet to be moved.', { cause });
    });
  });
  const link = pathId === undefined && linkTo(request, _id);
  return emptyReply(previous ? 200 : 201, {
    ...etagHeader(_etag),
    ...(link && { location: request.baseUrl + link }),
  });
}
