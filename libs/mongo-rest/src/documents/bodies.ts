import { BSON, Timestamp, type ObjectId } from 'mongodb';
import { RestError } from '../errors.js';
import { bsonTypeOf, fieldOf, isDocument, setAt, setField, type Fields } from '../json/values.js';
import { isSameId } from '../query/ids.js';
import { refuseScripts } from '../query/parameters.js';
import type { Exchange } from './exchange.js';

const MAX_DOCUMENT_BYTES = 16 * 2 ** 20;

const UPDATE_OPERATORS = new Set(
  '$set $unset $inc $mul $min $max $rename $setOnInsert $currentDate $push $addToSet $pop $pull $pullAll $bit'.split(
    ' ',
  ),
);
/** What the others do depends on the value that was there, and so can tell of it. */
const BLIND_OPERATORS = ['$set', '$unset', '$setOnInsert', '$currentDate'];

export type Update = Fields | Fields[];

export function asDocument(body: unknown): Fields {
  if (!isDocument(body)) throw new RestError(400, 'A document must be a JSON object.');
  return body;
}

function checkSize(value: Fields): void {
  if (BSON.calculateObjectSize(value) > MAX_DOCUMENT_BYTES) {
    throw new RestError(413, 'A document may take up 16 MiB.');
  }
}

export function checkId(id: unknown): void {
  const hasOperator = isDocument(id) && Object.keys(id).some((key) => key.startsWith('$'));
  if (Array.isArray(id) || hasOperator || bsonTypeOf(id) === 'BSONRegExp') {
    throw new RestError(400, 'An _id cannot be an array, a pattern or an operator.');
  }
}

export function checkSameId(body: Fields, id: unknown): void {
  if ('_id' in body && !isSameId(body._id, id)) {
    throw new RestError(400, 'The _id in the body differs from the one in the path.');
  }
}

function currentDate(kind: unknown): Date | Timestamp {
  const type = kind === true ? 'date' : fieldOf(kind, '$type');
  if (type === 'date') return new Date();
  if (type === 'timestamp') return new Timestamp({ t: Math.floor(Date.now() / 1000), i: 1 });
  throw new RestError(400, '$currentDate takes true, or a $type of date or timestamp.');
}

function operand(operator: string, value: unknown): Fields {
  if (!isDocument(value)) throw new RestError(400, `${operator} takes an object.`);
  return value;
}

/** Expands dotted keys, and refuses every operator but `$currentDate`. */
export function expandKeys({ $currentDate = {}, ...given }: Fields): Fields {
  const document: Fields = {};
  const dates = Object.entries(operand('$currentDate', $currentDate));
  const fields = [
    ...Object.entries(given),
    ...dates.map(([key, kind]) => [key, currentDate(kind)] as const),
  ];
  for (const [key, value] of fields) {
    if (key.startsWith('$')) throw new RestError(400, `${key} can be used only in a PATCH.`);
    setAt(document, key, value);
  }
  return document;
}

export function withForcedFields(document: Fields, forced: Fields = {}): Fields {
  const result = { ...document };
  for (const [path, value] of Object.entries(forced)) setAt(result, path, value);
  return result;
}

/** The document that a POST or a PUT stores, still without its ETag. */
export function toReplacement({ policy }: Exchange, body: unknown): Fields {
  const { _etag, ...given } = asDocument(body);
  const document = withForcedFields((policy.prepare ?? expandKeys)(given), policy.forcedFields);
  checkId(document._id);
  checkSize(document);
  return document;
}

function toPipeline({ policy, visibility }: Exchange, stages: unknown[], etag: ObjectId): Fields[] {
  visibility.checkExpression(stages);
  const forced = Object.entries(policy.forcedFields ?? {}).map(([path, value]) => [
    path,
    { $literal: value },
  ]);
  return [...stages.map(asDocument), { $set: { ...Object.fromEntries(forced), _etag: etag } }];
}

/** The update that a PATCH makes: plain keys are set, and an array is a pipeline. */
export function toUpdate(exchange: Exchange, body: unknown, etag: ObjectId): Update {
  if (Object.keys(Array.isArray(body) ? body : asDocument(body)).length === 0) {
    throw new RestError(400, 'A PATCH needs a body that changes something.');
  }
  refuseScripts(body);
  checkSize({ body });
  if (Array.isArray(body)) return toPipeline(exchange, body, etag);
  const update: Fields = {};
  const set: Fields = {};
  for (const [key, value] of Object.entries(asDocument(body))) {
    if (!key.startsWith('$')) {
      if (key !== '_id') setField(set, key, value);
    } else if (UPDATE_OPERATORS.has(key)) {
      const fields = Object.keys((update[key] = operand(key, value)));
      if (!BLIND_OPERATORS.includes(key))
        fields.forEach((field) => exchange.visibility.checkField(field));
    } else {
      throw new RestError(400, `${key} is not an update operator.`);
    }
  }
  const $set = {
    ...set,
    ...(update.$set as Fields | undefined),
    ...exchange.policy.forcedFields,
    _etag: etag,
  };
  return { ...update, $set };
}
