import { z } from 'zod';
import type { Call } from './call.js';
import { principalSchema } from './principal.js';
import { restReplySchema, restRequestSchema } from './rest.js';
import { itemRefSchema, MAX_QUERY_LENGTH, passageHitSchema, PUBLIC_TAG } from './search.js';
import { locatorSchema } from './text.js';

export const DEFAULT_AGENT = 'default';

export const agentIdSchema = z
  .string({ error: 'must be a string' })
  .refine(
    (id) => /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.-]{0,99}$/u.test(id),
    'must be up to 100 letters, digits and _ . -, starting with a letter or digit',
  );

const toolDescription = z.string().max(4000).nullable().default(null);

export const agentOptionsSchema = z.strictObject({
  max_tokens_to_sample: z.int().min(1).max(1_000_000).default(4000),
  temperature: z.number().min(0).max(1).default(0.3),
  top_k: z.int().min(0).max(10_000).default(250),
  top_p: z.number().min(0).max(1).default(1),
  modelId: z.string().min(1).max(500).nullable().default(null),
  relevantsNumCandidates: z.int().min(1).max(10_000).default(200),
  relevantsLimit: z.int().min(1).max(100).default(5),
  historyLimit: z.int().min(0).max(100).default(3),
  userPromptMaxChars: z.int().positive().nullable().default(1000),
  agenticMode: z.boolean().default(false),
  maxAgentIterations: z.int().min(1).max(20).default(5),
  streamThinkingEvents: z.boolean().default(true),
  extendedThinking: z.boolean().default(false),
  compactSearch: z.boolean().default(false),
  searchAndFetchPreamble: z.boolean().default(false),
  agenticContextManagement: z.boolean().default(false),
  collaborative: z.boolean().default(false),
  askDesc: toolDescription,
  showDesc: toolDescription,
  deckView: z.boolean().default(false),
});
export type AgentOptions = z.infer<typeof agentOptionsSchema>;

/** Fields of the client's own are kept. */
export const agentSchema = z.looseObject({
  _id: agentIdSchema,
  template: z
    .string('is required, as a string')
    .min(1)
    .max(50_000, 'must be at most 50000 characters'),
  welcome: z.string().max(4000).nullish(),
  hintQuestions: z.array(z.string().max(1000)).max(50).default([]),
  private: z.boolean().default(false),
  tags: z.array(z.string().min(1).max(200)).max(200).default([]),
  options: agentOptionsSchema.prefault({}),
  mcp: z.object({ description: z.string().max(4000).nullish() }).prefault({}),
});
export type Agent = z.infer<typeof agentSchema>;

/** What an agent may retrieve for one caller. */
const agentScopeSchema = z.object({
  anyTag: z.array(z.string()),
  /** An item must carry the tag `public` as well. */
  publicOnly: z.boolean(),
});
export type AgentScope = z.infer<typeof agentScopeSchema>;

export function isInAgentScope(tags: string[], { anyTag, publicOnly }: AgentScope): boolean {
  return tags.some((tag) => anyTag.includes(tag)) && (!publicOnly || tags.includes(PUBLIC_TAG));
}

/** A passage that an answer or a tool's result rests on. */
export const citationSchema = itemRefSchema.extend({
  n: z.int().describe('The text refers to it as `[n]`.'),
  title: z.string(),
  filename: z.string().optional().describe('Of an uploaded document.'),
  locator: locatorSchema.describe('The second, page or heading at which the passage stands.'),
  url: z.string().describe('The original, opened at that second or page.'),
  position: z.int().describe('Its place in the item, from 0.'),
  text: z.string().describe('The passage.'),
});
export type Citation = z.infer<typeof citationSchema>;

const storedPassageSchema = passageHitSchema.pick({ position: true, text: true, locator: true });
const catalogItemSchema = passageHitSchema.pick({
  type: true,
  id: true,
  title: true,
  url: true,
  file: true,
});
export type CatalogItem = z.infer<typeof catalogItemSchema>;

const scope = agentScopeSchema;
/** An absent principal is an anonymous caller. */
const agentUse = z.object({ agent: z.string(), principal: principalSchema.optional() });

/**
 * A call that names an agent fails with `not_found` if there is none, and with `unauthenticated`
 * or `forbidden` if the caller may not use it.
 */
export const agentCalls = {
  /** `target` is the path segment after `/agents`, still encoded. */
  'chat.serveAgents': {
    request: z.object({
      request: restRequestSchema,
      target: z.string().optional(),
      principal: principalSchema.optional(),
    }),
    reply: restReplySchema,
  },
  'chat.resolveAgent': { request: agentUse, reply: z.object({ agent: agentSchema, scope }) },
  'chat.searchAs': {
    request: agentUse.extend({
      text: z.string().max(MAX_QUERY_LENGTH),
      limit: z.int().min(1).max(100),
    }),
    reply: z.object({ hits: z.array(passageHitSchema) }),
  },
  /** The agent's tools for an MCP client, except `api`, whose content only the gateway has. */
  'chat.listTools': {
    request: agentUse,
    reply: z.object({
      tools: z.array(
        z.object({
          name: z.string(),
          description: z.string(),
          /** A JSON Schema of type `object`. */
          inputSchema: z.record(z.string(), z.unknown()),
        }),
      ),
    }),
  },
  /** An unknown tool is `not_found`. Bad arguments and unknown files give `isError`. */
  'chat.callTool': {
    request: agentUse.extend({ name: z.string(), args: z.record(z.string(), z.unknown()) }),
    reply: z.object({ text: z.string(), isError: z.boolean() }),
    deadlineMs: 30_000,
  },

  /** A run of the passages of the newest item in scope with this file name or reference. */
  'search.readItem': {
    request: z.object({
      scope,
      item: z.union([z.object({ filename: z.string() }), itemRefSchema]),
      skip: z.int().nonnegative(),
      limit: z.int().min(1).max(100),
    }),
    reply: z.object({
      item: catalogItemSchema,
      passageCount: z.int(),
      passages: z.array(storedPassageSchema),
    }),
  },
  /** What lies directly in a folder. Items that are no files lie in `@<type>/`. */
  'search.listFolder': {
    request: z.object({
      scope,
      path: z.string(),
      skip: z.int().nonnegative(),
      limit: z.int().min(1).max(1000),
    }),
    reply: z.object({
      folders: z.array(z.string()),
      items: z.array(catalogItemSchema),
      total: z.int(),
    }),
  },
  /** How near each of `others` is to `text`. Nothing, if the embedder cannot tell. */
  'search.compare': {
    request: z.object({ text: z.string(), others: z.array(z.string()).max(32) }),
    reply: z.object({ cosines: z.array(z.number()).optional() }),
    deadlineMs: 30_000,
  },
  /** The most used first. */
  'search.listTags': {
    request: z.object({ scope }),
    reply: z.object({ tags: z.array(z.object({ tag: z.string(), count: z.int() })) }),
  },
} satisfies Record<string, Call>;
