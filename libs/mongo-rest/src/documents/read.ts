import type { Hint, Sort } from 'mongodb';
import type { RestReply } from '#contracts';
import { emptyReply, RestError } from '../errors.js';
import { etagHeader, isUnchanged, withEtag } from '../etags.js';
import { numberOf, valueAt, type Fields } from '../json/values.js';
import { byId } from '../query/ids.js';
import { allOf, parameter, readHint, readKeys, readPage, readSort } from '../query/parameters.js';
import { Visibility } from '../query/visibility.js';
import { EXACT_VALUES, readAll } from './cursors.js';
import type { Exchange } from './exchange.js';

const NEWEST_FIRST = new Map([['_id', -1]]);
const LISTED_TYPES: Record<string, string> = {
  'rh:file': 'FILES_BUCKET',
  'rh:schema': 'SCHEMA_STORE',
};

function readable({ policy, filter }: Exchange): Fields {
  return allOf(policy.readFilter, filter);
}

function projectionOf({ request, visibility, policy }: Exchange): Fields | undefined {
  const keys = readKeys(request);
  visibility.checkProjection(keys);
  const secrets = new Visibility(policy.hiddenFields);
  for (const [field, value] of Object.entries(keys ?? {})) {
    if (value !== false && numberOf(value) !== 0) secrets.checkField(field);
  }
  return keys;
}

async function hintOf({ request, collection, visibility }: Exchange): Promise<Hint | undefined> {
  const hint = readHint(request);
  if (!hint) return undefined;
  const indexes = hint.word === undefined ? [] : await collection.indexes();
  const named = indexes.find(({ name }) => name === hint.word);
  // An index's order tells of the values that it holds.
  for (const field of named ? Object.keys(named.key) : hint.key.keys()) {
    if (field !== '$natural') visibility.checkField(field);
  }
  return named?.name ?? Object.fromEntries(hint.key);
}

async function count(exchange: Exchange): Promise<{ total: number; strategy: string }> {
  const { collection, request, timeLimit } = exchange;
  const filter = readable(exchange);
  return parameter(request, 'count') === 'estimated' && Object.keys(filter).length === 0
    ? { total: await collection.estimatedDocumentCount(timeLimit), strategy: 'estimated' }
    : { total: await collection.countDocuments(filter, timeLimit), strategy: 'exact' };
}

export async function readSize(exchange: Exchange): Promise<RestReply> {
  const { total, strategy } = await count(exchange);
  const reply = exchange.presenter.plain({ _size: total });
  reply.headers['x-count-strategy'] = strategy;
  return reply;
}

export async function readDocuments(exchange: Exchange): Promise<RestReply> {
  const { collection, request, policy, presenter, visibility } = exchange;
  const page = readPage(request, exchange.limits);
  const sort = readSort(request);
  for (const field of sort?.keys() ?? []) visibility.checkField(field);
  const projection = projectionOf(exchange);
  const hint = await hintOf(exchange);
  const isNatural = typeof hint === 'object' && '$natural' in hint;
  const order = sort ?? (isNatural ? undefined : NEWEST_FIRST);
  const options = {
    ...exchange.timeLimit,
    projection,
    hint,
    sort: order?.size ? (order as Sort) : undefined,
    skip: page.skip,
    limit: page.size,
    raw: true,
  };
  const documents =
    page.size > 0 ? await readAll(collection.find(readable(exchange), options)) : [];
  const counted = parameter(request, 'count') === undefined ? undefined : await count(exchange);
  const relation = policy.relation ?? 'rh:doc';
  const reply = presenter.listing({
    type: LISTED_TYPES[relation] ?? 'COLLECTION',
    properties: { ...policy.properties, _id: policy.properties?._id ?? collection.collectionName },
    embedded: { [relation]: documents.map((document) => exchange.shown(document)) },
    page,
    total: counted?.total,
  });
  if (counted) reply.headers['x-count-strategy'] = counted.strategy;
  return withEtag(reply, policy.properties?._etag);
}

/** The stored document, if this caller may read it. */
export async function findReadable(
  exchange: Exchange,
  id: unknown,
  projection?: Fields,
): Promise<Fields> {
  const filter = allOf(byId(id), readable(exchange));
  const options = { ...EXACT_VALUES, ...exchange.timeLimit, projection };
  const document = await exchange.collection.findOne(filter, options);
  if (!document) throw new RestError(404, 'No document has this id.');
  return document;
}

export async function readDocument(exchange: Exchange, id: unknown): Promise<RestReply> {
  const relation = exchange.policy.relation ?? 'rh:doc';
  const etagPath = relation === 'rh:file' ? 'metadata._etag' : '_etag';
  const document = await findReadable(exchange, id, projectionOf(exchange));
  const etag = valueAt(document, etagPath);
  if (isUnchanged(exchange.request, etag)) return emptyReply(304, etagHeader(etag));
  return withEtag(exchange.presenter.document(exchange.shown(document), relation), etag);
}
