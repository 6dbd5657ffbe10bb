import { badValue } from '../../errors.js';
import { valueAt, withValue } from '../../query/paths.js';
import { sizeOf } from '../../values/encode.js';
import { Binary, doc, firstKey, isDocument, isNullish, type Value } from '../../values/types.js';
import {
  asArray,
  asDocument,
  asString,
  named,
  nullable,
  type Call,
  type Input,
  type NamedInputs,
  type Operator,
  type Operators,
} from './kit.js';

/** BSON ends a field's name with a null byte, so a name cannot hold one. */
function asFieldName(value: Input, call: Call): string {
  const name = asString(value, call);
  if (name.includes('\0')) throw badValue(`${call.name} was given a field name with a null byte.`);
  return name;
}

function asEntry(pair: Value, call: Call): [string, Value] {
  const parts = isDocument(pair) && pair.size === 2 ? [pair.get('k'), pair.get('v')] : pair;
  const [name, value] = Array.isArray(parts) && parts.length === 2 ? parts : [];
  if (value === undefined) throw badValue('$arrayToObject needs pairs, as [k, v] or { k, v }.');
  return [asFieldName(name, call), value];
}

function settingField({ field, input, value }: NamedInputs, call: Call): Input {
  if (isNullish(input)) return null;
  return withValue(asDocument(input, call), [asFieldName(field, call)], value);
}

/** In MongoDB 7.0, the name of the field cannot be computed. */
function onField(others: string[], apply: (inputs: NamedInputs, call: Call) => Input): Operator {
  const operator = named(['field', ...others], [], apply);
  return (call) => {
    const expression = operator(call);
    const field = valueAt(call.operand, ['field']);
    const isPlain = typeof field === 'string' && !field.startsWith('$');
    if (isPlain || typeof valueAt(call.operand, ['field', '$literal']) === 'string')
      return expression;
    throw badValue(`The field of ${call.name} must be a constant string.`);
  };
}

const getField = onField(['input'], ({ field, input }, call) => {
  if (isDocument(input)) return input.get(asString(field, call));
  return input === null ? null : undefined;
});

export const OBJECT_OPERATORS: Operators = {
  $objectToArray: nullable(1, ([value], call) =>
    [...asDocument(value, call)].map(([k, v]) => doc({ k, v })),
  ),
  $arrayToObject: nullable(
    1,
    ([pairs], call) => new Map(asArray(pairs, call).map((pair) => asEntry(pair, call))),
  ),
  $getField: (call) => {
    const { operand } = call;
    const isLongForm = isDocument(operand) && !firstKey(operand).startsWith('$');
    const given = isLongForm ? operand : doc({ field: operand });
    return getField({ ...call, operand: new Map([['input', '$$CURRENT'], ...given]) });
  },
  $setField: onField(['input', 'value'], settingField),
  $unsetField: onField(['input'], settingField),
  $bsonSize: nullable(1, ([value], call) => sizeOf(asDocument(value, call))),
  $binarySize: nullable(1, ([value], call) =>
    value instanceof Binary ? value.bytes.length : Buffer.byteLength(asString(value, call)),
  ),
};
