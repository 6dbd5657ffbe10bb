import { Injectable } from '@nestjs/common';
import type { RestReply } from '#contracts';
import {
  asDocument,
  bodyOf,
  byId,
  checkEtag,
  emptyReply,
  escapeKeys,
  hasCode,
  isBucket,
  isDocument,
  isEtagChecked,
  parameter,
  Presenter,
  readPage,
  renderJson,
  RestError,
  SCHEMA_STORE,
  serveDocuments,
  withEtag,
  type EtagPolicy,
  type Fields,
  type Relation,
} from '#mongo-rest';
import type { Visit } from '../visit.js';
import { Catalog, etagPolicyOf, type Container, type Properties } from './catalog.js';
import { chunksOf, PROPERTIES, propertiesId } from './names.js';

const NAMESPACE_EXISTS = 48;

function mapValues(value: unknown, change: (inner: unknown, key: string) => unknown): unknown {
  if (!isDocument(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, change(inner, key)]));
}

function escaped(value: unknown): unknown {
  return escapeKeys({ value }).value;
}

/** Escapes the `$` keys of stored pipelines, but not the request's own operators and modifiers. */
function escapeValues(body: Fields): unknown {
  return mapValues(body, (value, key) =>
    key.startsWith('$') && key !== '$set'
      ? mapValues(value, (operand) => mapValues(operand, escaped))
      : escaped(value),
  );
}

function relationOf(collection: string): Relation {
  if (collection === '') return 'rh:db';
  if (collection === SCHEMA_STORE) return 'rh:schema-store';
  return isBucket(collection) ? 'rh:bucket' : 'rh:coll';
}

function etagPolicy({ own, inherited }: Properties): EtagPolicy {
  return etagPolicyOf('etagPolicy', own, inherited) ?? 'REQUIRED_FOR_DELETE';
}

/** The root, databases, collections and buckets as resources of their own. */
@Injectable()
export class Containers {
  constructor(private readonly catalog: Catalog) {}

  async read(visit: Visit): Promise<RestReply> {
    const { kind, database } = visit.resource;
    const presenter = new Presenter(visit.request, visit.limits.representation);
    const { own }: Properties =
      database === '' ? {} : await this.catalog.propertiesFor(visit.resource, true);
    if (kind === 'databaseMeta' || kind === 'collectionMeta') {
      if (!own) throw new RestError(404, 'No properties are stored here.');
      return withEtag(presenter.plain({ ...own, _id: '_meta' }), own._etag);
    }
    const names = await (database === ''
      ? this.catalog.databaseNames()
      : this.catalog.collectionNames(database));
    if (kind === 'rootSize' || kind === 'databaseSize')
      return presenter.plain({ _size: names.length });
    return withEtag(await this.list(visit, presenter, names, own), own?._etag);
  }

  async write(visit: Visit): Promise<RestReply> {
    const { request, resource } = visit;
    if (request.method === 'DELETE') return this.drop(visit);
    const { _id, ...given } = asDocument(bodyOf(request));
    const isNew = request.method === 'PUT' && !(await this.catalog.exists(resource));
    const parent = { database: resource.database, collection: '' };
    if (isNew && resource.collection !== '') await this.catalog.propertiesFor(parent, true);
    const policy = isNew
      ? 'OPTIONAL'
      : etagPolicy(await this.catalog.propertiesFor(resource, true));
    const reply = await serveDocuments(
      this.propertiesOf(resource),
      encodeURIComponent(propertiesId(resource.collection)),
      {
        ...request,
        query: [['wm', 'upsert'], ...request.query.filter(([name]) => name === 'checkEtag')],
        body: renderJson(escapeValues(given), 'extended'),
      },
      { etagPolicy: policy },
    );
    if (reply.status >= 300) return reply;
    // Properties come first, so that no document gets in before its schema applies.
    if (isNew && resource.collection !== '') await this.create(resource);
    return { ...reply, status: isNew ? 201 : 200 };
  }

  private async list(
    { request, resource, limits, grant }: Visit,
    presenter: Presenter,
    names: string[],
    own?: Fields,
  ): Promise<RestReply> {
    const { database } = resource;
    const page = readPage(request, limits);
    const shown = names.slice(page.skip, page.skip + page.size);
    const embedded: Partial<Record<Relation, Fields[]>> = {};
    for (const name of presenter.isWrapped ? shown : []) {
      const child =
        database === '' ? { database: name, collection: '' } : { database, collection: name };
      const properties = grant.allowManagementRequests ? await this.catalog.stored(child) : {};
      (embedded[relationOf(child.collection)] ??= []).push({ ...properties, _id: name });
    }
    return presenter.listing({
      type: database === '' ? 'ROOT' : 'DB',
      properties: database === '' ? {} : { ...own, _id: database },
      embedded,
      standard: shown,
      page,
      total: parameter(request, 'count') === undefined ? undefined : names.length,
    });
  }

  private propertiesOf({ database }: Container): ReturnType<Catalog['collection']> {
    return this.catalog.collection({ database, collection: PROPERTIES });
  }

  private async create(container: Container): Promise<void> {
    const { database, collection } = container;
    const db = this.catalog.database(database);
    try {
      await db.createCollection(collection);
    } catch (error) {
      if (!hasCode(error, NAMESPACE_EXISTS)) throw error;
    }
    if (!isBucket(collection)) return;
    await db.collection(chunksOf(collection)).createIndex({ files_id: 1, n: 1 }, { unique: true });
    await db.collection(collection).createIndex({ filename: 1, uploadDate: 1 });
  }

  private async drop({ request, resource }: Visit): Promise<RestReply> {
    const properties = await this.catalog.propertiesFor(resource, true);
    if (isEtagChecked(request, etagPolicy(properties))) checkEtag(request, properties.own?._etag);
    const { collection } = resource;
    const db = this.catalog.database(resource.database);
    if (collection === '') {
      await db.dropDatabase();
    } else {
      // Chunks first: after a crash the bucket is still there, to be deleted again.
      if (isBucket(collection)) await db.dropCollection(chunksOf(collection));
      await db.dropCollection(collection);
      await this.propertiesOf(resource).deleteOne(byId(propertiesId(collection)));
    }
    return emptyReply(204);
  }
}
