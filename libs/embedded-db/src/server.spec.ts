import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import fc from 'fast-check';
import { BSON, BSONSymbol, GridFSBucket } from 'mongodb';
import mongoose from 'mongoose';
import { refusal, useDatabase } from '../test/harness.js';
import { socketUri, startEmbeddedDatabase } from './index.js';
import { MAX_SOCKET_PATH_BYTES } from './limits.js';

const harness = useDatabase();
const nest = (levels: number): object => (levels === 1 ? {} : { a: nest(levels - 1) });

it('serves mongoose', async () => {
  const connection = await mongoose
    .createConnection(socketUri(harness.paths.socketPath), {
      dbName: 'app',
      writeConcern: { w: 'majority', j: true },
      readConcern: { level: 'majority' },
    })
    .asPromise();
  try {
    const schema = new mongoose.Schema(
      { email: { type: String, unique: true }, tags: [String] },
      { timestamps: true },
    );
    const User = connection.model('User', schema);
    await User.init();
    const user = await User.create({ email: 'a@example.com' });
    user.tags.push('x');
    await user.save();
    await expect(User.create({ email: 'a@example.com' })).rejects.toEqual(refusal(11000));
    await User.findOneAndUpdate({ email: 'b@example.com' }, { tags: ['x'] }, { upsert: true });
    expect(await User.find({ tags: 'x' }).sort('-email').select('email -_id').lean()).toEqual([
      { email: 'b@example.com' },
      { email: 'a@example.com' },
    ]);
    expect(await User.syncIndexes()).toEqual([]);
  } finally {
    await connection.close();
  }
});

it('serves GridFS', async () => {
  const bucket = new GridFSBucket(harness.db);
  const bytes = randomBytes(1_000_000);
  const upload = bucket.openUploadStream('file.bin');
  await pipeline(Readable.from([bytes]), upload);
  const download = async (range = {}) =>
    Buffer.concat(await bucket.openDownloadStream(upload.id, range).toArray());
  expect((await download()).equals(bytes)).toBe(true);
  expect(
    (await download({ start: 600_000, end: 600_010 })).equals(bytes.subarray(600_000, 600_010)),
  ).toBe(true);
  await bucket.delete(upload.id);
  expect(await harness.db.collection('fs.chunks').countDocuments()).toBe(0);
});

it('creates, lists and drops', async () => {
  const db = harness.client.db('catalog');
  const databases = async () =>
    (await db.admin().listDatabases()).databases.map(({ name }) => name);
  await Promise.all([db.createCollection('a'), db.createCollection('b')]);
  await db.dropCollection('a');
  expect(await db.listCollections({}, { nameOnly: true }).toArray()).toEqual([
    { name: 'b', type: 'collection' },
  ]);
  await expect(db.collection('a').indexes()).rejects.toEqual(refusal(26));
  await expect(harness.client.db('Catalog').createCollection('a')).rejects.toEqual(refusal(13297));
  expect(await databases()).toContain('catalog');
  await db.dropDatabase();
  expect(await databases()).not.toContain('catalog');
});

it('keeps indexes, and what they know of arrays, across a restart', async () => {
  const collection = await harness.collection([{ a: [1, 9] }]);
  await collection.createIndex({ a: 1 }, { unique: true });
  await harness.restart();
  expect(await collection.countDocuments({ a: { $gt: 8, $lt: 2 } })).toBe(1);
  await expect(collection.insertOne({ a: 9 })).rejects.toEqual(refusal(11000));
});

describe('refusals', () => {
  const update = (statement: object) => ({ findAndModify: 'c', query: {}, ...statement });
  const aggregate = (stage: object) => ({ aggregate: 'c', pipeline: [stage], cursor: {} });

  it.each<[string, object]>([
    ['mapReduce', { mapReduce: 'c' }],
    ['collation', { find: 'c', collation: { locale: 'en', strength: 5 } }],
    ['tailable', { find: 'c', tailable: true }],
    ['snapshot', { find: 'c', readConcern: { level: 'snapshot' } }],
    ['$where', { find: 'c', filter: { $where: 'true' } }],
    ['$near', { find: 'c', filter: { a: { $near: [0, 0] } } }],
    ['lookaround', { find: 'c', filter: { a: /(?=a)/ } }],

    ['$meta', { find: 'c', sort: { a: { $meta: 'indexKey' } } }],
    ['symbol', { find: 'c', filter: { a: new BSONSymbol('a') } }],
    ['$graphLookup', aggregate({ $graphLookup: {} })],
    ['constructor', aggregate({ constructor: {} })],
    ['$function', aggregate({ $project: { a: { $function: {} } } })],
    ['showExpandedEvents', aggregate({ $changeStream: { showExpandedEvents: true } })],
    ['viewOn', { create: 'c', viewOn: 'd' }],
    ['capped', { create: 'c', capped: true }],
    ['hashed', { createIndexes: 'c', indexes: [{ key: { a: 'hashed' }, name: 'a' }] }],
  ])('name the unsupported %s', async (feature, command) => {
    const { message } = await harness.db.command(command).catch((error) => error);
    expect(message).toContain('does not support');
    expect(message).toContain(feature);
  });

  it.each<[object, number]>([
    [{ find: 'c', filter: { $or: [] } }, 2],
    [{ find: 'c', filter: { a: { $in: 1 } } }, 2],
    [{ find: 'c', filter: nest(200) }, 15],
    [{ find: 'c', limit: -1 }, 2],
    [{ find: 'c', filter: 'a' }, 14],
    [{ find: 'c', projection: { a: 1, b: 0 } }, 31254],
    [{ find: 'c', projection: { a: 1, 'a.b': 1 } }, 31249],
    [{ find: 'c$' }, 73],
    [{ insert: 'c', documents: [{}], writeConcern: { w: 2 } }, 2],
    [update({ update: { _id: [1] }, upsert: true }), 53],
    [update({ update: { a: 1, $set: {} } }), 52],
  ])('include invalid command %#', async (command, code) => {
    await expect(harness.db.command(command)).rejects.toEqual(refusal(code));
  });

  it('include transactions', async () => {
    const collection = await harness.collection();
    const attempt = harness.client.withSession((session) =>
      session.withTransaction(() => collection.insertOne({}, { session })),
    );
    await expect(attempt).rejects.toThrow('does not support transactions');
    expect(await collection.countDocuments()).toBe(0);
  });

  it('begin just past the limits of size and depth', async () => {
    const collection = await harness.collection([nest(100)]);
    await expect(collection.insertOne(nest(101))).rejects.toEqual(refusal(15));
    const room = 16 * 2 ** 20 - BSON.calculateObjectSize({ _id: 1, text: '' });
    await collection.insertOne({ _id: 1, text: 'x'.repeat(room) });
    expect((await collection.findOne({ _id: 1 })).text.length).toBe(room);
    await expect(collection.updateOne({ _id: 1 }, { $set: { a: null } })).rejects.toEqual(
      refusal(10334),
    );
  });
});

describe('the wire', () => {
  function message(command: object) {
    const bytes = Buffer.concat([Buffer.alloc(21), BSON.serialize({ ...command, $db: 'test' })]);
    bytes.writeInt32LE(bytes.length, 0);
    bytes.writeInt32LE(2013, 12);
    return bytes;
  }

  async function open() {
    const socket = connect(harness.paths.socketPath);
    await once(socket, 'connect');
    return socket;
  }

  it('takes a message in pieces, and goes on after a malformed one', async () => {
    const socket = await open();
    const reply = async () => BSON.deserialize((await once(socket, 'data'))[0].subarray(21));
    socket.write(message({ ping: 1 }).fill(0x55, 25, 26));
    expect(await reply()).toMatchObject({ ok: 0, codeName: 'InvalidBSON' });
    const answered = reply();
    for (const byte of message({ ping: 1 }))
      await new Promise((resolve) => socket.write(Buffer.of(byte), () => setImmediate(resolve)));
    expect(await answered).toEqual({ ok: 1 });
    socket.destroy();
  });

  it.each([-1, 3, 48_000_001])('hangs up on a message of length %i', async (length) => {
    const socket = await open();
    const bytes = Buffer.alloc(4);
    bytes.writeInt32LE(length);
    socket.write(bytes);
    expect(await socket.toArray()).toEqual([]);
  });

  it('outlives damaged messages', async () => {
    await fc.assert(
      fc.asyncProperty(fc.nat(), fc.nat(255), async (at, byte) => {
        const bytes = message({ find: 'c', filter: { a: { $in: [1, 'x', /y/] } }, limit: 1 });
        bytes[at % bytes.length] = byte;
        const socket = await open();
        expect(String(Buffer.concat(await socket.end(bytes).toArray()))).not.toContain(
          'InternalError',
        );
      }),
      { seed: 1, numRuns: 200 },
    );
    expect(await harness.db.command({ ping: 1 })).toEqual({ ok: 1 });
  });
});

describe('starting', () => {
  const path = (name: string) => join(harness.paths.folder, name);
  const start = (file: string, socket: string) =>
    startEmbeddedDatabase({ file: path(file), socketPath: path(socket) });

  it('keeps the socket and the file private', () => {
    expect(statSync(harness.paths.socketPath).mode & 0o777).toBe(0o600);
    expect(statSync(harness.paths.file).mode & 0o777).toBe(0o600);
  });

  it('takes nothing that is in use or is not its own', async () => {
    writeFileSync(path('notes.sock'), 'my notes');
    new DatabaseSync(path('foreign')).exec('CREATE TABLE t (a)');
    await expect(start('data.sqlite', 'other.sock')).rejects.toThrow('another server is using it');
    await expect(start('other', 'db.sock')).rejects.toThrow('another server is listening');
    await expect(start('other', 'notes.sock')).rejects.toThrow('not a socket');
    await expect(start('notes.sock', 'other.sock')).rejects.toThrow('not a database');
    await expect(start('foreign', 'other.sock')).rejects.toThrow('not an Almanac database');
    const padding = 'x'.repeat(MAX_SOCKET_PATH_BYTES + 1 - path('.sock').length);
    await expect(start('other', `${padding}.sock`)).rejects.toThrow('bytes long');
    await expect(start('other', 'socket')).rejects.toThrow('end in .sock');
    expect(readFileSync(path('notes.sock'), 'utf8')).toBe('my notes');
  });

  it('upgrades a file of format version 1', async () => {
    await (await harness.collection()).insertOne({});
    const before = await harness.db.listCollections().toArray();
    await harness.restart(() => {
      const sql = new DatabaseSync(harness.paths.file);
      sql.exec('ALTER TABLE collections DROP COLUMN options; PRAGMA user_version = 1');
      sql.close();
    });
    await harness.db.createCollection('checked', { validator: { a: 1 } });
    expect(await harness.db.listCollections().toArray()).toEqual([
      ...before,
      expect.objectContaining({ options: { validator: { a: 1 } } }),
    ]);
  });

  it('refuses a newer format', async () => {
    await (await start('newer', 'newer.sock')).close();
    const sql = new DatabaseSync(path('newer'));
    sql.exec('PRAGMA user_version = 99');
    sql.close();
    await expect(start('newer', 'newer.sock')).rejects.toThrow('format version 99');
  });
});
