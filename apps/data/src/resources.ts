import { Inject, Injectable } from '@nestjs/common';
import { SETTINGS, type Settings } from '#config';
import type { RestReply } from '#contracts';
import { isBucket, parameter, RestError, SCHEMA_STORE, serveDocuments } from '#mongo-rest';
import { ACL_COLLECTION, Permissions } from './access/permissions.js';
import { Catalog, etagPolicyOf } from './catalog/catalog.js';
import { Containers } from './catalog/containers.js';
import { serveIndexes } from './catalog/indexes.js';
import { MetadataCache } from './catalog/metadata-cache.js';
import { serveFiles } from './files/files.js';
import { LooseChunks } from './files/loose-chunks.js';
import { runAggregation } from './pipelines/aggregations.js';
import { streamTicket } from './pipelines/streams.js';
import { SchemaStores } from './schemas/schema-stores.js';
import type { CollectionVisit, Served, Visit } from './visit.js';

/** Hands a request to the code for its kind of resource. */
@Injectable()
export class Resources {
  constructor(
    private readonly catalog: Catalog,
    private readonly containers: Containers,
    private readonly schemas: SchemaStores,
    private readonly permissions: Permissions,
    private readonly cache: MetadataCache,
    private readonly looseChunks: LooseChunks,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  async serve(visit: Visit): Promise<Served> {
    const { kind, collection } = visit.resource;
    const { method } = visit.request;
    const takesFile =
      isBucket(collection) && (kind === 'document' ? method === 'PUT' : method === 'POST');
    if (visit.upload && !takesFile) {
      throw new RestError(
        400,
        "Only a POST to a file bucket, or a PUT to one's file, takes a file.",
      );
    }
    const isContainer = kind === 'database' || (kind === 'collection' && method !== 'POST');
    if (isContainer && method !== 'GET')
      return this.cache.changing(() => this.containers.write(visit));
    if (collection === '' || kind === 'collectionMeta') return this.containers.read(visit);
    return this.serveCollection(await this.enter(visit));
  }

  private async enter(visit: Visit): Promise<CollectionVisit> {
    const { request, resource, grant, limits } = visit;
    const isFresh = parameter(request, 'nocache') !== undefined;
    const { own, inherited } = await this.catalog.propertiesFor(resource, isFresh);
    const properties = { ...own, _id: resource.collection };
    const policy = {
      ...grant.policy,
      limits,
      properties,
      etagPolicy: etagPolicyOf('etagDocPolicy', own, inherited),
    };
    return { ...visit, collection: this.catalog.collection(resource), properties, policy };
  }

  private serveCollection(visit: CollectionVisit): Promise<Served> | Served {
    const { allowedStages } = this.settings.data;
    switch (visit.resource.kind) {
      case 'indexes':
      case 'index':
        return serveIndexes(visit);
      case 'aggregation':
        return runAggregation(visit, allowedStages);
      case 'stream':
        return streamTicket(visit);
      default:
        return isBucket(visit.resource.collection)
          ? serveFiles(visit, this.looseChunks)
          : this.serveDocuments(visit);
    }
  }

  private async serveDocuments(visit: CollectionVisit): Promise<RestReply> {
    const { request, resource, collection, policy } = visit;
    const isStore = resource.collection === SCHEMA_STORE;
    const isAcl =
      resource.collection === ACL_COLLECTION &&
      resource.database === this.settings.data.aclDatabase;
    const hasBody = request.method !== 'GET' && request.method !== 'DELETE';
    const serve = async (): Promise<RestReply> =>
      serveDocuments(collection, resource.target, request, {
        ...policy,
        validation: hasBody ? await this.schemas.validationFor(visit) : undefined,
        ...(isStore && this.schemas.storePolicy(resource.database)),
        ...(isAcl && this.permissions.collectionPolicy()),
      });
    return (isStore || isAcl) && request.method !== 'GET' ? this.cache.changing(serve) : serve();
  }
}
