import { ObjectId, type UpdateResult } from 'mongodb';
import type { RestReply } from '#contracts';
import { DUPLICATE_KEY, emptyReply, hasCode, RestError } from '../errors.js';
import { checkEtag, etagHeader, isEtagChecked } from '../etags.js';
import { findKey, isDocument, type Fields } from '../json/values.js';
import { byId, linkTo } from '../query/ids.js';
import { allOf, readWriteMode, type WriteMode } from '../query/parameters.js';
import { asDocument, checkSameId, toReplacement, toUpdate, type Update } from './bodies.js';
import { EXACT_VALUES } from './cursors.js';
import type { Exchange } from './exchange.js';
import type { Validation } from './policy.js';

const MAX_ATTEMPTS = 50;

/** The status of a write, or nothing if it found no document. */
type Outcome = number | undefined;

export function writable({ policy, filter }: Exchange, id: unknown): Fields {
  return allOf(byId(id), policy.writeFilter, filter);
}

function outcomeOf({
  upsertedCount,
  matchedCount,
}: Pick<UpdateResult, 'upsertedCount' | 'matchedCount'>): Outcome {
  if (upsertedCount > 0) return 201;
  return matchedCount > 0 ? 200 : undefined;
}

/** Where the stored document matters, writes only if it is still the one that was looked at. */
async function guarded(
  exchange: Exchange,
  id: unknown,
  write: (filter: Fields, current?: Fields) => Promise<Outcome>,
  needsCurrent = false,
): Promise<number> {
  const { collection, request, policy } = exchange;
  const filter = writable(exchange, id);
  const isChecked = isEtagChecked(request, policy.etagPolicy);
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const isPinned = isChecked || needsCurrent;
    const options = {
      ...EXACT_VALUES,
      ...exchange.timeLimit,
      projection: needsCurrent ? {} : { _etag: 1 },
    };
    const current = (isPinned && (await collection.findOne(filter, options))) || undefined;
    if (current && isChecked) checkEtag(request, current._etag);
    const pin = {
      _etag: current?._etag === undefined ? { $exists: false } : { $eq: current._etag },
    };
    try {
      const status = await write(isPinned ? allOf(filter, pin) : filter, current);
      if (status || !current) return status ?? 404;
    } catch (error) {
      // An upsert that loses a race collides with the winner, which the next attempt will find.
      const isRace =
        hasCode(error, DUPLICATE_KEY) &&
        (current ? (await collection.countDocuments(allOf(filter, pin))) === 0 : attempt === 1);
      if (!isRace) throw error;
    }
  }
  throw new RestError(409, 'The document kept changing during this write. Try again.');
}

function written(status: number, etag: ObjectId): RestReply {
  return emptyReply(status, status === 404 ? {} : etagHeader(etag));
}

async function replace(exchange: Exchange, fields: Fields, mode: WriteMode): Promise<RestReply> {
  const _etag = new ObjectId();
  const document: Fields = { ...fields, _etag };
  const { collection } = exchange;
  if (mode === 'insert') {
    // The driver would put an ObjectId in the place of a null id.
    await collection.insertOne(document, { forceServerObjectId: true });
    return written(201, _etag);
  }
  const options = { ...exchange.timeLimit, upsert: mode === 'upsert' };
  const status = await guarded(exchange, fields._id, async (filter) =>
    outcomeOf(await collection.replaceOne(filter, document, options)),
  );
  return written(status, _etag);
}

/** A posted document, checked and with an id. */
export function toPosted(exchange: Exchange, body: unknown, mode: WriteMode): Fields {
  const document = toReplacement(exchange, body);
  if (mode === 'update' && !('_id' in document))
    throw new RestError(400, 'An update needs an _id.');
  exchange.policy.validation?.check(document);
  return { _id: new ObjectId(), ...document };
}

export async function postDocument(exchange: Exchange, body: unknown): Promise<RestReply> {
  const { request } = exchange;
  const mode = readWriteMode(request) ?? 'insert';
  const document = toPosted(exchange, body, mode);
  const reply = await replace(exchange, document, mode);
  const link = reply.status === 201 && linkTo(request, document._id);
  if (link) reply.headers.location = request.baseUrl + link;
  return reply;
}

export function putDocument(exchange: Exchange, id: unknown, body: unknown): Promise<RestReply> {
  const { policy, request } = exchange;
  const given = asDocument(body);
  const document = toReplacement(exchange, policy.prepare ? { _id: id, ...given } : given);
  checkSameId(document, id);
  policy.validation?.check(document);
  return replace(
    exchange,
    { ...document, _id: id },
    readWriteMode(request) ?? policy.putMode ?? 'update',
  );
}

/** What an update would make of a document, or of none. */
async function preview(
  exchange: Exchange,
  { scratch }: Validation,
  update: Update,
  current?: Fields,
): Promise<Fields> {
  const _id = new ObjectId();
  // A positional operator takes its place in the array from the filter.
  const isPositional = findKey(update, (key) => /\.\$(\.|$)/.test(key)) !== undefined;
  const filter = allOf({ _id }, isPositional ? exchange.filter : undefined);
  const options = {
    ...EXACT_VALUES,
    ...exchange.timeLimit,
    upsert: !current,
    returnDocument: 'after',
  } as const;
  try {
    if (current) await scratch.insertOne({ ...current, _id });
    return (await scratch.findOneAndUpdate(filter, update, options)) ?? {};
  } finally {
    await scratch.deleteOne({ _id });
  }
}

export async function patchDocument(
  exchange: Exchange,
  id: unknown,
  body: unknown,
): Promise<RestReply> {
  const { collection, policy, timeLimit } = exchange;
  const { validation } = policy;
  const mode = readWriteMode(exchange.request) ?? 'update';
  const etag = new ObjectId();
  if (isDocument(body)) checkSameId(body, id);
  const update = toUpdate(exchange, body, etag);

  async function create(): Promise<number> {
    if (validation) {
      const document: Fields = { ...(await preview(exchange, validation, update)), _id: id };
      validation.check(document);
      await collection.insertOne(document, { forceServerObjectId: true });
    } else {
      // No stored document has the new ETag, so this can only insert.
      await collection.updateOne({ ...byId(id), _etag: etag }, update, {
        ...timeLimit,
        upsert: true,
      });
    }
    return 201;
  }

  async function change(filter: Fields, current?: Fields): Promise<Outcome> {
    if (validation) {
      if (!current) return mode === 'upsert' ? create() : undefined;
      validation.check({ ...(await preview(exchange, validation, update, current)), _id: id });
    }
    const upsert = mode === 'upsert' && !current;
    return outcomeOf(await collection.updateOne(filter, update, { ...timeLimit, upsert }));
  }

  return written(
    await (mode === 'insert' ? create() : guarded(exchange, id, change, !!validation)),
    etag,
  );
}

export async function deleteDocument(exchange: Exchange, id: unknown): Promise<RestReply> {
  const status = await guarded(exchange, id, async (filter) => {
    const { deletedCount } = await exchange.collection.deleteOne(filter, exchange.timeLimit);
    return deletedCount > 0 ? 204 : undefined;
  });
  return emptyReply(status);
}
