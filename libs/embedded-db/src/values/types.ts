/**
 * BSON values, without loss. A `number` is always a 32-bit integer, a `bigint` a 64-bit one, and a
 * document is a Map, since objects reorder keys that look like numbers. `undefined` means missing.
 */
export type Value =
  | null
  | boolean
  | string
  | Numeric
  | Document
  | Value[]
  | Binary
  | ObjectId
  | DateTime
  | Timestamp
  | Regex
  | Code
  | Extreme;

export type Numeric = number | bigint | Double | Decimal;
export type Document = Map<string, Value>;

export class Double {
  readonly type = 'double';
  constructor(readonly value: number) {}
}

export class Decimal {
  readonly type = 'decimal';
  constructor(readonly bits: bigint) {}
}

export class Binary {
  readonly type = 'binData';
  constructor(
    readonly subtype: number,
    readonly bytes: Buffer,
  ) {}
}

export class ObjectId {
  readonly type = 'objectId';
  constructor(readonly hex: string) {}
}

export class DateTime {
  readonly type = 'date';
  constructor(readonly ms: bigint) {}

  static now(): DateTime {
    return new DateTime(BigInt(Date.now()));
  }
}

export class Timestamp {
  readonly type = 'timestamp';
  constructor(
    readonly seconds: number,
    readonly increment: number,
  ) {}
}

export class Regex {
  readonly type = 'regex';
  constructor(
    readonly pattern: string,
    readonly flags: string,
  ) {}
}

/** Stored and compared as text. It is never run. */
export class Code {
  readonly type = 'javascript';
  constructor(readonly source: string) {}
}

export class Extreme {
  constructor(readonly type: 'minKey' | 'maxKey') {}
}

/** Each type's byte in BSON, and its rank in MongoDB's order across types. */
export const TYPES = {
  minKey: { byte: 0xff, rank: 1 },
  null: { byte: 0x0a, rank: 3 },
  int: { byte: 0x10, rank: 4 },
  long: { byte: 0x12, rank: 4 },
  double: { byte: 0x01, rank: 4 },
  decimal: { byte: 0x13, rank: 4 },
  string: { byte: 0x02, rank: 5 },
  object: { byte: 0x03, rank: 6 },
  array: { byte: 0x04, rank: 7 },
  binData: { byte: 0x05, rank: 8 },
  objectId: { byte: 0x07, rank: 9 },
  bool: { byte: 0x08, rank: 10 },
  date: { byte: 0x09, rank: 11 },
  timestamp: { byte: 0x11, rank: 12 },
  regex: { byte: 0x0b, rank: 13 },
  javascript: { byte: 0x0d, rank: 14 },
  maxKey: { byte: 0x7f, rank: 15 },
} as const;

/** Where a missing value compares in expressions, and an empty array in indexes and sorts. */
const UNDEFINED_RANK = 2;

/** Types that BSON has deprecated. They are refused, so no stored value has one. */
export const DEPRECATED_TYPES: ReadonlyMap<number, string> = new Map([
  [0x06, 'undefined'],
  [0x0c, 'dbPointer'],
  [0x0e, 'symbol'],
  [0x0f, 'javascriptWithScope'],
]);

export type TypeName = keyof typeof TYPES;

export function typeOf(value: Value): TypeName {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number') return 'int';
  if (typeof value === 'bigint') return 'long';
  if (typeof value === 'boolean') return 'bool';
  if (value === null) return 'null';
  if (isDocument(value)) return 'object';
  return Array.isArray(value) ? 'array' : value.type;
}

export function rankOf(value: Value | undefined): number {
  return value === undefined ? UNDEFINED_RANK : TYPES[typeOf(value)].rank;
}

export function isDocument(value: unknown): value is Document {
  return value instanceof Map;
}

export function isNumeric(value: Value | undefined): value is Numeric {
  return rankOf(value) === TYPES.int.rank;
}

export function isNullish(value: Value | undefined): value is null | undefined {
  return value === null || value === undefined;
}

/** Builds a document with fixed field names, leaving out those that are `undefined`. */
export function doc(fields: Record<string, Value | undefined> = {}): Document {
  const document: Document = new Map();
  for (const [name, value] of Object.entries(fields)) {
    if (value !== undefined) document.set(name, value);
  }
  return document;
}

export function firstKey(document: Document): string {
  return document.keys().next().value ?? '';
}

/** Copies the containers. All other values are immutable. */
export function cloneValue(value: Document): Document;
export function cloneValue(value: Value): Value;
export function cloneValue(value: Value): Value {
  if (Array.isArray(value)) return value.map((item) => cloneValue(item));
  if (!isDocument(value)) return value;
  const copy: Document = new Map();
  for (const [name, child] of value) copy.set(name, cloneValue(child));
  return copy;
}

export function isDeeperThan(value: Value, levels: number): boolean {
  if (!isDocument(value) && !Array.isArray(value)) return false;
  if (levels === 0) return true;
  for (const child of value.values()) if (isDeeperThan(child, levels - 1)) return true;
  return false;
}
