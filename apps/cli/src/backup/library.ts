import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { MongoClient } from 'mongodb';
import type { Settings } from '#config';
import { AlmanacError } from '#contracts';
import { readInstance, type Environment } from '#local-servers';
import { WARY_CONNECTIONS } from '#mongo-client';
import { withDataFolder } from '../launcher/borrowed-folder.js';
import { isRunning } from '../launcher/data-folder.js';

const SERVERS_OWN = ['admin', 'config', 'local'];
const CONNECT_LIMIT_MS = 10_000;

/** All that an instance has stored. */
export interface Library {
  client: MongoClient;
  ownDatabase: string;
  /** Those that exist now: Almanac's own, and users'. */
  databases(): Promise<string[]>;
}

type Use<Result> = (library: Library) => Promise<Result>;

export function isInternal(collection: string): boolean {
  return collection.startsWith('system.');
}

/** A MongoDB server may hold other applications' databases, which no mount reaches. */
function belongs(name: string, { mongodbUri, databaseName, data }: Settings): boolean {
  if (SERVERS_OWN.includes(name)) return false;
  if (mongodbUri === undefined || name === databaseName || name === data.aclDatabase) return true;
  return data.mounts.some(({ what }) => {
    const [database = ''] = what.replace(/^\//, '').split('/');
    return database === name || database === '*' || database.includes('{');
  });
}

export async function withLibraryAt<Result>(
  uri: string,
  settings: Settings,
  use: Use<Result>,
): Promise<Result> {
  const client = await MongoClient.connect(uri, {
    ...WARY_CONNECTIONS,
    serverSelectionTimeoutMS: CONNECT_LIMIT_MS,
    readPreference: 'primary',
    readConcern: { level: 'majority' },
    writeConcern: { w: 'majority', journal: true },
  }).catch((error: Error) => {
    throw new AlmanacError('unavailable', `The database cannot be reached: ${error.message}`);
  });
  const databases = async (): Promise<string[]> => {
    const listed = await client.db().admin().listDatabases({ nameOnly: true });
    return listed.databases.map(({ name }) => name).filter((name) => belongs(name, settings));
  };
  try {
    return await use({ client, ownDatabase: settings.databaseName, databases });
  } finally {
    await client.close();
  }
}

/** Holds the data folder, so that Almanac cannot start on it meanwhile. */
export function withStoppedLibrary<Result>(
  env: Environment,
  settings: Settings,
  use: Use<Result>,
): Promise<Result> {
  return withDataFolder(env, settings, async ({ startServer }) =>
    withLibraryAt(settings.mongodbUri ?? (await startServer('database')), settings, use),
  );
}

/** Reaches the library that the environment names, whether Almanac is running or not. */
export function withLibrary<Result>(
  env: Environment,
  settings: Settings,
  use: Use<Result>,
): Promise<Result> {
  const { dataDir, mongodbUri } = settings;
  if (mongodbUri) return withLibraryAt(mongodbUri, settings, use);
  if (isRunning(dataDir)) {
    const uri = readInstance(dataDir)?.connections.MONGODB_URI;
    if (uri) return withLibraryAt(uri, settings, use);
    const message = `Set MONGODB_URI as it is set for the Almanac on ${dataDir}.`;
    throw new AlmanacError('invalid_input', message);
  }
  if (existsSync(join(dataDir, 'database'))) return withStoppedLibrary(env, settings, use);
  const message = `${dataDir} holds no Almanac data. Set ALMANAC_DATA_DIR or MONGODB_URI.`;
  throw new AlmanacError('not_found', message);
}
