import type { Collection } from 'mongodb';
import { idsOf, refusal, useDatabase } from '../../test/harness.js';

const database = useDatabase();
const SEARCH = { $text: { $search: 'bees' } };
const score = { $meta: 'textScore' } as const;

test('an upsert takes no $expr, even if it matches', async () => {
  const collection = await database.collection([{ _id: 1, n: 1 }]);
  const [filter, update] = [{ $or: [{ $expr: { $eq: ['$n', 1] } }] }, { $set: { seen: true } }];
  const upsert = { upsert: true };
  await expect(collection.updateOne(filter, update, upsert)).rejects.toEqual(refusal(224));
  await expect(collection.findOneAndUpdate(filter, update, upsert)).rejects.toEqual(refusal(224));
  expect((await collection.updateOne(filter, update)).modifiedCount).toBe(1);
});

test('a text search is alone, has no hint, and binds the fields before the text', async () => {
  const collection = await database.collection([{ _id: 1, shelf: 'a', title: 'bees' }]);
  await collection.createIndex({ shelf: 1, title: 'text', year: 1 });
  const bound = { shelf: 'a', ...SEARCH };
  expect(await idsOf(collection.find(bound))).toEqual([1]);
  await expect(idsOf(collection.find(SEARCH))).rejects.toEqual(refusal(291));
  await expect(idsOf(collection.find(bound).hint('_id_'))).rejects.toEqual(refusal(2, 'hint'));
  await expect(idsOf(collection.find({ $and: [bound, SEARCH] }))).rejects.toEqual(
    refusal(2, 'one'),
  );
});

test("a partial index's filter is at most four levels deep", async () => {
  const collection = await database.collection();
  const deepest = { $and: [{ $or: [{ $and: [{ n: 1 }] }] }] };
  await collection.createIndex({ a: 1 }, { partialFilterExpression: deepest });
  await expect(
    collection.createIndex({ b: 1 }, { partialFilterExpression: { $and: [deepest] } }),
  ).rejects.toEqual(refusal(67, 'deep'));
});

test('a text search under $or needs an index for each branch, and scores what it finds', async () => {
  const collection = await database.collection([
    { _id: 1, title: 'ants', year: 1 },
    { _id: 2, title: 'bees', year: 1 },
  ]);
  await collection.createIndex({ title: 'text' });
  const either = { $or: [{ year: 1 }, SEARCH] };
  for (const filter of [either, { _id: 1, ...either }, { $or: [{ _id: 1 }, either] }]) {
    await expect(collection.findOne(filter)).rejects.toEqual(refusal(291));
  }
  await collection.createIndex({ year: 1 });
  const found = collection.find(either).project({ _id: 1, score }).sort({ score });
  expect(await found.toArray()).toEqual([{ _id: 2, score: 1 }, { _id: 1 }]);
});

test('a partial text index serves only the searches within its filter', async () => {
  const collection = await database.collection([{ _id: 1, title: 'bees', shown: true }]);
  await collection.createIndex({ title: 'text' }, { partialFilterExpression: { shown: true } });
  await expect(collection.findOne(SEARCH)).rejects.toEqual(refusal(291));
  expect(await idsOf(collection.find({ ...SEARCH, shown: true }))).toEqual([1]);
});

test('a field beside the text in an index holds no array', async () => {
  const collection = await database.collection();
  await collection.createIndex({ title: 'text', 'shelf.row': 1 });
  await collection.insertOne({ title: ['bees'], shelf: { row: 1 } });
  await expect(collection.insertOne({ shelf: [{ row: 1 }] })).rejects.toEqual(refusal(201));
});

test("a stream is not resumed from another collection's event", async () => {
  const [own, other] = [await database.collection([{}]), await database.collection([{}])];
  const stream = own.watch([], { maxAwaitTimeMS: 1 });
  await stream.tryNext();
  await own.insertOne({});
  const { _id: resumeAfter } = await stream.next();
  await stream.close();
  await expect(other.watch([], { resumeAfter }).next()).rejects.toEqual(refusal(280));
});

// No document matches, so each is refused for its form alone.
describe('MongoDB refuses', () => {
  let c: Collection<any>;
  beforeAll(async () => {
    c = await database.collection();
    await c.createIndex({ title: 'text' });
  });
  const find =
    (filter: object, options = {}) =>
    () =>
      c.findOne(filter, options);
  const project = (projection: object) => find({ a: 1 }, { projection });
  const schema = ($jsonSchema: object) => find({ $jsonSchema });
  const run =
    (...pipeline: object[]) =>
    () =>
      c.aggregate(pipeline).toArray();
  const update =
    (change: object, options = {}) =>
    () =>
      c.updateOne({ a: 1 }, change, options);
  const upsert = (filter: object, change: object) => () =>
    c.updateOne(filter, change, { upsert: true });
  const index =
    (key: any, options = {}) =>
    async () =>
      (await database.collection()).createIndex(key, options);
  const merge = (options: object) => run({ $merge: { into: 'merged', ...options } });

  test.each<[string, () => Promise<unknown>, number]>([
    ['$text under $nor', find({ $nor: [SEARCH] }), 2],
    ['$text in a second $match', run({ $match: { a: 1 } }, { $match: SEARCH }), 2],
    ['$text with a natural order', find(SEARCH, { sort: { $natural: 1 } }), 2],
    ['a projected score without $text', project({ score }), 40218],
    ['a sort by score without $text', find({}, { sort: { score } }), 40218],
    ['a score in a pipeline without $text', run({ $skip: 1 }, { $set: { score } }), 40218],
    ['an empty $and', find({ $and: [] }), 2],
    ['an operator within $in', find({ a: { $in: [{ $gt: 1 }] } }), 2],
    ['a negative skip', find({}, { skip: -1 }), 2],
    ['$expr within $elemMatch', find({ a: { $elemMatch: { b: 1, $expr: true } } }), 2],
    ['$expr within $pull', update({ $pull: { a: { b: 1, $expr: true } } }), 2],
    ['a projection within a slice', project({ a: { $slice: 1 }, 'a.b': 0 }), 31249],
    [
      'two slices, one within the other',
      project({ 'a.b': { $slice: 1 }, a: { $slice: 1 } }),
      31250,
    ],
    ['a field both whole and by position', project({ a: 1, 'a.$': 1 }), 31250],
    ['two positional projections', project({ 'a.$': 1, 'b.$': 1 }), 31276],
    ['a positional projection with an exclusion', project({ b: 0, 'a.$': 1 }), 31253],
    [
      'a positional projection with $elemMatch',
      project({ 'a.$': 1, b: { $elemMatch: { c: 1 } } }),
      31255,
    ],
    [
      'a positional projection of the new document',
      () =>
        c.findOneAndUpdate(
          { a: 1 },
          { $set: { b: 1 } },
          { projection: { 'a.$': 1 }, returnDocument: 'after' },
        ),
      2,
    ],
    ['$set and $setOnInsert on one field', update({ $set: { b: 1 }, $setOnInsert: { b: 1 } }), 40],
    ['$[] beside a position', update({ $set: { 'a.$[].b': 1, 'a.0.c': 1 } }), 40],
    ['$[] beside $', update({ $set: { 'a.$.b': 1, 'a.$[].c': 1 } }), 40],
    ['an upsert that changes its _id', upsert({ _id: 1 }, { $set: { _id: 2 } }), 66],
    [
      'a replacement upserted by part of an _id',
      () => c.replaceOne({ '_id.a': 1 }, {}, { upsert: true }),
      111,
    ],
    ['a flag in the _id of $group', run({ $group: { _id: { a: 1 } } }), 17390],
    ['$sortByCount by a constant', run({ $sortByCount: 'a' }), 2],
    ['$bucket by a constant', run({ $bucket: { groupBy: 1, boundaries: [0, 2] } }), 2],
    ['a dotted name within an added object', run({ $set: { a: { 'b.c': 1 } } }), 40183],
    ['a computed name in $getField', run({ $set: { a: { $getField: '$b' } } }), 2],
    [
      'a computed name in $unsetField',
      run({ $replaceWith: { $unsetField: { field: '$b', input: {} } } }),
      2,
    ],
    [
      'a $switch without a branch',
      run({ $set: { a: { $switch: { branches: [], default: 1 } } } }),
      40068,
    ],
    ['a field unset twice', run({ $unset: ['a', 'a'] }), 31250],
    ['a $facet within another', run({ $facet: { a: [{ $facet: { b: [{ $skip: 0 }] } }] } }), 40600],
    [
      '$lookup with let and no pipeline',
      run({ $lookup: { from: 'b', localField: 'a', foreignField: 'b', as: 'c', let: {} } }),
      9,
    ],
    ['$merge with let and no pipeline', merge({ let: { a: 1 } }), 51199],
    [
      '$merge that could do nothing',
      merge({ whenMatched: 'keepExisting', whenNotMatched: 'discard' }),
      51189,
    ],
    ['text fields that stand apart', index({ a: 'text', b: 1, c: 'text' }), 67],
    ['a dotted language field', index({ a: 'text' }, { language_override: 'a.b' }), 67],
    ['an index on a $-prefixed field', index({ $id: 1 }), 67],
    ['a compound TTL index', index({ a: 1, b: 1 }, { expireAfterSeconds: 1 }), 67],
    [
      'a negation in a partial index',
      index({ a: 1 }, { partialFilterExpression: { a: { $ne: 1 } } }),
      67,
    ],
    ['type beside bsonType', schema({ type: 'object', bsonType: 'object' }), 2],
    ['a name required twice', schema({ required: ['a', 'a'] }), 14],
    ['an empty enum', schema({ enum: [] }), 2],
    ['a value twice in an enum', schema({ enum: [1, 1] }), 2],
    ['an empty anyOf', schema({ anyOf: [] }), 2],
    ['a negative length', schema({ minLength: -1 }), 2],
    ['a title that is no string', schema({ title: 1 }), 14],
    ['uniqueItems that is no boolean', schema({ uniqueItems: 1 }), 2],
  ])('%s', async (_what, attempt, code) => {
    await expect(attempt()).rejects.toEqual(refusal(code));
  });
});
