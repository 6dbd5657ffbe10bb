import { Decimal128 } from 'bson';
import { DatabaseError, entryOf } from '../../errors.js';
import { decimalOperand } from '../../values/arithmetic.js';
import { dateIn, formatDate, parseDate, toMs, UTC } from '../../values/calendar.js';
import { display } from '../../values/display.js';
import {
  isTruthy,
  toDecimal,
  toExact,
  toInteger,
  toNumber,
  truncated,
} from '../../values/numbers.js';
import {
  DateTime,
  Decimal,
  Double,
  isNullish,
  isNumeric,
  ObjectId,
  TYPES,
  type Numeric,
  type Value,
} from '../../values/types.js';
import {
  asString,
  eager,
  named,
  nullable,
  typeNameOf,
  type Input,
  type Operator,
  type Operators,
} from './kit.js';

/** Gives `undefined` for a value that has no form in its type. */
type Converter = (value: Value) => Input;

const NUMBER_TEXT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const SPECIAL_TEXT = /^[+-]?(?:inf|infinity|nan)$/i;
/** The most that `Decimal128` reads. */
const MAX_NUMBER_LENGTH = 6999;

function doubleText(value: number): string {
  if (Object.is(value, -0)) return '-0';
  const exponent = Number(value.toExponential().split('e')[1] ?? 0);
  if (exponent >= -4 && exponent < 16) return String(value);
  return value.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
}

export function toText(value: Numeric | DateTime): string {
  if (value instanceof DateTime) return formatDate(toMs(value), UTC);
  if (value instanceof Double) return doubleText(value.value);
  if (!(value instanceof Decimal)) return String(value);
  return new Decimal128(
    Buffer.from(value.bits.toString(16).padStart(32, '0'), 'hex').reverse(),
  ).toString();
}

function parseDecimal(text: string): Decimal | undefined {
  if (text.length > MAX_NUMBER_LENGTH || !(NUMBER_TEXT.test(text) || SPECIAL_TEXT.test(text)))
    return undefined;
  try {
    const { bytes } = Decimal128.fromStringWithRounding(text);
    return new Decimal(BigInt(`0x${Buffer.from(bytes).reverse().toString('hex')}`));
  } catch {
    return undefined;
  }
}

function numberIn(value: Value): Numeric | undefined {
  if (typeof value === 'boolean') return Number(value);
  if (value instanceof DateTime) return value.ms;
  return isNumeric(value) ? value : undefined;
}

function toWhole(value: Value, bits: number): bigint | undefined {
  const number =
    typeof value === 'string' && /^[+-]?\d{1,40}$/.test(value) ? BigInt(value) : numberIn(value);
  const whole = number === undefined ? undefined : truncated(number);
  return whole !== undefined && BigInt.asIntN(bits, whole) === whole ? whole : undefined;
}

const CONVERTERS: Record<string, Converter> = {
  bool: isTruthy,
  int: (value) => {
    const whole = value instanceof DateTime ? undefined : toWhole(value, 32);
    return whole === undefined ? undefined : Number(whole);
  },
  long: (value) => toWhole(value, 64),
  double: (value) => {
    const isText = typeof value === 'string';
    const source = isText ? parseDecimal(value) : numberIn(value);
    if (source === undefined) return undefined;
    if (source instanceof Double || typeof toExact(source) === 'number')
      return new Double(toNumber(source));
    const number = isText ? Number(value) : toNumber(source);
    return Number.isFinite(number) ? new Double(number) : undefined;
  },
  decimal: (value) => {
    const number = typeof value === 'string' ? parseDecimal(value) : numberIn(value);
    return number === undefined || number instanceof Decimal
      ? number
      : toDecimal(decimalOperand(number));
  },
  string: (value) => {
    if (typeof value === 'string' || typeof value === 'boolean') return String(value);
    if (value instanceof ObjectId) return value.hex;
    return isNumeric(value) || value instanceof DateTime ? toText(value) : undefined;
  },
  objectId: (value) => {
    if (value instanceof ObjectId) return value;
    return typeof value === 'string' && /^[\da-f]{24}$/i.test(value)
      ? new ObjectId(value.toLowerCase())
      : undefined;
  },
  date: (value) => {
    if (typeof value === 'string') return parseDate(value);
    const ms = isNumeric(value) && typeof value !== 'number' ? toWhole(value, 64) : undefined;
    return ms === undefined ? dateIn(value) : new DateTime(ms);
  },
};

function cannotConvert(value: Value, type: string): never {
  throw new DatabaseError('ConversionFailure', `Cannot convert ${display(value)} to ${type}.`);
}

function convertingTo(type: string): Operator {
  const convert = entryOf(CONVERTERS, type, 'conversion to');
  return nullable(1, ([value = null]) => convert(value) ?? cannotConvert(value, type));
}

export const CONVERSION_OPERATORS: Operators = {
  $type: eager(1, ([value]) => typeNameOf(value)),
  $isNumber: eager(1, ([value]) => isNumeric(value)),
  $toBool: convertingTo('bool'),
  $toInt: convertingTo('int'),
  $toLong: convertingTo('long'),
  $toDouble: convertingTo('double'),
  $toDecimal: convertingTo('decimal'),
  $toString: convertingTo('string'),
  $toObjectId: convertingTo('objectId'),
  $toDate: convertingTo('date'),
  $convert: named(['input', 'to'], ['onError', 'onNull'], (inputs, call) => {
    const { input, to } = inputs;
    if (isNullish(input)) return 'onNull' in inputs ? inputs.onNull : null;
    if (isNullish(to)) return null;
    const type =
      Object.entries(TYPES).find(([, { byte }]) => byte === toInteger(to))?.[0] ??
      asString(to, call);
    const converted = entryOf(CONVERTERS, type, 'conversion to')(input);
    return converted ?? ('onError' in inputs ? inputs.onError : cannotConvert(input, type));
  }),
};
