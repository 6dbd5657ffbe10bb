import { cannotCreate, DatabaseError, unsupported } from '../errors.js';
import { MAX_KEY_FIELDS } from '../limits.js';
import { compileFilter, type Filter } from '../query/filter.js';
import type { KeyField } from '../query/key-pattern.js';
import { parseFieldPath } from '../query/paths.js';
import { holdsOperators } from '../query/value-tests.js';
import { parseTextOptions, TEXT_OPTIONS } from '../text/index-options.js';
import { TERM_FIELD, type TextSpec } from '../text/terms.js';
import { parseCollation } from '../values/collation.js';
import { display } from '../values/display.js';
import { expectArray, expectDocument, Fields } from '../values/fields.js';
import { isTruthy, toNumber } from '../values/numbers.js';
import { doc, isDocument, isNumeric, Regex, type Document, type Value } from '../values/types.js';

export interface IndexSpec {
  name: string;
  key: Document;
  fields: KeyField[];
  isUnique: boolean;
  isSparse: boolean;
  partial?: { source: Document; filter: Filter };
  expireAfterSeconds?: number;
  text?: TextSpec;
  /** As stored, and as `listIndexes` shows it. */
  description: Document;
}

export const ID_INDEX_NAME = '_id_';
export const ID_INDEX = doc({ key: doc({ _id: 1 }), name: ID_INDEX_NAME });

// MongoDB itself accepts `background` and gives it no effect.
const OPTIONS = [
  'v',
  'key',
  'name',
  'unique',
  'sparse',
  'partialFilterExpression',
  'expireAfterSeconds',
  'background',
  'collation',
  ...TEXT_OPTIONS,
];
const PARTIAL_OPERATORS = ['$eq', '$gt', '$gte', '$lt', '$lte', '$in', '$type'];
const MAX_PARTIAL_DEPTH = 4;

function parseKeyField([name, order]: [string, Value]): KeyField {
  if (typeof order === 'string') throw unsupported(`indexes of the type '${order}'`);
  if (name.endsWith('$**')) throw unsupported('wildcard indexes');
  if (name.startsWith('$')) throw cannotCreate(`The indexed field '${name}' may not start with $.`);
  const direction = isNumeric(order) ? toNumber(order) : 0;
  if (!direction) throw cannotCreate(`The order of '${name}' must be a number other than 0.`);
  return { name, path: parseFieldPath(name), isDescending: direction < 0 };
}

function fitsPartialIndex(filter: Document): boolean {
  return filter.entries().every(([name, spec]) => {
    if (name === '$and' || name === '$or') {
      return expectArray(spec, name).every((branch) =>
        fitsPartialIndex(expectDocument(branch, name)),
      );
    }
    if (name.startsWith('$') || spec instanceof Regex) return false;
    if (!isDocument(spec) || !holdsOperators(spec)) return true;
    return spec
      .entries()
      .every(([operator, operand]) =>
        operator === '$exists' ? isTruthy(operand) : PARTIAL_OPERATORS.includes(operator),
      );
  });
}

/** Several conditions side by side are a level too, as an `$and` would be. */
function depthOf(filter: Document): number {
  const branches = ['$and', '$or'].flatMap((name) => filter.get(name) ?? []).filter(isDocument);
  const deepest = branches.reduce((depth, branch) => Math.max(depth, depthOf(branch)), 0);
  return Number(filter.size > 1) + 1 + deepest;
}

function parsePartial(source: Document | undefined, isSparse: boolean): IndexSpec['partial'] {
  if (!source) return undefined;
  if (isSparse) throw cannotCreate('cannot mix "partialFilterExpression" and "sparse" options');
  const filter = compileFilter(source);
  if (depthOf(source) > MAX_PARTIAL_DEPTH)
    throw cannotCreate(`A partial index's filter may be ${MAX_PARTIAL_DEPTH} levels deep.`);
  if (fitsPartialIndex(source)) return { source, filter };
  throw cannotCreate(`Expression not supported in partial index: ${display(source)}`);
}

export function isIdKey(key: Document): boolean {
  return key.size === 1 && key.has('_id');
}

function checkIdIndex(options: Fields, [field]: KeyField[]): void {
  if (field?.isDescending) throw cannotCreate('The _id index must be {_id: 1}.');
  const stray = options.source
    .keys()
    .find((name) => !['v', 'key', 'name', 'background'].includes(name));
  if (stray === undefined) return;
  throw new DatabaseError(
    'InvalidIndexSpecificationOption',
    `The field '${stray}' is not valid for an _id index specification.`,
  );
}

export function parseIndexSpec(source: Value): IndexSpec {
  const options = Fields.of(source, 'an index', OPTIONS);
  const key = options.document('key') ?? options.missing('key');
  const name = options.string('name') ?? options.missing('name');
  if ((options.count('v') ?? 2) !== 2) throw unsupported('index versions other than 2');
  if (name === '' || name === '*') throw cannotCreate(`'${name}' is not a valid index name.`);
  if (key.size === 0 || key.size > MAX_KEY_FIELDS) {
    throw cannotCreate(`An index needs between 1 and ${MAX_KEY_FIELDS} fields.`);
  }
  if (!parseCollation(options.document('collation')).isBinary)
    throw unsupported('indexes with a collation');
  const fields = [...key].filter(([, order]) => order !== 'text').map(parseKeyField);
  const { text, listed } = fields.length < key.size ? parseTextOptions(key, options) : {};
  if (!text && TEXT_OPTIONS.some((option) => options.source.has(option)))
    throw cannotCreate('Weights and languages belong to text indexes.');
  if (isIdKey(key)) checkIdIndex(options, fields);
  const expireAfterSeconds = options.count('expireAfterSeconds');
  if (expireAfterSeconds !== undefined && (fields.length > 1 || expireAfterSeconds >= 2 ** 31)) {
    throw cannotCreate('A TTL index has a single field, and expires within 2147483647 seconds.');
  }
  const isSparse = options.flag('sparse');
  return {
    name,
    key: expectDocument(listed?.get('key') ?? key, 'key'),
    // Other fields beside the text are listed, but only its terms are stored.
    fields: text ? [{ name: TERM_FIELD, path: [TERM_FIELD], isDescending: false }] : fields,
    text,
    isUnique: isIdKey(key) || options.flag('unique'),
    isSparse,
    partial: parsePartial(options.document('partialFilterExpression'), isSparse),
    expireAfterSeconds,
    description: new Map([...doc({ v: 2, key, name }), ...options.source, ...(listed ?? [])]),
  };
}
