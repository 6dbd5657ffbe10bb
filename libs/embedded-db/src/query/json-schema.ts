import { checkEffort } from '../effort.js';
import { badValue, DatabaseError, entryOf } from '../errors.js';
import { decimalOperand, remainder } from '../values/arithmetic.js';
import { BINARY_COLLATION } from '../values/collation.js';
import { display } from '../values/display.js';
import { expectArray, expectDocument } from '../values/fields.js';
import { isTruthy, toDecimal, toInteger, toNumber } from '../values/numbers.js';
import { codePointCount } from '../values/strings.js';
import {
  doc,
  isDocument,
  isNumeric,
  type Document,
  type Numeric,
  type Value,
} from '../values/types.js';
import { compileRegex, type Pattern } from './regex.js';
import { ofType, ordered, regexOf } from './value-tests.js';

type Test = (value: Value) => boolean;
type Keyword = (operand: Value, schema: Document) => Test;

function strings(operand: Value): string[] {
  if (
    Array.isArray(operand) &&
    operand.length > 0 &&
    operand.every((item) => typeof item === 'string') &&
    new Set(operand).size === operand.length
  )
    return operand;
  throw new DatabaseError(
    'TypeMismatch',
    `$jsonSchema needs a list of different strings, not ${display(operand)}`,
  );
}

function filled(operand: Value, subject: string): Value[] {
  const items = expectArray(operand, subject);
  if (items.length === 0) throw badValue(`${subject} in $jsonSchema may not be empty.`);
  return items;
}

function annotation(operand: Value): Test {
  if (typeof operand === 'string') return () => true;
  throw new DatabaseError('TypeMismatch', 'In $jsonSchema, a title or description is a string.');
}

function ofObjects(test: (document: Document) => boolean): Test {
  return (value) => !isDocument(value) || test(value);
}

function ofArrays(test: (array: Value[]) => boolean): Test {
  return (value) => !Array.isArray(value) || test(value);
}

function numberOperand(operand: Value): Numeric {
  if (isNumeric(operand)) return operand;
  throw new DatabaseError('TypeMismatch', `$jsonSchema needs a number, not ${display(operand)}`);
}

function limit(sign: number, exclusion: string): Keyword {
  return (operand, schema) => {
    const least = schema.get(exclusion) === true ? 1 : 0;
    const test = ordered(
      numberOperand(operand),
      (order) => sign * Math.sign(order) >= least,
      BINARY_COLLATION,
    );
    return (value) => !isNumeric(value) || test(value);
  };
}

function exclusionOf(keyword: string): Keyword {
  return (operand, schema) => {
    if (typeof operand === 'boolean' && schema.has(keyword)) return () => true;
    throw badValue(`In $jsonSchema, an exclusive limit is a boolean beside '${keyword}'.`);
  };
}

/** The keywords for the least and the most of something. */
function counting(
  suffix: string,
  countOf: (value: Value) => number | undefined,
): Record<string, Keyword> {
  const keyword =
    (sign: number): Keyword =>
    (operand) => {
      const bound = toInteger(operand) ?? -1;
      if (bound < 0)
        throw badValue(`In $jsonSchema, a bound on ${suffix} is a whole number from 0.`);
      return (value) => sign * ((countOf(value) ?? bound) - bound) >= 0;
    };
  return { [`min${suffix}`]: keyword(1), [`max${suffix}`]: keyword(-1) };
}

function combining(accepts: (passed: number, all: number) => boolean): Keyword {
  return (operand) => {
    const tests = filled(operand, 'A list of schemas').map(compileJsonSchema);
    return (value) => accepts(tests.filter((test) => test(value)).length, tests.length);
  };
}

function schemaOrFlag(operand: Value): Test {
  return typeof operand === 'boolean' ? () => operand : compileJsonSchema(operand);
}

function entriesOf(operand: Value | undefined): [string, Value][] {
  return [...expectDocument(operand ?? doc(), 'A map of properties in $jsonSchema')];
}

function patternOf(source: Value): Pattern {
  return compileRegex(regexOf(doc({ $regex: source })));
}

function requiring(operand: Value): Test {
  const names = strings(operand);
  return ofObjects((document) => names.every((name) => document.has(name)));
}

const JSON_TYPES = {
  object: 'object',
  array: 'array',
  number: 'number',
  boolean: 'bool',
  string: 'string',
  null: 'null',
};

const KEYWORDS: Record<string, Keyword> = {
  title: annotation,
  description: annotation,
  bsonType: (operand, schema) => {
    if (schema.has('type')) throw badValue('$jsonSchema takes type or bsonType, not both.');
    return ofType(strings([operand].flat()));
  },
  type: (operand) =>
    ofType(strings([operand].flat()).map((name) => entryOf(JSON_TYPES, name, '$jsonSchema type'))),
  enum: (operand) => {
    const members = filled(operand, 'An enum');
    if (BINARY_COLLATION.distinct(members).length < members.length)
      throw badValue('An enum in $jsonSchema may not repeat a value.');
    return BINARY_COLLATION.memberOf(members);
  },
  allOf: combining((passed, all) => passed === all),
  anyOf: combining((passed) => passed > 0),
  oneOf: combining((passed) => passed === 1),
  not: (operand) => {
    const test = compileJsonSchema(operand);
    return (value) => !test(value);
  },
  minimum: limit(1, 'exclusiveMinimum'),
  maximum: limit(-1, 'exclusiveMaximum'),
  exclusiveMinimum: exclusionOf('minimum'),
  exclusiveMaximum: exclusionOf('maximum'),
  multipleOf: (operand) => {
    const divisor = toDecimal(decimalOperand(numberOperand(operand)));
    if (!(toNumber(divisor) > 0)) throw badValue('multipleOf needs a number above 0');
    return (value) => !isNumeric(value) || !isTruthy(remainder(value, divisor));
  },
  ...counting('Length', (value) => (typeof value === 'string' ? codePointCount(value) : undefined)),
  ...counting('Items', (value) => (Array.isArray(value) ? value.length : undefined)),
  ...counting('Properties', (value) => (isDocument(value) ? value.size : undefined)),
  pattern: (operand) => {
    const pattern = patternOf(operand);
    return (value) => typeof value !== 'string' || pattern.test(value);
  },
  required: requiring,
  properties: (operand) => {
    const tests = new Map(
      entriesOf(operand).map(([name, schema]) => [name, compileJsonSchema(schema)]),
    );
    return ofObjects((document) =>
      document.entries().every(([name, child]) => tests.get(name)?.(child) ?? true),
    );
  },
  patternProperties: (operand) => {
    const rules = entriesOf(operand).map(
      ([source, schema]) => [patternOf(source), compileJsonSchema(schema)] as const,
    );
    return ofObjects((document) =>
      document
        .entries()
        .every(([name, child]) =>
          rules.every(([pattern, test]) => !pattern.test(name) || test(child)),
        ),
    );
  },
  additionalProperties: (operand, schema) => {
    const test = schemaOrFlag(operand);
    const known = new Map(entriesOf(schema.get('properties')));
    const patterns = entriesOf(schema.get('patternProperties')).map(([source]) =>
      patternOf(source),
    );
    const isKnown = (name: string): boolean =>
      known.has(name) || patterns.some((pattern) => pattern.test(name));
    return ofObjects((document) =>
      document.entries().every(([name, child]) => isKnown(name) || test(child)),
    );
  },
  dependencies: (operand) => {
    const rules = entriesOf(operand).map(
      ([name, needs]) =>
        [name, Array.isArray(needs) ? requiring(needs) : compileJsonSchema(needs)] as const,
    );
    return ofObjects((document) =>
      rules.every(([name, test]) => !document.has(name) || test(document)),
    );
  },
  items: (operand) => {
    const tests = [operand].flat().map(compileJsonSchema);
    return ofArrays((array) =>
      array.every((item, at) => tests[Array.isArray(operand) ? at : 0]?.(item) ?? true),
    );
  },
  additionalItems: (operand, schema) => {
    const [test, items] = [schemaOrFlag(operand), schema.get('items')];
    return ofArrays((array) => !Array.isArray(items) || array.slice(items.length).every(test));
  },
  uniqueItems: (operand) => {
    if (typeof operand !== 'boolean') throw badValue('In $jsonSchema, uniqueItems is a boolean.');
    return ofArrays(
      (array) => !operand || BINARY_COLLATION.distinct(array).length === array.length,
    );
  },
};

/** MongoDB's dialect of JSON Schema draft 4. */
export function compileJsonSchema(spec: Value): Test {
  const schema = expectDocument(spec, '$jsonSchema');
  const tests = [...schema].map(([name, operand]) =>
    entryOf(KEYWORDS, name, '$jsonSchema keyword')(operand, schema),
  );
  return (value) => {
    checkEffort();
    return tests.every((test) => test(value));
  };
}
