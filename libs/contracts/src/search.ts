import { z } from 'zod';
import type { Call } from './call.js';
import { restReplySchema, restRequestSchema } from './rest.js';
import { locatorSchema } from './text.js';

export const ITEM_TYPES = [
  'video',
  'knowledge',
  'essay',
  'digest',
  'persona',
  'post',
  'document',
  'note',
] as const;
export const itemTypeSchema = z.enum(ITEM_TYPES);
export type ItemType = z.infer<typeof itemTypeSchema>;

export const itemRefSchema = z.object({ type: itemTypeSchema, id: z.string().min(1).max(200) });
export type ItemRef = z.infer<typeof itemRefSchema>;

/**
 * Orders the writes to one item. A store keeps the highest revision it has seen, a removal's
 * included, so a slow or repeated job cannot bring older text back.
 */
export const revisionSchema = z.int().positive();
/** Removes an item whose id is never used again. */
export const FINAL_REVISION = Number.MAX_SAFE_INTEGER;

/** What a caller may read: everything, or the items with at least one of these access tags. */
export const accessScopeSchema = z.union([
  z.literal('everything'),
  z.object({ anyTag: z.array(z.string()) }),
]);
export type AccessScope = z.infer<typeof accessScopeSchema>;

/** No access scope holds a personal note. Only this wider form does, for one owner. */
const searchScopeSchema = z.union([
  accessScopeSchema,
  z.object({ library: accessScopeSchema, notesOf: z.string().min(1) }),
]);
export type SearchScope = z.infer<typeof searchScopeSchema>;

export function libraryOf(scope: SearchScope): AccessScope {
  return scope !== 'everything' && 'library' in scope ? scope.library : scope;
}

export const PUBLIC_TAG = 'public';
export const PUBLIC_SCOPE: AccessScope = { anyTag: [PUBLIC_TAG] };

export const MAX_QUERY_LENGTH = 2000;
/** With vectors of up to 4,096 dimensions, this many passages still fit in one bus message. */
export const MAX_PASSAGES_PER_CALL = 32;

const embeddedPassageSchema = z.object({
  /** Its place in the item, from 0. */
  position: z.int().nonnegative(),
  text: z.string().min(1),
  locator: locatorSchema,
  /** Little-endian 32-bit floats, of unit length. */
  vector: z.base64(),
});

/** What may change about an item without embedding it again. */
export const labelsSchema = z.object({
  /** The highest wins, whether it came with a publication or by itself. */
  labelVersion: z.int().positive(),
  title: z.string(),
  tags: z.array(z.string()),
  accessTags: z.array(z.string()),
  /** Only the passages of an item that has this are listed as segments. */
  file: z.object({ filename: z.string(), pathPrefixes: z.array(z.string()) }).optional(),
});
export type Labels = z.infer<typeof labelsSchema>;

export const indexedItemSchema = itemRefSchema.extend({
  ...labelsSchema.partial({ labelVersion: true }).shape,
  revision: revisionSchema,
  description: z.string(),
  date: z.iso.date(),
  /** A path alone is one of this instance. */
  url: z.string().optional(),
  passageCount: z.int().positive(),
});
export type IndexedItem = z.infer<typeof indexedItemSchema>;

const hitSchema = itemRefSchema.extend({
  title: z.string(),
  tags: z.array(z.string()),
  date: z.iso.date(),
  url: z.string().optional(),
  /** Plain text from the passage that matched best. */
  snippet: z.string(),
  locator: locatorSchema,
  score: z.number(),
});
export type Hit = z.infer<typeof hitSchema>;

export const passageHitSchema = hitSchema.omit({ snippet: true }).extend({
  ...labelsSchema.pick({ accessTags: true, file: true }).shape,
  /** The hex id of the stored passage. */
  passageId: z.string(),
  position: z.int(),
  text: z.string(),
  /** The cosine similarity to the query, if both have a vector of the current model. */
  similarity: z.number().optional(),
});
export type PassageHit = z.infer<typeof passageHitSchema>;

const querySchema = z.object({
  text: z.string().max(MAX_QUERY_LENGTH),
  /** Absent means every type. */
  types: z.array(itemTypeSchema).optional(),
  limit: z.int().min(1).max(100),
  scope: accessScopeSchema,
});

/** Passages of one item that an earlier embedder gave their vectors. */
const outdatedSchema = z.object({
  key: z.string(),
  revision: revisionSchema,
  title: z.string(),
  passages: z.array(embeddedPassageSchema.omit({ vector: true })),
});
export type OutdatedPassages = z.infer<typeof outdatedSchema>;

export const embeddingStatusSchema = z.object({
  model: z.string(),
  items: z.int(),
  outdated: z.int().describe('Items that are found by keyword alone until they are embedded anew.'),
});

const hitsSchema = z.object({ hits: z.array(hitSchema) });

export const searchCalls = {
  /** Stores passages, which stay unseen until `search.publish` names their revision. */
  'search.stagePassages': {
    request: itemRefSchema.extend({
      revision: revisionSchema,
      /** The embedder that made the vectors. Vectors of two models are never compared. */
      model: z.string(),
      passages: z.array(embeddedPassageSchema).max(MAX_PASSAGES_PER_CALL),
    }),
    reply: z.object({}),
    deadlineMs: 30_000,
  },
  /** Replaces the item's earlier revision, and answers once the item can be found. */
  'search.publish': { request: indexedItemSchema, reply: z.object({}), deadlineMs: 120_000 },
  /** Takes the item out of the index, along with passages staged up to this revision. */
  'search.remove': {
    request: itemRefSchema.extend({ revision: revisionSchema }),
    reply: z.object({}),
    deadlineMs: 30_000,
  },
  /** May come before the item is published. Answers once the labels are in force. */
  'search.relabel': {
    request: itemRefSchema.extend({ labels: labelsSchema }),
    reply: z.object({}),
    deadlineMs: 30_000,
  },
  /** Leases an item that lacks vectors of this model, if search uses that model too. */
  'search.claimOutdated': {
    request: z.object({ model: z.string() }),
    reply: z.object({ next: outdatedSchema.optional() }),
  },
  /** Stores new vectors and gives the item's next passages. With the last, the vectors take effect. */
  'search.renewVectors': {
    request: outdatedSchema.pick({ key: true, revision: true }).extend({
      model: z.string(),
      passages: z
        .array(embeddedPassageSchema.pick({ position: true, vector: true }))
        .max(MAX_PASSAGES_PER_CALL),
    }),
    reply: z.object({ next: outdatedSchema.optional() }),
    deadlineMs: 120_000,
  },
  'search.embeddingStatus': {
    request: z.object({}),
    reply: embeddingStatusSchema,
    deadlineMs: 2000,
  },
  'search.query': {
    request: querySchema.extend({ hybrid: z.boolean(), scope: searchScopeSchema }),
    reply: hitsSchema,
  },
  /** The best passages, of which several may be of one item. */
  'search.passages': {
    /** An item must also carry a tag of each of the `tagSets`. */
    request: querySchema.extend({ tagSets: z.array(z.array(z.string())).optional() }),
    reply: z.object({ hits: z.array(passageHitSchema) }),
  },
  /** `target` is the path segment after `/textSegments`. */
  'search.serveSegments': {
    request: z.object({
      request: restRequestSchema,
      target: z.string().optional(),
      scope: accessScopeSchema,
    }),
    reply: restReplySchema,
    deadlineMs: 30_000,
  },
  /** Fails with `not_found` when the item is unknown or out of scope. */
  'search.related': {
    request: itemRefSchema.extend({ limit: z.int().min(1).max(20), scope: searchScopeSchema }),
    reply: hitsSchema,
  },
} satisfies Record<string, Call>;
