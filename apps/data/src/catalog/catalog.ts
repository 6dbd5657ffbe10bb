import { Inject, Injectable } from '@nestjs/common';
import { InjectConnection } from '@nestjs/mongoose';
import { LRUCache } from 'lru-cache';
import type { Collection, Db, Document } from 'mongodb';
import type { Connection } from 'mongoose';
import { SETTINGS, type Settings } from '#config';
import {
  byId,
  ETAG_POLICIES,
  EXACT_VALUES,
  RestError,
  unescapeKeys,
  type EtagPolicy,
  type Fields,
} from '#mongo-rest';
import { MetadataCache } from './metadata-cache.js';
import {
  isReservedCollection,
  isReservedDatabase,
  isValidCollectionName,
  isValidDatabaseName,
  PROPERTIES,
  propertiesId,
} from './names.js';

/** A collection or, with an empty collection name, a database. */
export interface Container {
  database: string;
  collection: string;
}

export interface Properties {
  /** Absent if none were ever stored. */
  own?: Fields;
  /** The database's. */
  inherited?: Fields;
}

/** The first that names a policy decides. */
export function etagPolicyOf(
  key: string,
  ...sources: (Fields | undefined)[]
): EtagPolicy | undefined {
  const names = sources.map((source) => String(source?.[key]).toUpperCase());
  return names.find((name): name is EtagPolicy => ETAG_POLICIES.includes(name as EtagPolicy));
}

/** Users' databases and collections, and the properties stored with them. */
@Injectable()
export class Catalog {
  /** The driver resolves all its options anew for each handle that it makes. */
  private readonly handles = new LRUCache<string, Collection>({ max: 1000 });

  constructor(
    @InjectConnection() private readonly connection: Connection,
    private readonly cache: MetadataCache,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  checkNames({ database, collection }: Container): void {
    if (isReservedDatabase(database, this.settings.databaseName)) {
      throw new RestError(403, `The database ${database} is reserved.`);
    }
    if (isReservedCollection(collection))
      throw new RestError(403, `The collection ${collection} is reserved.`);
    if (!isValidDatabaseName(database)) {
      throw new RestError(
        400,
        'A database name has up to 63 bytes, and no space, NUL or any of / \\ . " $',
      );
    }
    if (!isValidCollectionName(collection)) {
      throw new RestError(
        400,
        'A collection name has no $ or NUL, and dots only between other characters.',
      );
    }
  }

  /** The one way to a user's database, and it never leads to Almanac's own. */
  database(database: string): Db {
    this.checkNames({ database, collection: '' });
    return this.connection.getClient().db(database);
  }

  collection({ database, collection }: Container): Collection {
    const key = `${database}/${collection}`;
    const handle = this.handles.get(key) ?? this.database(database).collection(collection);
    this.handles.set(key, handle);
    return handle;
  }

  /** One of this service's own, which no mount reaches. */
  ownCollection<Stored extends Document>(name: string): Collection<Stored> {
    return this.connection.getClient().db(this.connection.name).collection(name);
  }

  async databaseNames(): Promise<string[]> {
    const { databases } = await this.connection
      .getClient()
      .db()
      .admin()
      .listDatabases({ nameOnly: true });
    return databases
      .map(({ name }) => name)
      .filter((name) => !isReservedDatabase(name, this.settings.databaseName))
      .sort();
  }

  async collectionNames(database: string): Promise<string[]> {
    const collections = await this.database(database)
      .listCollections({}, { nameOnly: true })
      .toArray();
    return collections
      .map(({ name }) => name)
      .filter((name) => !isReservedCollection(name))
      .sort();
  }

  async exists({ database, collection }: Container): Promise<boolean> {
    const filter = collection === '' ? {} : { name: collection };
    const found = await this.database(database)
      .listCollections(filter, { nameOnly: true })
      .toArray();
    return found.length > 0;
  }

  async stored({ database, collection }: Container): Promise<Fields | undefined> {
    const properties = await this.collection({ database, collection: PROPERTIES }).findOne(
      byId(propertiesId(collection)),
      EXACT_VALUES,
    );
    return properties ? unescapeKeys(properties) : undefined;
  }

  /** Throws a 404 if the container does not exist. */
  propertiesFor(container: Container, isFresh: boolean): Promise<Properties> {
    const load = (): Promise<Properties> => this.load(container);
    return isFresh
      ? load()
      : this.cache.get(['properties', container.database, container.collection], load);
  }

  private async load({ database, collection }: Container): Promise<Properties> {
    const parent = { database, collection: '' };
    const [exists, own, inherited] = await Promise.all([
      this.exists({ database, collection }),
      this.stored({ database, collection }),
      this.stored(parent),
    ]);
    if (exists) return { own, inherited };
    const missing = (await this.exists(parent))
      ? `collection ${collection}`
      : `database ${database}`;
    throw new RestError(404, `The ${missing} does not exist. A PUT creates it.`);
  }
}
