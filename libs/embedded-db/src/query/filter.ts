import { compileExpression } from '../aggregate/expressions.js';
import { badValue, entryOf } from '../errors.js';
import { compileTextSearch } from '../text/search.js';
import { TERM_FIELD, type TextSpec } from '../text/terms.js';
import { holdsString } from '../values/collation.js';
import { isTruthy } from '../values/numbers.js';
import { isDocument, isNullish, Regex, type Document, type Value } from '../values/types.js';
import { newContext, type Context } from './context.js';
import { compileFieldTest, type FieldTest } from './field-tests.js';
import { compileJsonSchema } from './json-schema.js';
import { isPosition, isReferenceField, reach, splitPath, valueAt, type Path } from './paths.js';
import { holdsOperators } from './value-tests.js';

export interface Condition {
  path: string;
  operator: string;
  operand: Value;
  /** It compares strings in a way that no index does. */
  isCollated?: boolean;
}

export interface Filter {
  matches(document: Document): boolean;
  /** Which element of the array at a path made the document match, for the positional `$`. */
  locate(document: Document, arrayPath: Path): number | undefined;
  /** What holds for every match. The planner and upserts read these. */
  conditions: Condition[];
  /** The branches of each `$or` that holds for every match. */
  choices: Filter[][];
  /** As the client wrote it. */
  source?: Document;
}

/** Gives the text index of the collection that a query runs on. */
export type TextSource = () => TextSpec;

/** Operators that speak of an array as a whole, and so point at none of its elements. */
const WHOLE_ARRAY_OPERATORS = ['$ne', '$nin', '$not', '$size'];

function opaque(matches: Filter['matches'], conditions: Condition[] = []): Filter {
  return { matches, locate: () => undefined, conditions, choices: [] };
}

function conditionsOf(path: string, spec: Value): Condition[] {
  if (!isDocument(spec) || !holdsOperators(spec)) {
    return [{ path, operator: spec instanceof Regex ? '$regex' : '$eq', operand: spec }];
  }
  return [...spec].flatMap(([operator, operand]) => {
    const isList = Array.isArray(operand) && operand.length > 0;
    const isPlainList =
      isList && (operator === '$all' || (operator === '$in' && operand.length === 1));
    return isPlainList
      ? operand.flatMap((item) => conditionsOf(path, item))
      : [{ path, operator, operand }];
  });
}

function collated(conditions: Condition[], { collation }: Context): Condition[] {
  if (collation.isBinary) return conditions;
  return conditions.map((condition) => ({
    ...condition,
    isCollated: holdsString(condition.operand),
  }));
}

function elementTestOf(spec: Value, context: Context): FieldTest | undefined {
  if (!isDocument(spec) || !holdsOperators(spec)) return compileFieldTest(spec, context);
  const kept = [...spec].filter(([operator]) => !WHOLE_ARRAY_OPERATORS.includes(operator));
  return kept.length > 0 ? compileFieldTest(new Map(kept), context) : undefined;
}

function compileField(path: string, spec: Value, context: Context): Filter {
  const parts = splitPath(path);
  const test = compileFieldTest(spec, context);
  let elementTest: FieldTest | undefined;
  return {
    matches: (document) => test(reach(document, parts)),
    locate: (document, arrayPath) => {
      const [array, rest] = [valueAt(document, arrayPath), parts.slice(arrayPath.length)];
      const isOnPath =
        arrayPath.every((part, at) => part === parts[at]) && !isPosition(rest[0] ?? '');
      if (!Array.isArray(array) || !isOnPath) return undefined;
      elementTest ??= elementTestOf(spec, context);
      const position = array.findIndex((element) => elementTest?.(reach([element], rest)));
      return position === -1 ? undefined : position;
    },
    conditions: collated(conditionsOf(path, spec), context),
    choices: [],
  };
}

function allOf(filters: Filter[]): Filter {
  return {
    matches: (document) => filters.every((filter) => filter.matches(document)),
    locate: (document, path) =>
      filters.reduceRight<number | undefined>(
        (found, filter) => found ?? filter.locate(document, path),
        undefined,
      ),
    conditions: filters.flatMap((filter) => filter.conditions),
    choices: filters.flatMap((filter) => filter.choices),
  };
}

function anyOf(filters: Filter[]): Filter {
  if (filters.length === 1) return allOf(filters);
  // A text search goes first, since it scores only the documents that it sees.
  const ordered = filters.toSorted((a, b) => usesOf('$text', b.source) - usesOf('$text', a.source));
  return {
    matches: (document) => ordered.some((filter) => filter.matches(document)),
    locate: (document, path) =>
      filters.find((filter) => filter.matches(document))?.locate(document, path),
    conditions: [],
    choices: [filters],
  };
}

/** The equalities of a field with a constant in an `$expr`, which make a `$lookup` use an index. */
function equalitiesIn(spec: Value | undefined, context: Context): Condition[] {
  if (!isDocument(spec)) return [];
  const [all, pair] = [spec.get('$and'), spec.get('$eq')];
  if (Array.isArray(all)) return all.flatMap((part) => equalitiesIn(part, context));
  if (!Array.isArray(pair)) return [];
  return [pair, pair.toReversed()].flatMap(([field, variable]) => {
    if (typeof field !== 'string' || typeof variable !== 'string') return [];
    const operand = variable.startsWith('$$')
      ? context.constants.get(variable.slice(2))
      : undefined;
    const isField = /^\$[^$]/.test(field) && !splitPath(field.slice(1)).some(isPosition);
    if (!isField || isNullish(operand) || Array.isArray(operand)) return [];
    return [{ path: field.slice(1), operator: '$exprEq', operand }];
  });
}

type FilterOperator = (operand: Value, context: Context, text?: TextSource) => Filter;

function branching(name: string, combine: (branches: Filter[]) => Filter): FilterOperator {
  return (operand, context, text) => {
    if (!Array.isArray(operand) || operand.length === 0 || !operand.every(isDocument)) {
      throw badValue(`${name} must be a nonempty array of objects`);
    }
    return combine(
      operand.map((branch) => compileFilter(branch, context, name === '$nor' ? undefined : text)),
    );
  };
}

const FILTER_OPERATORS: Record<string, FilterOperator> = {
  $and: branching('$and', allOf),
  $or: branching('$or', anyOf),
  $nor: branching('$nor', (branches) =>
    opaque((document) => !branches.some((branch) => branch.matches(document))),
  ),
  $comment: () => allOf([]),
  $expr: (operand, context) => {
    if (context.isInElement) throw badValue('$expr can only be applied to a whole document.');
    const expression = compileExpression(operand, context);
    return opaque(
      (document) => isTruthy(expression(document)),
      collated(equalitiesIn(operand, context), context),
    );
  },
  $jsonSchema: (operand) => opaque(compileJsonSchema(operand)),
  $text: (operand, _context, text) => {
    if (!text)
      throw badValue(
        '$text belongs in a query or a first $match, and not under $nor or $elemMatch.',
      );
    const { terms, matches } = compileTextSearch(operand, text());
    return opaque(matches, [{ path: TERM_FIELD, operator: '$in', operand: terms }]);
  },
};

export function compileFilter(
  spec: Document = new Map(),
  context = newContext(),
  text?: TextSource,
): Filter {
  const filter = allOf(
    [...spec].map(([name, value]) =>
      name.startsWith('$') && !isReferenceField(name)
        ? entryOf(FILTER_OPERATORS, name, 'top-level query operator')(value, context, text)
        : compileField(name, value, context),
    ),
  );
  return { ...filter, source: spec };
}

/** How often a compiled filter's source has a top-level operator, in any of its branches. */
export function usesOf(operator: string, source: Value | undefined): number {
  if (!isDocument(source)) return 0;
  const branches = ['$and', '$or', '$nor'].flatMap((name) => source.get(name) ?? []);
  return branches.reduce<number>(
    (sum, branch) => sum + usesOf(operator, branch),
    Number(source.has(operator)),
  );
}

/** The context for what sorts or reshapes a filter's matches. */
export function afterFilter<Outer extends Context>(context: Outer, { source }: Filter): Outer {
  return { ...context, hasTextScore: usesOf('$text', source) > 0 };
}
