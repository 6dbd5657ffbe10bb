import { z } from 'zod';
import type { Call } from './call.js';
import { accessScopeSchema, indexedItemSchema, itemRefSchema, revisionSchema } from './search.js';
import { MAX_DESCRIPTION_LENGTH, MAX_TAG_LENGTH, MAX_TITLE_LENGTH } from './text.js';

/** The library's own writing: concepts (`knowledge`), essays, digests and personas. */
export const ARTICLE_TYPES = ['knowledge', 'essay', 'digest', 'persona'] as const;
export const articleTypeSchema = z.enum(ARTICLE_TYPES);
export type ArticleType = z.infer<typeof articleTypeSchema>;

export const MAX_ARTICLE_LENGTH = 200_000;
export const MAX_ARTICLE_SLUG_LENGTH = 80;
const MAX_EXTRA_LENGTH = 20_000;
const MAX_TAGS = 50;
const MAX_RELATED = 100;

function prose(maxLength: number): z.ZodString {
  return z
    .string({ error: ({ input }) => (input === undefined ? 'is required' : 'must be a string') })
    .max(maxLength, { error: `must be at most ${maxLength} characters`, abort: true })
    .refine(
      (text) => text.isWellFormed() && !text.includes('\0'),
      'must be valid Unicode text, with no NUL character',
    );
}

function line(maxLength: number): z.ZodString {
  return prose(maxLength)
    .trim()
    .min(1, 'must not be empty')
    .refine((text) => !/[\p{Cc}\p{Zl}\p{Zp}]/u.test(text), 'must be one line of text');
}

function distinct(item: z.ZodString, max: number): z.ZodArray<z.ZodString> {
  return z
    .array(item, 'must be a list')
    .max(max, `must be at most ${max}`)
    .overwrite((items) => [...new Set(items)]);
}

export const articleSlugSchema = prose(MAX_ARTICLE_SLUG_LENGTH).regex(
  /^[a-z0-9]+(-[a-z0-9]+)*$/,
  'must be lower-case letters and digits, in groups joined by single hyphens',
);
const daySchema = z.iso.date('must be a date in the form YYYY-MM-DD');

/** What a writer may set. Each kind takes its own share of these. */
export const articleFields = {
  title: line(MAX_TITLE_LENGTH),
  /** A persona's one-liner. */
  description: prose(MAX_DESCRIPTION_LENGTH),
  tags: distinct(line(MAX_TAG_LENGTH).toLowerCase(), MAX_TAGS),
  /** Markdown. Items are linked by their pages: `/knowledge/{slug}`, `/videos/{id}` and so on. */
  content: prose(MAX_ARTICLE_LENGTH).overwrite((text) => text.replaceAll(/\r\n?/g, '\n')),
  aiGenerated: z.boolean(),
  /** Front matter that means nothing to Almanac, as JSON, so that an export can give it back. */
  extra: prose(MAX_EXTRA_LENGTH).optional(),
  related: distinct(articleSlugSchema, MAX_RELATED),
  date: daySchema,
  video: z
    .string()
    .regex(/^[\w-]{11}$/, 'must be the id of a YouTube video')
    .nullable(),
  /** A draft is shown to editors alone, and is not indexed. */
  draft: z.boolean(),
  /** The Ollama model that a persona's Modelfiles start from. */
  model: prose(200)
    .regex(/^\w[\w.-]*(\/\w[\w.-]*){0,2}(:\w[\w.-]*)?$/, 'must name a model, such as llama3.2:3b')
    .nullable(),
};

const changesSchema = z.object(articleFields).partial();
export type ArticleChanges = z.infer<typeof changesSchema>;

const { related, date, video, draft, model, ...shared } = articleFields;
const common = { id: articleSlugSchema, ...shared };
const kinds = {
  knowledge: z.object({ type: z.literal('knowledge'), ...common, related }),
  essay: z.object({ type: z.literal('essay'), ...common, date, video, draft }),
  /** A digest's id is its day. */
  digest: z.object({ type: z.literal('digest'), ...common, id: daySchema }),
  persona: z.object({ type: z.literal('persona'), ...common, model }),
};

export const articleInputSchema = z.discriminatedUnion('type', [
  kinds.knowledge,
  kinds.essay,
  kinds.digest,
  kinds.persona,
]);
export type ArticleInput = z.infer<typeof articleInputSchema>;

export const confidenceSchema = z.enum(['high', 'medium', 'low']);
export type Confidence = z.infer<typeof confidenceSchema>;

const stamps = { created: z.iso.datetime(), updated: z.iso.datetime() };

export const articleSchema = z.discriminatedUnion('type', [
  kinds.knowledge.extend({
    ...stamps,
    /** Those of `related` that name another concept that exists now. */
    liveRelated: z.array(z.string()),
    /** The videos, pages and public documents that it links to, and that exist now. */
    sourceCount: z.int(),
    confidence: confidenceSchema,
  }),
  kinds.essay.extend(stamps),
  kinds.digest.extend(stamps),
  kinds.persona.extend(stamps),
]);
export type Article = z.infer<typeof articleSchema>;
export type ArticleOf<Type extends ArticleType> = Extract<Article, { type: Type }>;

const articleRefSchema = z.object({ type: articleTypeSchema, id: z.string().max(200) });
export type ArticleRef = z.infer<typeof articleRefSchema>;

/** A Markdown item of any kind, as search is to know it. */
const writtenItemSchema = indexedItemSchema
  .pick({ title: true, description: true, tags: true, accessTags: true, date: true, url: true })
  .extend({ markdown: z.string() });
export type WrittenItem = z.infer<typeof writtenItemSchema>;

const writtenRefSchema = itemRefSchema.extend({ revision: revisionSchema });
export type WrittenRef = z.infer<typeof writtenRefSchema>;

export const writtenJobSchema = writtenRefSchema.extend({ requestId: z.string() });
export type WrittenJob = z.infer<typeof writtenJobSchema>;

export const articleCalls = {
  'content.putArticle': {
    request: z.object({
      article: articleInputSchema,
      /**
       * With `absent`, one that exists is kept as it is. With `new`, one that was deleted also
       * stays deleted.
       */
      when: z.enum(['always', 'absent', 'new']),
      /** For an import. Otherwise the time of the first write, and of the last that changed it. */
      ...z.object(stamps).partial().shape,
    }),
    reply: z.object({ outcome: z.enum(['created', 'replaced', 'unchanged', 'kept']) }),
  },
  /** Changes the fields given. The caller gives only those that the kind has. */
  'content.patchArticle': {
    request: articleRefSchema.extend({ changes: changesSchema }),
    reply: z.object({}),
  },
  'content.getArticle': {
    request: articleRefSchema.extend({ drafts: z.boolean() }),
    reply: articleSchema,
  },
  /** Essays and digests with the newest first, the others by id. */
  'content.listArticles': {
    request: z.object({
      type: articleTypeSchema,
      drafts: z.boolean(),
      /** Without it, `content` is empty. */
      withContent: z.boolean(),
      since: z.iso.date().optional(),
      limit: z.int().positive().optional(),
      offset: z.int().nonnegative().optional(),
    }),
    reply: z.object({ articles: z.array(articleSchema) }),
    deadlineMs: 30_000,
  },
  'content.countArticles': {
    request: z.object({}),
    reply: z.record(articleTypeSchema, z.int()),
  },
  'content.deleteArticle': { request: articleRefSchema, reply: z.object({}) },
  /** Those of the items that can be read now. A post is named by its slug, as in a link. */
  'content.findItems': {
    request: z.object({ refs: z.array(itemRefSchema), scope: accessScopeSchema }),
    reply: z.object({ refs: z.array(itemRefSchema) }),
  },
  /** Gives the item while this very revision is due. */
  'content.beginIndexing': {
    request: writtenRefSchema,
    reply: z.object({ item: writtenItemSchema.optional() }),
    deadlineMs: 45_000,
  },
  /** With `error`, the revision cannot be indexed and is not tried again. */
  'content.endIndexing': {
    request: writtenRefSchema.extend({ error: z.string().optional() }),
    reply: z.object({}),
    deadlineMs: 45_000,
  },
  'content.indexingStats': { request: z.object({}), reply: z.object({ pending: z.int() }) },
} satisfies Record<string, Call>;
