import { checkEffort } from '../effort.js';
import { badValue, DatabaseError, entryOf } from '../errors.js';
import { forEachItem } from '../flow.js';
import type { Context } from '../query/context.js';
import { MemoryBudget } from '../query/memory-budget.js';
import { isEqual } from '../values/compare.js';
import type { Key } from '../values/keys.js';
import {
  doc,
  firstKey,
  isDocument,
  isNumeric,
  type Document,
  type Value,
} from '../values/types.js';
import {
  ACCUMULATOR_BYTES,
  ACCUMULATORS,
  type Accumulator,
  type AccumulatorFactory,
} from './accumulators.js';
import { checkOutputName, compileExpression, type Expression } from './expressions.js';
import type { Stage } from './stage.js';

interface Output {
  name: string;
  input: Expression;
  create: AccumulatorFactory;
}

function compileOutput([name, spec]: [string, Value], context: Context): Output {
  checkOutputName(name);
  if (!isDocument(spec) || spec.size !== 1) {
    throw new DatabaseError(40234, `The field '${name}' must be an object with one accumulator`);
  }
  const operator = firstKey(spec);
  if (operator === '$count' && isEqual(spec.get(operator), doc()))
    return compileOutput([name, doc({ $sum: 1 })], context);
  const create = entryOf(ACCUMULATORS, operator, 'accumulator');
  const operand = spec.get(operator) ?? null;
  if (Array.isArray(operand)) {
    throw new DatabaseError(40237, `The ${operator} accumulator is a unary operator`);
  }
  return { name, input: compileExpression(operand, context), create };
}

/** For the stages that, unlike `$group`, do not take a constant to group by. */
export function checkComputed(spec: Value, stage: string): void {
  const start = isDocument(spec) ? firstKey(spec) : spec;
  if (typeof start === 'string' && start.startsWith('$')) return;
  throw badValue(`${stage} groups by a $-prefixed path or by an operator.`);
}

export function compileGroup(spec: Document, context: Context): Stage {
  const idSpec = spec.get('_id');
  if (idSpec === undefined)
    throw new DatabaseError(15955, 'a group specification must include an _id');
  const isFlag = ([name, value]: [string, Value]): boolean =>
    !name.startsWith('$') && (typeof value === 'boolean' || isNumeric(value));
  if (isDocument(idSpec) && idSpec.entries().some(isFlag))
    throw new DatabaseError(17390, "In a $group's _id, a number or a boolean needs $literal.");
  return grouping(compileExpression(idSpec, context), spec, context);
}

/** Gathers documents by their id, and computes all the other fields of the spec for each group. */
export function grouping(idOf: Expression, spec: Document, context: Context): Stage {
  const { collation } = context;
  const outputs = [...spec]
    .filter(([name]) => name !== '_id')
    .map((entry) => compileOutput(entry, context));

  return function* (flow) {
    const budget = new MemoryBudget('$group');
    const groups = new Map<Key, { id: Value; states: [Output, Accumulator][] }>();
    yield* forEachItem(flow, (document) => {
      const id = idOf(document) ?? null;
      const key = collation.identify(id);
      let group = groups.get(key);
      if (!group) {
        budget.charge(2 * key.length + (outputs.length + 1) * ACCUMULATOR_BYTES);
        group = { id, states: outputs.map((output) => [output, output.create(budget, collation)]) };
        groups.set(key, group);
      }
      for (const [{ input }, accumulator] of group.states) {
        checkEffort();
        accumulator.add(input(document));
      }
    });
    for (const [key, { id, states }] of groups) {
      groups.delete(key);
      const results = states.map(
        ([{ name }, accumulator]) => [name, accumulator.result()] as const,
      );
      yield new Map([['_id', id], ...results]);
    }
  };
}
