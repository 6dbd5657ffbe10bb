import type { Db } from 'mongodb';
import { AlmanacError } from '#contracts';
import { FORMAT_COLLECTION, formatStamps, STAMP_ID } from '#database';
import { readArchive } from './archive.js';
import { databasesIn, readPlace, type ArchivedCollection, type Contents } from './contents.js';
import { decodeExactly, partOf, type Fields } from './exact-bson.js';
import { isInternal, type Library } from './library.js';
import { Loader, write } from './loader.js';

/** Where a database of the archive goes. */
type Target = (database: string) => Db;

async function collectionNames(db: Db): Promise<string[]> {
  const entries = await db.listCollections({}, { nameOnly: true }).toArray();
  return entries.map(({ name }) => name).filter((name) => !isInternal(name));
}

async function refuseOccupied(databases: Db[]): Promise<void> {
  for (const db of databases) {
    if ((await collectionNames(db)).length === 0) continue;
    throw new AlmanacError(
      'conflict',
      `Database ${db.databaseName} is not empty. To discard what is there, add --replace.`,
    );
  }
}

async function empty(db: Db, kept?: string): Promise<void> {
  for (const name of await collectionNames(db)) if (name !== kept) await db.dropCollection(name);
}

function create(db: Db, { collection, description }: ArchivedCollection): Promise<void> {
  const options = partOf(description, 'options');
  return write(db, {
    create: collection,
    ...Object.fromEntries(options ? decodeExactly(options) : []),
  });
}

/** MongoDB lists a simple collation as none, yet gives a new index without one its collection's. */
export function indexesToCreate({ description, indexes }: ArchivedCollection): Fields[] {
  const options = partOf(description, 'options');
  const isCollated = options !== undefined && partOf(options, 'collation') !== undefined;
  return indexes
    .map(decodeExactly)
    .filter((index) => index.get('name') !== '_id_' && !index.has('clustered'))
    .map((index) =>
      isCollated && !index.has('collation') ? index.set('collation', { locale: 'simple' }) : index,
    );
}

async function addIndexes(db: Db, archived: ArchivedCollection): Promise<void> {
  const indexes = indexesToCreate(archived);
  if (indexes.length > 0) await write(db, { createIndexes: archived.collection, indexes });
}

async function load(path: string, target: Target): Promise<void> {
  let loader: Loader | undefined;
  for await (const frame of readArchive(path)) {
    if (frame.kind === 'place') {
      const { database, collection } = readPlace(frame);
      const db = target(database);
      if (loader?.db.databaseName === db.databaseName && loader.collection === collection) continue;
      await loader?.flush();
      loader = new Loader(db, collection);
    } else if (frame.kind === 'document' || frame.kind === 'change') {
      await loader?.add(frame);
    }
  }
  await loader?.flush();
}

export interface Restoration {
  path: string;
  /** From a reading of the whole archive, which has shown it to be sound. */
  contents: Contents;
  replace: boolean;
  /** Called once nothing stands in the way, before the first change to the library. */
  onBegin?(): Promise<void>;
}

export async function restore(library: Library, restoration: Restoration): Promise<void> {
  const { client, ownDatabase } = library;
  const { path, contents, replace } = restoration;
  if (ownDatabase !== contents.ownDatabase && databasesIn(contents).includes(ownDatabase)) {
    const message = `The backup has a user's database named ${ownDatabase}. Change ALMANAC_DATABASE.`;
    throw new AlmanacError('conflict', message);
  }
  const target: Target = (name) => client.db(name === contents.ownDatabase ? ownDatabase : name);
  const archived = databasesIn(contents).map((name) => target(name).databaseName);
  const names = new Set([...(await library.databases()), ...archived]);
  const databases = [...names].map((name) => client.db(name));
  if (!replace) await refuseOccupied(databases);
  await restoration.onBegin?.();

  // No service starts while this mark stands, so a restore that is cut short cannot pass for whole.
  const stamps = formatStamps(client.db(ownDatabase));
  const version = contents.formatVersion;
  await stamps.replaceOne(STAMP_ID, { version, restoring: true }, { upsert: true });
  for (const db of databases) {
    await empty(db, db.databaseName === ownDatabase ? FORMAT_COLLECTION : undefined);
  }
  for (const each of contents.collections) await create(target(each.database), each);
  await load(path, target);
  // Last, since a unique index holds only once all the changes are in.
  for (const each of contents.collections) await addIndexes(target(each.database), each);
  await stamps.replaceOne(STAMP_ID, { version });
}
