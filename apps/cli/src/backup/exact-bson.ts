import { BSON } from 'mongodb';

// The driver's own decoding reorders keys that look like numbers, and changes some values' types.
// These values it encodes again to the very bytes that they came from.

const TYPES = { document: 3, array: 4, date: 9 };
const EXACT = { promoteValues: false, bsonRegExp: true };
const text = new TextDecoder('utf-8', { ignoreBOM: true });

export type Fields = Map<string, unknown>;

interface Element {
  name: string;
  type: number;
  bytes: Uint8Array;
}

function elementsOf(bson: Uint8Array): Element[] {
  return Array.from(BSON.onDemand.parseToElements(bson), ([type, name, nameLength, at, size]) => ({
    name: text.decode(bson.subarray(name, name + nameLength)),
    type,
    bytes: bson.subarray(at, at + size),
  }));
}

/** The bytes of a field that holds a document. */
export function partOf(bson: Uint8Array, field: string): Uint8Array | undefined {
  return elementsOf(bson).find(({ name, type }) => name === field && type === TYPES.document)
    ?.bytes;
}

function valueOf({ type, bytes }: Element): unknown {
  if (type === TYPES.document) return decodeExactly(bytes);
  if (type === TYPES.array) return elementsOf(bytes).map(valueOf);
  const alone = Buffer.concat([Buffer.of(0, 0, 0, 0, type, 0), bytes, Buffer.of(0)]);
  alone.writeInt32LE(alone.length);
  const value: unknown = BSON.deserialize(alone, EXACT)[''];
  if (type !== TYPES.date || !Number.isNaN(Number(value))) return value;
  // BSON's dates reach further than JavaScript's.
  return Object.assign(new Date(0), { getTime: () => Number(alone.readBigInt64LE(6)) });
}

export function decodeExactly(bson: Uint8Array): Fields {
  return new Map(elementsOf(bson).map((element) => [element.name, valueOf(element)]));
}
