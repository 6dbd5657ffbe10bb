import { jest } from '@jest/globals';
import mongoose, { mongo, type Connection } from 'mongoose';
import { startInfrastructure, type Infrastructure } from '#testing';
import { TextFiles } from './text-files.js';

const BLOCKS: any = [{ kind: 'paragraph', text: 'é'.repeat(200_000) }];
let infrastructure: Infrastructure<'database'>, connection: Connection, texts: TextFiles;

beforeAll(async () => {
  infrastructure = await startInfrastructure(['database']);
  connection = await mongoose.createConnection(infrastructure.env.MONGODB_URI).asPromise();
  texts = new TextFiles(connection);
}, 120_000);
afterEach(() => jest.restoreAllMocks());
afterAll(async () => {
  await connection?.close();
  await infrastructure?.stop();
});

const chunkCount = () => connection.collection('texts.chunks').countDocuments();

function beforeSecondChunk(interfere: () => Promise<unknown>) {
  const { insertOne } = mongo.Collection.prototype;
  jest.spyOn(mongo.Collection.prototype, 'insertOne').mockImplementation(async function (document) {
    if (document.n === 1) await interfere();
    return insertOne.call(this, document);
  });
}

test('a write that is cut short is pruned with the next', async () => {
  const kept = await texts.write('a', 1, BLOCKS);
  beforeSecondChunk(() => Promise.reject(new Error('crash')));
  await expect(texts.write('a', 1, BLOCKS)).rejects.toThrow('crash');
  expect(await chunkCount()).toBe(3);
  await texts.prune('a', 1, kept);
  expect([await chunkCount(), await texts.read(kept)]).toEqual([2, BLOCKS]);
  await texts.prune('a', 1);
});

test('a write that is pruned midway fails, and leaves nothing', async () => {
  beforeSecondChunk(() => texts.prune('b', 1));
  await expect(texts.write('b', 1, BLOCKS)).rejects.toMatchObject({ code: 'conflict' });
  expect(await chunkCount()).toBe(0);
});
