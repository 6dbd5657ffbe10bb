import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { MongoClient, type MongoClientOptions } from 'mongodb';
import { WARY_CONNECTIONS } from '#mongo-client';
import {
  socketUri,
  startEmbeddedDatabase,
  type EmbeddedDatabase,
  type EmbeddedDatabaseSettings,
} from '../src/index.js';

export function temporaryPaths() {
  const folder = mkdtempSync(join(tmpdir(), 'Almanac db-'));
  return {
    folder,
    file: join(folder, 'data.sqlite'),
    socketPath: join(folder, 'db.sock'),
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}

export function connect(socketPath: string, options: MongoClientOptions = {}) {
  return MongoClient.connect(socketUri(socketPath), {
    ...WARY_CONNECTIONS,
    serverSelectionTimeoutMS: 10_000,
    ...options,
  });
}

/** Runs a server and a client around the tests of the enclosing block. */
export function useDatabase(settings: Partial<EmbeddedDatabaseSettings> = {}) {
  let server: EmbeddedDatabase;
  let created = 0;
  const start = async () => {
    server = await startEmbeddedDatabase({ ...harness.paths, ...settings });
  };
  const harness = {
    paths: undefined as unknown as ReturnType<typeof temporaryPaths>,
    client: undefined as unknown as MongoClient,
    get db() {
      return harness.client.db('test');
    },
    /** A collection that no other test uses. */
    async collection(documents: object[] = []) {
      const collection = harness.db.collection<any>(`c${++created}`);
      if (documents.length > 0) await collection.insertMany(documents);
      return collection;
    },
    async restart(whileDown = () => {}) {
      await server.close();
      whileDown();
      // Lets the driver, which shares this event loop, see its connections close.
      await setTimeout(20);
      await start();
    },
  };
  beforeAll(async () => {
    harness.paths = temporaryPaths();
    await start();
    harness.client = await connect(harness.paths.socketPath);
  });
  afterAll(async () => {
    await harness.client.close();
    await server.close();
    harness.paths.remove();
  });
  return harness;
}

export async function idsOf(cursor: { toArray(): Promise<any[]> }) {
  return (await cursor.toArray()).map(({ _id }) => _id);
}

export function numbered(count: number, fields: (n: number) => object = () => ({})) {
  return Array.from({ length: count }, (_, n) => ({ _id: n, ...fields(n) }));
}

export function refusal(code: number, text = '') {
  return expect.objectContaining({ code, message: expect.stringContaining(text) });
}
