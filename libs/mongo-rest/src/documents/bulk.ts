import {
  MongoBulkWriteError,
  ObjectId,
  type AnyBulkWriteOperation,
  type BulkWriteResult,
  type WriteError,
} from 'mongodb';
import type { RestReply } from '#contracts';
import { DUPLICATE_KEY, RestError } from '../errors.js';
import { withEtag } from '../etags.js';
import type { Fields } from '../json/values.js';
import { linkTo } from '../query/ids.js';
import { allOf, readWriteMode } from '../query/parameters.js';
import { asDocument, toUpdate } from './bodies.js';
import type { Exchange } from './exchange.js';
import { toPosted, writable } from './write.js';

const MAX_DOCUMENTS = 100_000;
const BAD_VALUE = 2;

function resultReply({ presenter }: Exchange, counts: Fields): RestReply {
  const result = { inserted: 0, links: [], deleted: 0, modified: 0, matched: 0, ...counts };
  if (counts.errors) return presenter.plain(result, 207);
  return presenter.listing({
    type: 'BULK_RESULT',
    embedded: { 'rh:result': [result] },
    standard: result,
  });
}

function describe({ index, code, errmsg: message }: WriteError): Fields {
  if (code === DUPLICATE_KEY) return { index, httpStatus: 409 };
  if (code === BAD_VALUE) return { index, httpStatus: 400, message };
  return { index, mongodbErrorCode: code, httpStatus: 404, message };
}

/** One ETag cannot vouch for many documents, so a policy that demands it rules bulk changes out. */
function refuseIfEtagsRequired({ policy: { etagPolicy }, request }: Exchange): void {
  if (
    etagPolicy === 'REQUIRED' ||
    (etagPolicy === 'REQUIRED_FOR_DELETE' && request.method === 'DELETE')
  ) {
    throw new RestError(
      409,
      'This collection demands ETags, so its documents change one at a time.',
    );
  }
}

async function writeAll(
  { collection }: Exchange,
  operations: AnyBulkWriteOperation[],
): Promise<BulkWriteResult> {
  try {
    return await collection.bulkWrite(operations, { ordered: false, forceServerObjectId: true });
  } catch (error) {
    // Refusals in an earlier batch say nothing of a later one that was cut off or not replicated.
    const isComplete =
      error instanceof MongoBulkWriteError && [error.writeErrors].flat().length > 0;
    if (isComplete) return error.result;
    throw error;
  }
}

export async function postDocuments(exchange: Exchange, bodies: unknown[]): Promise<RestReply> {
  if (bodies.length === 0 || bodies.length > MAX_DOCUMENTS) {
    throw new RestError(400, `An array must hold from 1 to ${MAX_DOCUMENTS} documents.`);
  }
  const mode = readWriteMode(exchange.request) ?? 'insert';
  if (mode !== 'insert') refuseIfEtagsRequired(exchange);
  const _etag = new ObjectId();
  const documents = bodies.map((body): Fields => ({ ...toPosted(exchange, body, mode), _etag }));
  const result = await writeAll(
    exchange,
    documents.map((document) =>
      mode === 'insert'
        ? { insertOne: { document } }
        : {
            replaceOne: {
              filter: writable(exchange, document._id),
              replacement: document,
              upsert: mode === 'upsert',
            },
          },
    ),
  );
  const errors = result.getWriteErrors();
  const failed = new Set(errors.map(({ index }) => index));
  const created = documents.filter((_, index) =>
    mode === 'insert' ? !failed.has(index) : index in result.upsertedIds,
  );
  const reply = resultReply(exchange, {
    inserted: created.length,
    links: created.flatMap(({ _id }) => linkTo(exchange.request, _id) ?? []),
    modified: result.modifiedCount,
    matched: result.matchedCount,
    errors: errors.length > 0 ? errors.map(describe) : undefined,
  });
  return withEtag(reply, _etag);
}

/** The documents that a request to `*` may change. */
export function bulkTargets(exchange: Exchange): Fields {
  if (!exchange.filter) throw new RestError(400, 'A write to * needs the parameter filter.');
  refuseIfEtagsRequired(exchange);
  return allOf(exchange.policy.writeFilter, exchange.filter);
}

export async function patchDocuments(exchange: Exchange, body: unknown): Promise<RestReply> {
  const targets = bulkTargets(exchange);
  if (exchange.policy.validation?.allowsBulkPatch === false) {
    throw new RestError(
      501,
      'A bulk PATCH cannot be checked against a schema. To allow it unchecked, set jsonSchema.skipNotSupported.',
    );
  }
  if ('_id' in asDocument(body)) throw new RestError(400, 'A bulk PATCH cannot set _id.');
  const update = toUpdate(exchange, body, new ObjectId());
  const result = await exchange.collection.updateMany(targets, update, exchange.timeLimit);
  return resultReply(exchange, { modified: result.modifiedCount, matched: result.matchedCount });
}

export async function deleteDocuments(exchange: Exchange): Promise<RestReply> {
  const result = await exchange.collection.deleteMany(bulkTargets(exchange), exchange.timeLimit);
  return resultReply(exchange, { deleted: result.deletedCount });
}
