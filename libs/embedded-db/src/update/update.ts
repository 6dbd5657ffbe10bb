import { compileUpdatePipeline } from '../aggregate/reshape.js';
import { checkEffort } from '../effort.js';
import { badValue, DatabaseError, entryOf, unsupported, type CodeName } from '../errors.js';
import { MAX_DOCUMENT_BYTES } from '../limits.js';
import type { Context } from '../query/context.js';
import type { Filter } from '../query/filter.js';
import { isPosition, isReferenceField, splitPath, valueAt, type Path } from '../query/paths.js';
import { sortElements } from '../query/sort.js';
import { compareStrings, isEqual } from '../values/compare.js';
import { sizeOf, tooLarge } from '../values/encode.js';
import {
  cloneValue,
  doc,
  firstKey,
  isDocument,
  type Document,
  type Value,
} from '../values/types.js';
import { describeDifference, describeUpdate, type Target } from './describe.js';
import { checkViable, removeAt, setAt } from './edit.js';
import { UPDATE_OPERATORS, type Modifier, type UpdateContext } from './operators.js';
import { compileExpansion, isPlaceholder } from './positional.js';

export interface Update {
  isReplacement: boolean;
  /** Leaves the document it is given alone. */
  apply(context: UpdateContext): Applied;
}

interface Applied {
  after: Document;
  /** What changed, for change streams. A replacement has no description. */
  describe(): Document | undefined;
}

export interface UpdateSettings {
  filter: Filter;
  arrayFilters?: Value[];
  context: Context;
}

type Step = Target & { modify: Modifier };

function parseTargetPath(field: string): Path {
  const path = splitPath(field);
  if (path.includes('')) {
    throw new DatabaseError(
      'EmptyFieldName',
      `The update path '${field}' contains an empty field name.`,
    );
  }
  if (
    path.some(
      (part, at) =>
        part.startsWith('$') && !isReferenceField(part) && !(at > 0 && isPlaceholder(part)),
    )
  ) {
    throw unsupported(`updating the $-prefixed field '${field}'`);
  }
  if (path.indexOf('$') !== path.lastIndexOf('$'))
    throw badValue(`Too many positional (i.e. '$') elements found in path '${field}'`);
  return path;
}

/** MongoDB applies changes in the order of their paths, with positions in numeric order. */
function comparePaths(left: Path, right: Path): number {
  for (const [depth, part] of left.entries()) {
    const other = right[depth];
    if (other === undefined) break;
    const byLength = isPosition(part) && isPosition(other) ? part.length - other.length : 0;
    const order = byLength || compareStrings(part, other);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

function inPathOrder<Item extends { path: Path }>(items: Item[], overlapCode: CodeName): Item[] {
  const names = new Set<string>();
  for (const { path } of items.toSorted((left, right) => left.path.length - right.path.length)) {
    checkEffort();
    const name = path.join('.');
    const overlap = path
      .map((_part, at) => path.slice(0, at + 1).join('.'))
      .find((prefix) => names.has(prefix));
    if (overlap !== undefined) {
      throw new DatabaseError(
        overlapCode,
        `Updating the path '${name}' would create a conflict at '${overlap}'`,
      );
    }
    names.add(name);
  }
  return sortElements(items, (left, right) => comparePaths(left.path, right.path));
}

function keepingId(before: Document, after: Document): Document {
  if (!before.has('_id') || isEqual(before.get('_id'), after.get('_id'))) return after;
  throw new DatabaseError(
    'ImmutableField',
    "Performing an update on the path '_id' would modify the immutable field '_id'",
  );
}

export function replacing(before: Document, replacement: Document): Document {
  return keepingId(before, new Map([...doc({ _id: before.get('_id') }), ...replacement]));
}

function compileReplacement(replacement: Document): Update {
  const stray = replacement.keys().find((name) => name.startsWith('$') && !isReferenceField(name));
  if (stray !== undefined) {
    throw new DatabaseError(
      'DollarPrefixedFieldName',
      `The dollar ($) prefixed field '${stray}' is not allowed in a replacement document.`,
    );
  }
  return {
    isReplacement: true,
    apply: ({ before }) => ({ after: replacing(before, replacement), describe: () => undefined }),
  };
}

function compileStagedUpdate(pipeline: Value[], { arrayFilters, context }: UpdateSettings): Update {
  if (arrayFilters?.length)
    throw new DatabaseError('FailedToParse', 'A pipeline update takes no arrayFilters.');
  const reshape = compileUpdatePipeline(pipeline, context);
  return {
    isReplacement: false,
    apply: ({ before }) => {
      const after = replacing(before, reshape(before));
      return { after, describe: () => describeDifference(before, after) };
    },
  };
}

/** A rename is the removal of one field and the setting of another. */
function renameSteps(field: string, operand: Value): Step[] {
  if (typeof operand !== 'string' || operand === field)
    throw badValue(`$rename needs another name for '${field}'`);
  const [from, to] = [parseTargetPath(field), parseTargetPath(operand)];
  if ([...from, ...to].some(isPlaceholder)) throw badValue('$rename takes no positional operators');
  const move: Modifier = (current, { before }) => {
    checkViable(before, from);
    const value = valueAt(before, from);
    if (value === undefined) return current;
    if (
      [from, to].some((path) =>
        path.some((_part, at) => Array.isArray(valueAt(before, path.slice(0, at)))),
      )
    ) {
      throw badValue(`$rename cannot move '${field}' into or out of an array`);
    }
    return value;
  };
  return [
    { operator: '$rename', path: from, modify: () => undefined },
    { operator: '$rename', path: to, modify: move },
  ];
}

function compileSteps(operator: string, fields: Value, { collation }: Context): Step[] {
  const compile =
    operator === '$rename' ? undefined : entryOf(UPDATE_OPERATORS, operator, 'update operator');
  if (!isDocument(fields)) {
    throw new DatabaseError('FailedToParse', `${operator} needs an object of fields and values`);
  }
  return [...fields].flatMap(([field, operand]) =>
    compile
      ? { operator, path: parseTargetPath(field), modify: compile(operand, field, collation) }
      : renameSteps(field, operand),
  );
}

function applySteps(steps: Step[], context: UpdateContext): Document {
  const after = cloneValue(context.before);
  let addedBytes = 0;
  for (const { operator, path, modify } of steps) {
    checkEffort();
    if (!['$unset', '$setOnInsert', '$rename'].includes(operator)) checkViable(after, path);
    const current = valueAt(after, path);
    const value = modify(current, context);
    if (value === current) continue;
    if (value === undefined) removeAt(after, path);
    else {
      // No two steps share a path, so all that they set is in the result.
      addedBytes += sizeOf(value);
      if (addedBytes > MAX_DOCUMENT_BYTES) throw tooLarge();
      setAt(after, path, cloneValue(value));
    }
  }
  return keepingId(context.before, after);
}

export function compileUpdate(spec: Value, settings: UpdateSettings): Update {
  if (Array.isArray(spec)) return compileStagedUpdate(spec, settings);
  if (!isDocument(spec)) throw new DatabaseError('FailedToParse', 'An update must be an object');
  if (!firstKey(spec).startsWith('$')) return compileReplacement(spec);
  const ordered = (steps: Step[]): Step[] => inPathOrder(steps, 'ConflictingUpdateOperators');
  const written = ordered(
    [...spec].flatMap(([operator, fields]) => compileSteps(operator, fields, settings.context)),
  );
  const expand = compileExpansion(
    written.map(({ path }) => path),
    settings,
  );
  const isPositional = written.some(({ path }) => path.some(isPlaceholder));
  return {
    isReplacement: false,
    apply: (context) => {
      const { before } = context;
      const steps = isPositional
        ? ordered(
            written.flatMap((step) => expand(before, step.path).map((path) => ({ ...step, path }))),
          )
        : written;
      const after = applySteps(steps, context);
      return { after, describe: () => describeUpdate(before, after, steps) };
    },
  };
}

/** The document that an upsert starts from: what the filter says its fields equal. */
export function upsertSeed(filter: Filter, update: Update): Document {
  const equalities = filter.conditions
    .filter(
      ({ operator, path }) =>
        operator === '$eq' && (!update.isReplacement || splitPath(path)[0] === '_id'),
    )
    .map(({ path, operand }) => ({ path: parseTargetPath(path), operand }));
  if (update.isReplacement && equalities.some(({ path }) => path.length > 1)) {
    throw new DatabaseError('NotExactValueField', 'To upsert a replacement, give the whole _id.');
  }
  const seed: Document = new Map();
  for (const { path, operand } of inPathOrder(equalities, 'NotSingleValueField')) {
    setAt(seed, path, cloneValue(operand));
  }
  return seed;
}
