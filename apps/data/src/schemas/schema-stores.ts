import { Injectable, type OnModuleInit } from '@nestjs/common';
import { ObjectId, type Collection } from 'mongodb';
import {
  bsonTypeOf,
  checkSchema,
  decodeSegment,
  DRAFT_04,
  escapeKeys,
  fieldOf,
  isDocument,
  linkSchema,
  renderJson,
  RestError,
  SCHEMA_STORE,
  unescapeKeys,
  Validator,
  type DocumentPolicy,
  type Fields,
  type LinkedSchema,
  type Schema,
  type Validation,
} from '#mongo-rest';
import { Catalog } from '../catalog/catalog.js';
import { MetadataCache } from '../catalog/metadata-cache.js';
import type { CollectionVisit } from '../visit.js';

const STORE_ADDRESS = /^https?:\/\/schema-store\/([^/]+)\/([^/#]+)#?$/;
/** Longer than any request, so that only a copy left by a crash is this old. */
const SCRATCH_LIFE_MS = 600_000;

function addressOf(database: string, id: unknown): string {
  return `https://schema-store/${encodeURIComponent(database)}/${encodeURIComponent(String(id))}#`;
}

/** In plain JSON. The address that its author gave it stays the base of its references. */
function toSchema(stored: Fields): Schema {
  const { id, authoredId, ...schema } = JSON.parse(renderJson(unescapeKeys(stored))) as Fields;
  return (authoredId === undefined ? schema : { ...schema, id: authoredId }) as Schema;
}

function toStored(database: string, given: Fields): Fields {
  const { _id = new ObjectId(), id, $schema, ...rules } = unescapeKeys(given);
  if (typeof _id !== 'string' && bsonTypeOf(_id) !== 'ObjectId') {
    throw new RestError(400, "A schema's _id must be a string or an ObjectId.");
  }
  const isAuthored = id !== undefined && !(typeof id === 'string' && STORE_ADDRESS.test(id));
  const stored = {
    _id,
    $schema: $schema === DRAFT_04.replace('http', 'https') ? $schema : DRAFT_04,
    id: addressOf(database, _id),
    ...rules,
    ...(isAuthored && { authoredId: id }),
  };
  checkSchema(toSchema(stored), stored.id);
  return escapeKeys(stored);
}

/** The current form of the binding, and those in the older `checkers`. */
function bindingsOf({ jsonSchema, checkers }: Fields): unknown[] {
  const older = (Array.isArray(checkers) ? checkers : []).filter(
    (checker) => fieldOf(checker, 'name') === 'jsonSchema',
  );
  return [jsonSchema, ...older.map((checker) => fieldOf(checker, 'args') ?? {})].filter(
    (binding) => binding !== undefined && binding !== null,
  );
}

function violation({ request }: CollectionVisit, schemaId: unknown, faults: string[]): RestError {
  const count = faults.length > 1 ? [`#: ${faults.length} schema violations found`] : [];
  const message = `${['schema check failed', ...count, ...faults].join(', ')} (schema ${String(schemaId)})`;
  return new RestError(400, message, {}, { _links: { self: { href: request.path } } });
}

/** Each database's `_schemas`, and the collections that are bound to them. */
@Injectable()
export class SchemaStores implements OnModuleInit {
  constructor(
    private readonly catalog: Catalog,
    private readonly cache: MetadataCache,
  ) {}

  get scratch(): Collection {
    return this.catalog.ownCollection('patchTrials');
  }

  async onModuleInit(): Promise<void> {
    const oldest = ObjectId.createFromTime((Date.now() - SCRATCH_LIFE_MS) / 1000);
    await this.scratch.deleteMany({ _id: { $lt: oldest } });
  }

  storePolicy(database: string): DocumentPolicy {
    return {
      relation: 'rh:schema',
      putMode: 'upsert',
      prepare: (given) => toStored(database, given),
      present: unescapeKeys,
    };
  }

  async validationFor(visit: CollectionVisit): Promise<Validation | undefined> {
    const bindings = bindingsOf(visit.properties);
    if (bindings.length === 0) return undefined;
    const validators = await Promise.all(
      bindings.map(
        async (binding) => new Validator(await this.bound(binding, visit.resource.database)),
      ),
    );
    return {
      scratch: this.scratch,
      allowsBulkPatch: bindings.every((binding) => fieldOf(binding, 'skipNotSupported') === true),
      check: (document) => {
        const json = renderJson(document);
        for (const [index, validator] of validators.entries()) {
          const faults = validator.faultsOf(json);
          if (faults.length > 0)
            throw violation(visit, fieldOf(bindings[index], 'schemaId'), faults);
        }
      },
    };
  }

  private async bound(binding: unknown, ownDatabase: string): Promise<LinkedSchema> {
    const { schemaId, schemaStoreDb = ownDatabase } = isDocument(binding)
      ? binding
      : ({} as Fields);
    try {
      if (schemaId === undefined) throw new RestError(400, 'Its binding names no schemaId.');
      const address = addressOf(String(schemaStoreDb ?? ownDatabase), schemaId);
      return await this.cache.get(['schema', address], () =>
        linkSchema(address, (wanted) => this.read(wanted)),
      );
    } catch (error) {
      if (!(error instanceof RestError)) throw error;
      throw new RestError(500, `This collection's schema cannot be used. ${error.message}`);
    }
  }

  private async read(address: string): Promise<Schema | undefined> {
    const [, database, id] = STORE_ADDRESS.exec(address)?.map(decodeSegment) ?? [];
    if (database === undefined || id === undefined) return undefined;
    const ids = ObjectId.isValid(id) ? [id, new ObjectId(id)] : [id];
    const filter: Fields = { _id: { $in: ids } };
    const stored = await this.catalog
      .collection({ database, collection: SCHEMA_STORE })
      .findOne(filter);
    return stored ? toSchema(stored) : undefined;
  }
}
