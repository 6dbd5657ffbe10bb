import { checkEffort } from '../effort.js';
import { badValue, entryOf } from '../errors.js';
import { expectArray } from '../values/fields.js';
import { isTruthy, toInteger } from '../values/numbers.js';
import { firstKey, isDocument, Regex, type Document, type Value } from '../values/types.js';
import type { Context } from './context.js';
import { compileFilter } from './filter.js';
import { withBits, withRemainder } from './number-tests.js';
import type { Reached } from './paths.js';
import {
  equalTo,
  holdsOperators,
  likeLiteral,
  matchingRegex,
  ofType,
  oneOf,
  ordered,
  regexOf,
  type ValueTest,
} from './value-tests.js';

export type FieldTest = (reached: Reached[]) => boolean;
type FieldOperator = (operand: Value, context: Context, siblings: Document) => FieldTest;

function anyValue(unchecked: ValueTest): FieldTest {
  const test: ValueTest = (value) => {
    checkEffort();
    return unchecked(value);
  };
  return (reached) =>
    reached.some(
      ({ value, isElement }) =>
        test(value) || (!isElement && Array.isArray(value) && value.some(test)),
    );
}

function anyArray(test: (array: Value[]) => boolean): FieldTest {
  return (reached) => reached.some(({ value }) => Array.isArray(value) && test(value));
}

function not(test: FieldTest): FieldTest {
  return (reached) => !test(reached);
}

function every(tests: FieldTest[]): FieldTest {
  return (reached) => {
    checkEffort();
    return tests.every((test) => test(reached));
  };
}

function isElemMatch(value: Value): boolean {
  return isDocument(value) && firstKey(value) === '$elemMatch';
}

function range(accepts: (order: number) => boolean): FieldOperator {
  return (operand, { collation }) => anyValue(ordered(operand, accepts, collation));
}

const FIELD_OPERATORS: Record<string, FieldOperator> = {
  $eq: (operand, { collation }) => anyValue(equalTo(operand, collation)),
  $ne: (operand, { collation }) => {
    if (operand instanceof Regex) throw badValue("Can't have regex as arg to $ne");
    return not(anyValue(equalTo(operand, collation)));
  },
  $gt: range((order) => order > 0),
  $gte: range((order) => order >= 0),
  $lt: range((order) => order < 0),
  $lte: range((order) => order <= 0),
  $in: (operand, { collation }) => anyValue(oneOf(expectArray(operand, '$in'), collation)),
  $nin: (operand, { collation }) => not(anyValue(oneOf(expectArray(operand, '$nin'), collation))),
  $mod: (operand) => anyValue(withRemainder(operand)),
  $bitsAllSet: (operand) => anyValue(withBits(operand, 'every', true)),
  $bitsAnySet: (operand) => anyValue(withBits(operand, 'some', true)),
  $bitsAllClear: (operand) => anyValue(withBits(operand, 'every', false)),
  $bitsAnyClear: (operand) => anyValue(withBits(operand, 'some', false)),
  $exists: (operand) => {
    const exists = anyValue((value) => value !== undefined);
    return isTruthy(operand) ? exists : not(exists);
  },
  $type: (operand) => anyValue(ofType(operand)),
  $regex: (_operand, _context, siblings) => anyValue(matchingRegex(regexOf(siblings))),
  $options: (_operand, _context, siblings) => {
    regexOf(siblings);
    return () => true;
  },
  $size: (operand) => {
    const size = toInteger(operand) ?? -1;
    if (size < 0) throw badValue('$size needs a whole number, 0 or more');
    return anyArray((array) => array.length === size);
  },
  $all: (operand, context) => {
    const wanted = expectArray(operand, '$all');
    if (wanted.length === 0) return () => false;
    if (wanted.some(holdsOperators) && !wanted.every(isElemMatch)) {
      throw badValue('$all takes either values or $elemMatch expressions');
    }
    return every(wanted.map((item) => compileFieldTest(item, context)));
  },
  $elemMatch: (operand, context) => {
    if (!isDocument(operand)) throw badValue('$elemMatch needs an Object');
    const test = compileElementTest(operand, true, context);
    return anyArray((array) => array.some(test));
  },
  $not: (operand, context) => {
    if (operand instanceof Regex || holdsOperators(operand))
      return not(compileFieldTest(operand, context));
    throw badValue('$not needs a regex or a document of operators');
  },
};

export function compileFieldTest(spec: Value, context: Context): FieldTest {
  checkEffort();
  if (!isDocument(spec) || !holdsOperators(spec))
    return anyValue(likeLiteral(spec, context.collation));
  return every(
    [...spec].map(([name, operand]) =>
      entryOf(FIELD_OPERATORS, name, 'query operator')(operand, context, spec),
    ),
  );
}

/** A test of one array element. `$elemMatch` takes an inner array whole; `$pull` looks into it. */
export function compileElementTest(
  spec: Value,
  takesArraysWhole: boolean,
  context: Context,
): ValueTest {
  if (!isDocument(spec) && !(spec instanceof Regex)) return equalTo(spec, context.collation);
  if (
    isDocument(spec) &&
    (!holdsOperators(spec) || ['$and', '$or', '$nor', '$comment'].includes(firstKey(spec)))
  ) {
    const filter = compileFilter(spec, { ...context, isInElement: true });
    return (element) =>
      Array.isArray(element) && takesArraysWhole
        ? filter.matches(new Map(element.map((item, position) => [String(position), item])))
        : isDocument(element) && filter.matches(element);
  }
  const test = compileFieldTest(spec, context);
  return (value) => test([{ value, isElement: takesArraysWhole }]);
}
