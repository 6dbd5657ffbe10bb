import {
  BSON,
  type Binary,
  type BSONRegExp,
  type DBRef,
  type Double,
  type Int32,
  type ObjectId,
  type Timestamp,
} from 'mongodb';
import { isDocument } from './values.js';

const JSON_MODES = ['strict', 'relaxed', 'extended', 'shell'] as const;
type Mode = (typeof JSON_MODES)[number] | undefined;

/** An unknown name means the default. */
export function jsonModeNamed(name: string | undefined): Mode {
  return JSON_MODES.find((mode) => mode === name?.toLowerCase());
}

const quote = JSON.stringify;
const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;
const LAST_ISO_MILLISECOND = 253_402_300_799_999;

function int32(value: number, mode: Mode): string {
  return mode === 'extended' ? `{"$numberInt":"${value}"}` : String(value);
}

function int64(digits: string, mode: Mode): string {
  if (mode === 'shell') return `NumberLong(${digits.length > 9 ? quote(digits) : digits})`;
  return mode === 'strict' || mode === 'extended' ? `{"$numberLong":"${digits}"}` : digits;
}

function double(value: number, mode: Mode): string {
  const digits = Object.is(value, -0) ? '-0' : String(value);
  const written = Number.isInteger(value) && !digits.includes('e') ? `${digits}.0` : digits;
  const isBare = mode === 'shell' || (mode !== 'extended' && Number.isFinite(value));
  return isBare ? written : `{"$numberDouble":"${written}"}`;
}

function plainNumber(value: number, mode: Mode): string {
  if (Object.is(value, value | 0)) return int32(value, mode);
  return Number.isSafeInteger(value) && value !== 0
    ? int64(String(value), mode)
    : double(value, mode);
}

function date(value: Date, mode: Mode): string {
  const time = value.getTime();
  // BSON reaches further than JavaScript's 275,000 years.
  if (Number.isNaN(time)) return 'null';
  const iso =
    time >= 0 && time <= LAST_ISO_MILLISECOND && quote(value.toISOString().replace('.000Z', 'Z'));
  if (mode === 'shell') return iso ? `ISODate(${iso})` : `new Date(${time})`;
  if (mode === 'relaxed' && iso) return `{"$date":${iso}}`;
  return `{"$date":${mode === 'relaxed' || mode === 'extended' ? int64(String(time), 'extended') : time}}`;
}

function binary(value: Binary, mode: Mode): string {
  const base64 = value.toString('base64');
  const subType = value.sub_type.toString(16).padStart(2, '0');
  if (mode === 'shell') return `new BinData(${value.sub_type}, "${base64}")`;
  return quote(
    mode === 'strict' ? { $binary: base64, $type: subType } : { $binary: { base64, subType } },
  );
}

function regex({ pattern, options }: BSONRegExp, mode: Mode): string {
  if (mode === 'shell') return `RegExp(${quote(pattern)}, "${options}")`;
  return quote(
    mode === 'strict'
      ? { $regex: pattern, $options: options }
      : { $regularExpression: { pattern, options } },
  );
}

function bsonValue(value: { _bsontype?: string }, mode: Mode): string {
  const isShell = mode === 'shell';
  switch (value._bsontype) {
    case 'Int32':
      return int32((value as Int32).value, mode);
    case 'Double':
      return double((value as Double).value, mode);
    case 'Long':
      return int64(String(value), mode);
    case 'ObjectId': {
      const hex = (value as ObjectId).toHexString();
      return isShell ? `ObjectId("${hex}")` : `{"$oid":"${hex}"}`;
    }
    case 'Decimal128':
      return isShell
        ? `NumberDecimal("${String(value)}")`
        : `{"$numberDecimal":"${String(value)}"}`;
    case 'Timestamp': {
      const { t, i } = value as Timestamp;
      return isShell ? `Timestamp(${t}, ${i})` : quote({ $timestamp: { t, i } });
    }
    case 'Binary':
      return binary(value as Binary, mode);
    case 'BSONRegExp':
      return regex(value as BSONRegExp, mode);
    case 'DBRef': {
      const { collection, oid, db, fields } = value as DBRef;
      return render({ $ref: collection, $id: oid, $db: db, ...fields }, mode);
    }
    default:
      return isShell && value._bsontype?.endsWith('Key')
        ? value._bsontype
        : BSON.EJSON.stringify(value);
  }
}

/** Most names and texts are short and plain, and for those this is the quicker way. */
function string(text: string): string {
  return NEEDS_NO_ESCAPE.test(text) ? `"${text}"` : quote(text);
}

function render(value: unknown, mode: Mode): string {
  if (typeof value === 'string') return string(value);
  if (typeof value === 'number') return plainNumber(value, mode);
  if (typeof value === 'bigint') return int64(String(value), mode);
  if (typeof value !== 'object' || value === null) return quote(value ?? null);
  if (Array.isArray(value)) return `[${value.map((item) => render(item, mode)).join(',')}]`;
  if (!isDocument(value))
    return 'getTime' in value ? date(value as Date, mode) : bsonValue(value, mode);
  let members = '';
  for (const key of Object.keys(value)) {
    if (value[key] !== undefined)
      members += `${members && ','}${string(key)}:${render(value[key], mode)}`;
  }
  return `{${members}}`;
}

/** Writes BSON values in the form that `jsonMode` names. Fields that are `undefined` are left out. */
export function renderJson(value: unknown, jsonMode?: string): string {
  return render(value, jsonModeNamed(jsonMode));
}
