import { BSON } from 'mongodb';
import {
  checkSchema,
  expandKeys,
  linkSchema,
  parseJson,
  readAll,
  serveDocuments,
  Validator,
} from './index.js';

const STORE = 'http://schema-store/db';

/** Each schema refers to the next, until the last. */
const chain = (others: number) =>
  linkSchema(`${STORE}/0#`, async (address) => {
    const at = Number(address.split('/').pop());
    return at < others ? { properties: { a: { $ref: `${STORE}/${at + 1}#` } } } : {};
  });

async function check(schema: object, value: unknown) {
  const linked = await linkSchema(`${STORE}/a#`, async () => schema);
  return new Validator(linked).faultsOf(JSON.stringify(value));
}

/** Each schema that looks at a text takes a step, and one more for every 20 characters. */
const checkText = (schemas: number) => (length: number) =>
  check({ allOf: Array(schemas - 1).fill({}) }, 'x'.repeat(length));

/** The collection's binding and the schema's own root are the first two levels. */
function checkThrough(levels: number) {
  const links = Array.from({ length: levels - 3 }, (_, at) => ({
    $ref: `#/definitions/${at + 1}`,
  }));
  return check({ $ref: '#/definitions/0', definitions: { ...[...links, {}] } }, 1);
}

/** A repeated letter compiles to an instruction each time, and two more. */
function compilePatterns(instructions: number) {
  const allOf = Array.from({ length: 50 }, (_, at) => ({
    pattern: `${String.fromCodePoint(0x4e00 + at)}{${at ? 998 : instructions - 49_002}}`,
  }));
  checkSchema({ allOf }, `${STORE}/a#`);
}

/** A cursor that gives three raw documents, of this size together. */
function resultOf(bytes: number): any {
  const overhead = BSON.calculateObjectSize({ a: Buffer.alloc(0) });
  const sizes = [12_000_000, 12_000_000, bytes - 24_000_000];
  const batches = sizes.map((size) => [BSON.serialize({ a: Buffer.alloc(size - overhead) })]);
  return {
    hasNext: () => batches.length > 0,
    readBufferedDocuments: () => batches.pop(),
    close() {},
  };
}

test.each<[string, number, string, (size: number) => unknown]>([
  ['levels of JSON', 100, '100 levels', (n) => parseJson('['.repeat(n) + ']'.repeat(n))],
  // The array is a value too.
  ['values of JSON', 2_000_000, '2000000 values', (n) => parseJson(`[${'"",'.repeat(n - 2)}""]`)],
  [
    'parts of a dotted name',
    100,
    '100 parts',
    (n) => expandKeys({ [Array(n).fill('a').join('.')]: 1 }),
  ],
  [
    'characters of a pattern',
    1000,
    '1000 characters',
    (n) => checkSchema({ pattern: 'a'.repeat(n) }, `${STORE}/a#`),
  ],
  ['bytes of a result', 32 * 2 ** 20, '32 MiB', (n) => readAll(resultOf(n))],
  ['schemas that one draws on', 100, '100 others', chain],
  // One character more takes step 10,000,001.
  ['characters that 100 schemas check', 1_999_979, 'too much work', checkText(100)],
  // Here each character costs ten steps and is granted five, above the first 200,000.
  ['characters that 200 schemas check', 39_961, 'too much work', checkText(200)],
  ['levels of a check', 400, 'too much work', checkThrough],
  ['instructions of all patterns', 50_000, 'too complex', compilePatterns],
])('%s end at %i', async (_what, limit, cause, attempt) => {
  await expect(async () => attempt(limit + 1)).rejects.toThrow(cause);
  await attempt(limit);
});

test('a check names its first 100 faults', async () => {
  expect(await check({ items: { type: 'string' } }, Array(101).fill(0))).toHaveLength(100);
});

test('a conditional write is tried 50 times on a document that keeps changing', async () => {
  const deleteAtTry = async (tries: number) => {
    const collection: any = {
      findOne: async () => ({ _etag: 'e' }),
      deleteOne: async () => ({ deletedCount: Number(--tries === 0) }),
    };
    const request: any = { method: 'DELETE', query: [], headers: { 'if-match': 'e' } };
    return (await serveDocuments(collection, 'a', request)).status;
  };
  expect([await deleteAtTry(50), await deleteAtTry(51)]).toEqual([204, 409]);
});
