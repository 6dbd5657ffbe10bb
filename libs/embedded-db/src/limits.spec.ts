import { jest } from '@jest/globals';
import { Binary, BSON, BSONRegExp } from 'mongodb';
import { useDatabase } from '../test/harness.js';
import { CursorRegistry } from './cursors/registry.js';
import { checkEffort, checkHeap, metered } from './effort.js';

const harness = useDatabase();
const names = (count: number) => Array.from({ length: count }, (_, at) => `f${at}`);
const fields = (count: number) =>
  Object.fromEntries(names(count).map((name) => [name, 1 as const]));
const fresh = () => harness.collection([{ a: [] }]);
const find = async (filter: object, options = {}) => (await fresh()).findOne(filter, options);
const run = async (pipeline: object[]) => (await fresh()).aggregate(pipeline).toArray();
const unions = (depth: number): object[] =>
  depth ? [{ $unionWith: { coll: 'c', pipeline: unions(depth - 1) } }] : [];

afterEach(() => jest.restoreAllMocks());

async function indexedText() {
  const collection = await fresh();
  await collection.createIndex({ text: 'text' }, { default_language: 'none' });
  return collection;
}

it.each<[string, number, (size: number) => Promise<unknown>]>([
  // The index on _id counts.
  [
    'indexes',
    64,
    async (n) =>
      (await fresh()).createIndexes(names(n - 1).map((name) => ({ key: { [name]: 1 } }))),
  ],
  ['fields of an index', 32, async (n) => (await fresh()).createIndex(fields(n), { name: 'wide' })],
  ['fields of a sort', 32, (n) => find({}, { sort: fields(n) })],
  ['parts of a path', 200, (n) => find({ [names(n).join('.')]: 1 })],
  ['stages', 1000, (n) => run(Array(n).fill({ $skip: 0 }))],
  ['nested pipelines', 20, (n) => run(unions(n))],
  ['variables', 1000, (n) => run([{ $set: { a: { $let: { vars: fields(n), in: 1 } } } }])],
  ['bytes of a pattern', 32_764, (n) => find({ a: new BSONRegExp(`[${'a'.repeat(n - 2)}]`) })],
  ['bytes of a mask', 1024, (n) => find({ a: { $bitsAllSet: new Binary(Buffer.alloc(n)) } })],
  [
    'characters of a search',
    10_000,
    async (n) => (await indexedText()).findOne({ $text: { $search: 'a'.repeat(n) } }),
  ],
  [
    'weights',
    99_999,
    async (n) => (await fresh()).createIndex({ a: 'text' }, { weights: { a: n } }),
  ],
  ['bytes of a database name', 63, (n) => harness.client.db('a'.repeat(n)).createCollection('c')],
  ['bytes of a namespace', 255, (n) => harness.db.createCollection('a'.repeat(n - 'test.'.length))],
])('%s end at %i', async (_what, limit, attempt) => {
  await expect(attempt(limit + 1)).rejects.toThrow(new RegExp(` ${limit}\\b`));
  await attempt(limit);
});

// To reach these edges from within would take seconds.
it.each<[string, number, (size: number) => Promise<unknown>]>([
  [
    'writes of a batch',
    100_000,
    (n) => harness.db.command({ insert: 'c', documents: Array(n).fill({}) }),
  ],
  [
    'elements of padding',
    1_500_000,
    async (n) => (await fresh()).updateOne({}, { $set: { [`a.${n}`]: 1 } }),
  ],
  [
    'words of a document',
    100_000,
    async (n) => (await indexedText()).insertOne({ text: names(n).join(' ') }),
  ],
])('%s are refused past %i', async (_what, limit, attempt) => {
  await expect(attempt(limit + 1)).rejects.toThrow(String(limit));
});

describe('100 MiB', () => {
  const [MIB, COPIES] = [2 ** 20, 99];
  const megabyte = 'x'.repeat(MIB);
  const overhead = BSON.calculateObjectSize({ n: 0, text: '' });
  /** Documents of this size together, as BSON. */
  const documents = (bytes: number) => [
    { $documents: [{ n: { $range: [0, COPIES] }, text: megabyte.slice(overhead) }] },
    { $unwind: '$n' },
    {
      $unionWith: {
        pipeline: [{ $documents: [{ n: 0, text: 'x'.repeat(bytes - COPIES * MIB - overhead) }] }],
      },
    },
  ];
  const count = { $count: 'n' };
  // A group's own state counts too, and so does 64 bytes for each value that it gathers.
  const grouped = 130 + 64 * (COPIES + 1);

  it.each<[string, (bytes: number) => object[]]>([
    ['a sort', (bytes) => [...documents(bytes), { $sort: { n: 1 } }]],
    [
      '$group',
      (bytes) => [
        ...documents(bytes - grouped),
        { $group: { _id: null, all: { $push: '$$ROOT' } } },
      ],
    ],
    ['$facet', (bytes) => [...documents(bytes), { $facet: { all: [count] } }]],
    [
      '$lookup',
      (bytes) => [
        { $documents: [{}] },
        { $lookup: { pipeline: documents(bytes), as: 'all' } },
        { $unwind: '$all' },
      ],
    ],
  ])('is the most that %s holds', async (_stage, pipeline) => {
    const hold = (bytes: number) => harness.db.aggregate([...pipeline(bytes), count]).toArray();
    await expect(hold(100 * MIB + 1)).rejects.toThrow(` ${100 * MIB} `);
    expect(await hold(100 * MIB)).toHaveLength(1);
  });
});

it('work ends once 60% of the heap is in use', () => {
  const using = (used_heap_size: number) => () =>
    checkHeap({ used_heap_size, heap_size_limit: 1000 } as any);
  expect(using(600)).not.toThrow();
  expect(using(601)).toThrow('short of memory');
});

it('work on one document ends after 500 ms of processor time, however long it has waited', () => {
  const clock = jest.spyOn(performance, 'now').mockReturnValue(0);
  const processor = jest.spyOn(process, 'threadCpuUsage');
  const checkAt = (ms: number) => () => {
    clock.mockReturnValue(performance.now() + 60_000);
    processor.mockReturnValue({ user: ms * 1000, system: 0 });
    checkEffort();
  };
  metered(Infinity, () => {
    checkAt(0)();
    expect(checkAt(500)).not.toThrow();
    expect(checkAt(501)).toThrow('500 ms');
  });
});

it('a batch explains its first 1,000 failures, and gives the codes of the rest', async () => {
  const insert = (await harness.collection([{ _id: 1 }])).collectionName;
  const documents = Array(1001).fill({ _id: 1 });
  const { writeErrors } = await harness.db.command({ insert, documents, ordered: false });
  expect(writeErrors.slice(999)).toMatchObject([
    { code: 11000, errmsg: expect.stringContaining('E11000') },
    { code: 11000, errmsg: '' },
  ]);
});

it('text is read as a number up to 6,999 characters', async () => {
  const read = (length: number) =>
    run([{ $project: { n: { $toDouble: '1'.padStart(length, '0') } } }]);
  expect(await read(6999)).toMatchObject([{ n: 1 }]);
  await expect(read(7000)).rejects.toThrow('Cannot convert');
});

describe('cursors', () => {
  const open = (registry: CursorRegistry, neverExpires = false) =>
    registry.add({ neverExpires } as Parameters<CursorRegistry['add']>[0]);

  it('end at 10,000', () => {
    const registry = new CursorRegistry();
    for (let count = 0; count < 10_000; count++) open(registry);
    expect(() => open(registry)).toThrow('10000 cursors');
  });

  it('are closed after ten idle minutes, unless they never expire', () => {
    const clock = jest.spyOn(performance, 'now').mockReturnValue(0);
    const registry = new CursorRegistry();
    const ids = [open(registry), open(registry, true)];
    const openAt = (ms: number) => {
      clock.mockReturnValue(ms);
      registry.removeIdle();
      return ids.map((id) => registry.get(id) !== undefined);
    };
    expect(openAt(600_000)).toEqual([true, true]);
    expect(openAt(600_001)).toEqual([false, true]);
  });
});
