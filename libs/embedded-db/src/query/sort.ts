import { checkEffort } from '../effort.js';
import { badValue, DatabaseError, unsupported } from '../errors.js';
import { PAUSE, type Flow, type Task } from '../flow.js';
import { MAX_KEY_FIELDS } from '../limits.js';
import { checkScored, textScoreOf } from '../text/score.js';
import type { Collation } from '../values/collation.js';
import { isEqual } from '../values/compare.js';
import { display } from '../values/display.js';
import { checkedSize } from '../values/encode.js';
import { toInteger } from '../values/numbers.js';
import { doc, isDocument, type Document, type Value } from '../values/types.js';
import { newContext, type Context } from './context.js';
import { extractTuples, type KeyField, type Tuple } from './key-pattern.js';
import { MemoryBudget } from './memory-budget.js';
import { parseFieldPath, valueAt } from './paths.js';

export interface SortField extends KeyField {
  collation: Collation;
  isTextScore: boolean;
}

type Comparator<Item> = (left: Item, right: Item) => number;

/** How many items are sorted or merged between two pauses. */
const RUN_LENGTH = 1024;
const TEXT_SCORE = doc({ $meta: 'textScore' });

function isDescending(order: Value | undefined): boolean {
  if (isDocument(order)) throw unsupported(`sorting by ${display(order)}`);
  const direction = toInteger(order);
  if (direction === 1 || direction === -1) return direction === -1;
  throw new DatabaseError(15975, 'A sort order must be 1 (ascending) or -1 (descending).');
}

export function parseSort(spec: Document | undefined, context: Context): SortField[] {
  if (!spec) return [];
  if (spec.size > MAX_KEY_FIELDS) throw badValue(`A sort has over ${MAX_KEY_FIELDS} fields.`);
  return [...spec].map(([name, order]) => {
    const isTextScore = isEqual(order, TEXT_SCORE);
    if (isTextScore) checkScored(context);
    return {
      name,
      path: parseFieldPath(name),
      isDescending: isTextScore || isDescending(order),
      collation: context.collation,
      isTextScore,
    };
  });
}

/** Whether the order is one that an index could hold. */
export function isIndexOrder(fields: SortField[]): boolean {
  return fields.every(({ collation, isTextScore }) => collation.isBinary && !isTextScore);
}

function tupleOrder(fields: SortField[]): Comparator<Tuple> {
  return (left, right) => {
    checkEffort();
    for (const [at, field] of fields.entries()) {
      const order = field.collation.compare(left[at], right[at]);
      if (order !== 0) return field.isDescending ? -order : order;
    }
    return 0;
  };
}

export function sortElements<Item>(items: Item[], compare: Comparator<Item>): Item[] {
  return items.toSorted((left, right) => {
    checkEffort();
    return compare(left, right);
  });
}

/** For `$push` and `$sortArray`: by the elements themselves, or by their fields. */
export function compileElementSort(
  spec: Value | undefined,
  collation: Collation,
): (array: Value[]) => Value[] {
  if (!isDocument(spec)) {
    const sign = isDescending(spec) ? -1 : 1;
    return (array) => sortElements(array, (left, right) => sign * collation.compare(left, right));
  }
  const fields = parseSort(spec, newContext(collation));
  if (fields.length === 0) {
    throw badValue('An array is sorted by 1, by -1, or by at least one of its fields.');
  }
  const compare = tupleOrder(fields);
  const tupleOf = (item: Value): Tuple =>
    fields.map(({ path }) => (isDocument(item) ? valueAt(item, path) : null) ?? null);
  return (array) => sortElements(array, (left, right) => compare(tupleOf(left), tupleOf(right)));
}

function* merge<Item>(left: Item[], right: Item[], compare: Comparator<Item>): Task<Item[]> {
  const merged: Item[] = [];
  let [leftAt, rightAt] = [0, 0];
  for (;;) {
    const [first, second] = [left[leftAt], right[rightAt]];
    if (first === undefined || second === undefined)
      return merged.concat(left.slice(leftAt), right.slice(rightAt));
    const takesLeft = compare(first, second) <= 0;
    if (takesLeft) leftAt++;
    else rightAt++;
    if (merged.push(takesLeft ? first : second) % RUN_LENGTH === 0) yield PAUSE;
  }
}

export function* sortInSteps<Item>(items: Item[], compare: Comparator<Item>): Task<Item[]> {
  if (items.length <= RUN_LENGTH) return items.sort(compare);
  yield PAUSE;
  const middle = items.length >>> 1;
  const left = yield* sortInSteps(items.slice(0, middle), compare);
  return yield* merge(left, yield* sortInSteps(items.slice(middle), compare), compare);
}

/** A stable sort. Given how many items are wanted, it holds no more than twice as many. */
export function* sortFlow<Item>(
  flow: Flow<Item>,
  documentOf: (item: Item) => Document,
  fields: SortField[],
  wanted = Infinity,
): Flow<Item> {
  const budget = new MemoryBudget('A sort without an index');
  const compare = tupleOrder(fields);
  // No sort can name a field with an empty name, so that name is free to stand for the score.
  const keyFields = fields.map((field) => (field.isTextScore ? { ...field, path: [''] } : field));
  const needsScore = fields.some(({ isTextScore }) => isTextScore);
  let held: { tuple: Tuple; item: Item; bytes: number }[] = [];
  function* sortAndTrim(): Task {
    held = yield* sortInSteps(held, (left, right) => compare(left.tuple, right.tuple));
    for (const { bytes } of held.splice(wanted)) budget.refund(bytes);
  }
  for (const item of flow) {
    if (item !== PAUSE) {
      const document = documentOf(item);
      const bytes = checkedSize(document);
      budget.charge(bytes);
      const keyed = needsScore ? new Map(document).set('', textScoreOf(document) ?? 0) : document;
      // A document with arrays sorts by whichever of its keys comes first.
      const tuple = extractTuples(keyed, keyFields).tuples.reduce((least, other) =>
        compare(other, least) < 0 ? other : least,
      );
      if (held.push({ tuple, item, bytes }) >= 2 * wanted) yield* sortAndTrim();
    }
    yield PAUSE;
  }
  yield* sortAndTrim();
  held.reverse();
  for (let next = held.pop(); next; next = held.pop()) yield next.item;
}
