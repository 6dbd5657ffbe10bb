import { DatabaseError, unsupported } from '../../errors.js';
import { checkScored, textScoreOf } from '../../text/score.js';
import { display } from '../../values/display.js';
import { isTruthy } from '../../values/numbers.js';
import { isDocument, isNullish, type Value } from '../../values/types.js';
import {
  ANY_NUMBER,
  argumentsOf,
  asArray,
  compileArguments,
  eager,
  type Input,
  type Operator,
  type Operators,
} from './kit.js';

function comparison(result: (order: number) => Value): Operator {
  return eager(2, ([left, right], { context }) => result(context.collation.compare(left, right)));
}

function logical(quantifier: 'every' | 'some'): Operator {
  return (call) => {
    const inputs = compileArguments(call, ANY_NUMBER);
    return (root) => inputs[quantifier]((input) => isTruthy(input(root)));
  };
}

export const LOGIC_OPERATORS: Operators = {
  $literal:
    ({ operand }) =>
    () =>
      operand,
  $meta: ({ operand, context }) => {
    if (operand !== 'textScore') throw unsupported(`$meta: ${display(operand)}`);
    checkScored(context);
    return textScoreOf;
  },
  $eq: comparison((order) => order === 0),
  $ne: comparison((order) => order !== 0),
  $gt: comparison((order) => order > 0),
  $gte: comparison((order) => order >= 0),
  $lt: comparison((order) => order < 0),
  $lte: comparison((order) => order <= 0),
  $cmp: comparison(Math.sign),
  $and: logical('every'),
  $or: logical('some'),
  $not: eager(1, ([value]) => !isTruthy(value)),
  $cond: (call) => {
    const names = ['if', 'then', 'else'];
    const specs = isDocument(call.operand) ? argumentsOf(call, names) : undefined;
    const operand = specs ? names.map((name) => specs.get(name) ?? null) : call.operand;
    const [test, whenTrue, whenFalse] = compileArguments({ ...call, operand }, 3);
    return (root) => (isTruthy(test?.(root)) ? whenTrue : whenFalse)?.(root);
  },
  $ifNull: (call) => {
    const inputs = compileArguments(call, [2, Infinity]);
    return (root) => {
      let value: Input;
      for (const input of inputs) if (isNullish(value)) value = input(root);
      return value;
    };
  },
  $switch: (call) => {
    const specs = argumentsOf(call, ['branches'], ['default']);
    const branches = asArray(specs.get('branches'), call).map((operand) => {
      const branch = argumentsOf({ ...call, operand }, ['case', 'then']);
      return {
        test: call.compile(branch.get('case') ?? null),
        result: call.compile(branch.get('then') ?? null),
      };
    });
    if (branches.length === 0) throw new DatabaseError(40068, '$switch needs a branch.');
    const fallback = specs.has('default') ? call.compile(specs.get('default') ?? null) : undefined;
    return (root) => {
      const result = branches.find(({ test }) => isTruthy(test(root)))?.result ?? fallback;
      if (result) return result(root);
      throw new DatabaseError(40066, '$switch found no matching branch, and has no default.');
    };
  },
};
