import { compileExpression } from '../aggregate/expressions.js';
import { sliceArray } from '../aggregate/operators/arrays.js';
import { checkEffort } from '../effort.js';
import { badValue, DatabaseError } from '../errors.js';
import { expectDocument } from '../values/fields.js';
import { isTruthy, toInteger } from '../values/numbers.js';
import { firstKey, isDocument, type Document, type Value } from '../values/types.js';
import { newContext, type Context } from './context.js';
import { compileElementTest } from './field-tests.js';
import { afterFilter, type Filter } from './filter.js';
import { nestedValue, parseFieldPath, withValue, type Path } from './paths.js';
import { checkApart, compileProjection, type Projection } from './projection.js';
import { holdsOperators } from './value-tests.js';

/** A projection operator. It changes what the plain rules have kept, and may read the original. */
interface Adjustment {
  /** Whether it keeps its field only, as `{ field: 1 }` would. */
  includes: boolean;
  path: Path;
  apply(projected: Document, original: Document): Document;
}

function sliceAt(value: Value, path: Path, slice: (array: Value[]) => Value[]): Value {
  const [name, ...rest] = path;
  if (Array.isArray(value))
    return name === undefined ? slice(value) : value.map((item) => sliceAt(item, path, slice));
  if (name === undefined || !isDocument(value)) return value;
  const child = value.get(name);
  return child === undefined ? value : withValue(value, [name], sliceAt(child, rest, slice));
}

function slicing(path: Path, operand: Value): Adjustment | undefined {
  const numbers = [operand].flat().map(toInteger);
  const [first, count] = numbers;
  // Anything else is the expression of the same name.
  if (first === undefined || numbers.length > 2) return undefined;
  if (Array.isArray(operand) && (count ?? 0) <= 0)
    throw badValue('$slice needs a count, or a position and a count above 0.');
  return {
    includes: false,
    path,
    apply: (projected) =>
      expectDocument(
        sliceAt(projected, path, (array) => sliceArray(array, first, count)),
        'A result',
      ),
  };
}

function matchingElement(path: Path, operand: Value, context: Context): Adjustment {
  if (path.length > 1)
    throw new DatabaseError(31275, 'Cannot use $elemMatch projection on a nested field.');
  const test = compileElementTest(expectDocument(operand, '$elemMatch'), true, context);
  return {
    includes: true,
    path,
    apply: (projected, original) => {
      const array = nestedValue(original, path);
      const element = Array.isArray(array) ? array.find(test) : undefined;
      return withValue(
        withValue(projected, path),
        path,
        element === undefined ? undefined : [element],
      );
    },
  };
}

function positional(path: Path, filter: Filter): Adjustment {
  return {
    includes: true,
    path,
    apply: (projected, original) => {
      const prefixes = path.map((_part, at) => path.slice(0, at + 1));
      const arrayPath = prefixes.find((prefix) => Array.isArray(nestedValue(original, prefix)));
      if (!arrayPath) return projected;
      const at = filter.locate(original, arrayPath);
      const array = nestedValue(original, arrayPath);
      if (at === undefined || !Array.isArray(array)) {
        throw new DatabaseError(
          51246,
          "The positional operator '.$' found no element that the filter matches.",
        );
      }
      const narrowed = withValue(original, arrayPath, array.slice(at, at + 1));
      const kept = compileProjection(new Map([[path.join('.'), 1]]), newContext())(narrowed);
      return withValue(projected, arrayPath, nestedValue(kept, arrayPath));
    },
  };
}

function adjustmentOf(
  name: string,
  spec: Value,
  filter: Filter,
  context: Context,
): Adjustment | undefined {
  if (name.endsWith('.$')) {
    if (isDocument(spec) || !isTruthy(spec))
      throw badValue('A positional projection can only include a field.');
    return positional(parseFieldPath(name.slice(0, -2)), filter);
  }
  if (!isDocument(spec) || spec.size !== 1) return undefined;
  const [path, operator] = [parseFieldPath(name), firstKey(spec)];
  const operand = spec.get(operator) ?? null;
  if (operator === '$slice') return slicing(path, operand);
  if (operator === '$elemMatch') return matchingElement(path, operand, context);
  if (operator !== '$meta') return undefined;
  const meta = compileExpression(spec, context);
  return {
    includes: false,
    path,
    apply: (projected, original) => withValue(projected, path, meta(original)),
  };
}

export function isPositionalProjection(spec: Document | undefined): boolean {
  return spec?.keys().some((name) => name.endsWith('.$')) ?? false;
}

/** The paths that a projection gives a rule of their own. */
function pathsIn(spec: Document): Path[] {
  return [...spec].flatMap(([name, value]) => {
    const path = parseFieldPath(name.replace(/\.\$$/, ''));
    if (!isDocument(value) || firstKey(value).startsWith('$')) return [path];
    return pathsIn(value).map((inner) => [...path, ...inner]);
  });
}

function checkPositional(spec: Document, excludes: boolean): void {
  if (!isPositionalProjection(spec)) return;
  if (excludes) throw new DatabaseError(31253, 'A positional projection excludes no field.');
  if ([...spec.keys()].filter((name) => name.endsWith('.$')).length > 1)
    throw new DatabaseError(31276, 'A projection may have one positional operator.');
  if (spec.values().some((value) => isDocument(value) && value.has('$elemMatch')))
    throw new DatabaseError(31255, 'A positional projection takes no $elemMatch beside it.');
}

/** A projection with the operators that only `find` and `findAndModify` have. */
export function compileFindProjection(
  spec: Document | undefined,
  filter: Filter,
  outer: Context,
): Projection {
  if (!spec) return (document) => document;
  const context = afterFilter(outer, filter);
  const plain: Document = new Map();
  const adjustments: Adjustment[] = [];
  for (const [name, value] of spec) {
    const adjustment = adjustmentOf(name, value, filter, context);
    if (adjustment) adjustments.push(adjustment);
    else plain.set(name, value);
  }
  const isOff = (value: Value): boolean =>
    isDocument(value) && !holdsOperators(value)
      ? value.values().some(isOff)
      : value === false || toInteger(value) === 0;
  const excludes = plain.entries().some(([name, value]) => name !== '_id' && isOff(value));
  checkPositional(spec, excludes);
  checkApart(pathsIn(spec));
  const includes =
    adjustments.some((adjustment) => adjustment.includes) ||
    plain.values().some((value) => !isOff(value));
  if (includes && !excludes) for (const { path } of adjustments) plain.set(path.join('.'), 1);
  const project = compileProjection(plain, context);
  return (document) =>
    adjustments.reduce((projected, { apply }) => {
      checkEffort();
      return apply(projected, document);
    }, project(document));
}
