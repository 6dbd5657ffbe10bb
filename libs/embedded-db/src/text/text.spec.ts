import fc from 'fast-check';
import { idsOf, numbered, refusal, useDatabase } from '../../test/harness.js';

const harness = useDatabase();
const score = { $meta: 'textScore' } as const;
let notes: any;

beforeAll(async () => {
  notes = await harness.collection([
    { _id: 1, title: 'paper', body: 'Running the café' },
    { _id: 2, title: 'Coffee shops', body: ['papers', 'a shop for coffee'] },
    { _id: 3, title: 'casas', language: 'spanish', other: 'paper' },
  ]);
  await notes.createIndex({ title: 'text', body: 'text' }, { weights: { title: 10 } });
});

it.each<[string, number[]]>([
  ['PAPERS', [1, 2]],
  ['runs', [1]],
  ['cafe', [1]],
  ['the', []],
  ['paper -shop', [1]],
  ['"coffee shop" paper', [2]],
  ['paper -"for coffee"', [1]],
  ['-paper', []],
])('finds %s', async ($search, ids) => {
  expect(await idsOf(notes.find({ $text: { $search } }).sort({ _id: 1 }))).toEqual(ids);
});

it("stems in a document's own language", async () => {
  expect(await idsOf(notes.find({ $text: { $search: 'casa', $language: 'es' } }))).toEqual([3]);
});

it('scores by weight, in queries and through pipelines', async () => {
  const filter = { $text: { $search: 'paper' } };
  expect(await notes.find(filter).project({ body: 0, score }).sort({ score }).toArray()).toEqual([
    { _id: 1, title: 'paper', score: 11 },
    { _id: 2, title: 'Coffee shops', score: 1 },
  ]);
  const pipeline = [
    { $match: filter },
    { $unwind: '$body' },
    { $unset: 'title' },
    { $sort: { score } },
    { $project: { score } },
  ];
  expect((await notes.aggregate(pipeline).toArray()).map((note: any) => note.score)).toEqual([
    11, 1, 1,
  ]);
});

it('lists the index as MongoDB does, and keeps it across a restart', async () => {
  await harness.restart();
  await notes.createIndex({ title: 'text', body: 'text' }, { weights: { title: 10 } });
  expect((await notes.indexes())[1]).toMatchObject({
    key: { _fts: 'text', _ftsx: 1 },
    weights: { body: 1, title: 10 },
  });
  const { executionStats } = await notes.find({ $text: { $search: 'run' } }).explain();
  expect(executionStats).toMatchObject({ nReturned: 1, totalDocsExamined: 1 });
});

it('refuses what has no meaning', async () => {
  const plain = await harness.collection([{}]);
  await expect(plain.findOne({ $text: { $search: 'a' } })).rejects.toEqual(refusal(27));
  await expect(notes.findOne({}, { projection: { score } })).rejects.toEqual(refusal(40218));
  await expect(notes.createIndex({ other: 'text' })).rejects.toEqual(refusal(85));
  await expect(notes.insertOne({ language: 'klingon' })).rejects.toEqual(refusal(17262));
});

it('finds the same through the index as by a scan, after writes', async () => {
  const text = fc
    .array(fc.constantFrom('cat', 'Cats', 'dog', '-dog', 'the', '"', 'été', 'ete'), {
      maxLength: 4,
    })
    .map((words) => words.join(' '));
  const texts = fc.sample(text, { seed: 2, numRuns: 40 });
  const collection = await harness.collection(
    numbered(30, (n) => ({ deep: [{ text: texts[n] }] })),
  );
  await collection.createIndex({ '$**': 'text' });
  await collection.updateMany({ _id: { $lt: 5 } }, { $set: { deep: 'dog' } });
  await collection.deleteOne({ $text: { $search: 'cat' } });
  let found = 0;
  for (const $search of texts) {
    const find = (filter: object) => idsOf(collection.find(filter).sort({ _id: 1 }));
    const indexed = await find({ $text: { $search } });
    // No index narrows a pattern here, so this is a scan.
    expect(indexed).toEqual(await find({ $or: [{ $text: { $search } }, { _id: /none/ }] }));
    found += indexed.length;
  }
  expect(found).toBeGreaterThan(100);
});
