import { BSONRegExp } from 'mongodb';
import { refusal, useDatabase } from '../test/harness.js';

const harness = useDatabase();
const run = (pipeline: object[], options = {}) =>
  harness.db.aggregate([{ $documents: [{}] }, ...pipeline], options).toArray();
const range = (count: number) => ({ $range: [0, count] });
const folding = (initialValue: unknown, step: unknown, times: number) => ({
  $reduce: { input: range(times), initialValue, in: step },
});
const megabyte = folding('x', { $concat: ['$$value', '$$value'] }, 20);

it.each<[string, unknown, number]>([
  ['a huge range', range(2e9), 146],
  ['a doubling string', folding('x', { $concat: ['$$value', '$$value'] }, 99), 10334],
  ['a doubling array', folding(megabyte, ['$$value', '$$value'], 99), 10334],
  ['a deepening array', folding(0, ['$$value'], 9999), 15],
  [
    'a multiplying replacement',
    { $replaceAll: { input: megabyte, find: 'x', replacement: megabyte } },
    146,
  ],
  ['nested loops', folding(0, folding(0, folding(0, 0, 9999), 9999), 9999), 50],
])('ends %s', async (_name, value, code) => {
  await expect(run([{ $set: { value } }])).rejects.toEqual(refusal(code));
});

it('ends a costly pattern over one huge string, and matches a cheap one', async () => {
  const counting = Array.from({ length: 200_000 }, (_, n) => n.toString(2)).join('');
  const collection = await harness.collection([{ text: `${counting}!` }]);
  const text = new BSONRegExp(`${'1[01]{900}'.repeat(20)}[^01!]`);
  await expect(collection.countDocuments({ text })).rejects.toEqual(
    refusal(50, 'regular expression'),
  );
  expect(await collection.countDocuments({ text: /^01/ })).toBe(1);
});

it('refuses to pad an array, step by step, past what a document can hold', async () => {
  const collection = await harness.collection([{ a: [] }]);
  const $set = Object.fromEntries(
    Array.from({ length: 500 }, (_, n) => [`a.${n}000000`, 1]).slice(1),
  );
  await expect(collection.updateOne({}, { $set })).rejects.toEqual(refusal(10334));
});

const explosion = ['a', 'b', 'c'].flatMap((name) => [
  { $set: { [name]: range(2000) } },
  { $unwind: `$${name}` },
]);

it('serves others while a pipeline explodes, until its time is up', async () => {
  let isOver = false;
  const exploding = run([...explosion, { $count: 'n' }], { maxTimeMS: 1500 }).catch((error) => {
    isOver = true;
    return error;
  });
  for (let n = 0; n < 3; n++) await harness.db.command({ ping: 1 });
  expect(isOver).toBe(false);
  expect(await exploding).toEqual(refusal(50));
});

it('bounds what one update multiplies', async () => {
  const collection = await harness.collection([{ a: Array(1000).fill(0) }]);
  await expect(collection.updateOne({}, { $set: { 'a.$[]': 'x'.repeat(1e6) } })).rejects.toEqual(
    refusal(10334),
  );
});
