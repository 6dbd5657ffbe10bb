import { z } from 'zod';
import type { Call } from './call.js';
import { errorEnvelopeSchema } from './errors.js';

export const MAX_BACKFILL = 5000;
export const MAX_OPML_LENGTH = 800_000;

export const subscriptionKindSchema = z.enum(['channel', 'playlist', 'podcast', 'feed']);
export type SubscriptionKind = z.infer<typeof subscriptionKindSchema>;

export const subscriptionStateSchema = z.enum(['active', 'paused', 'blocked', 'failing']);

export const pollResultSchema = z.object({
  at: z.iso.datetime(),
  outcome: z.enum(['new_entries', 'unchanged', 'blocked', 'failed']),
  newEntries: z.int(),
  error: errorEnvelopeSchema.optional(),
});
export type PollResult = z.infer<typeof pollResultSchema>;

/** What anyone may know of a subscription: it holds no address. */
const followingSchema = z.object({
  id: z.string(),
  kind: subscriptionKindSchema,
  state: subscriptionStateSchema,
  /** Of the last poll, or of the block while there is one. */
  lastResult: pollResultSchema.optional(),
  blockedUntil: z.iso.datetime().optional(),
  nextPollAt: z.iso.datetime().optional(),
});
export type Following = z.infer<typeof followingSchema>;

export const entryStateSchema = z.enum(['waiting', 'processing', 'ready', 'failed', 'skipped']);
export type EntryState = z.infer<typeof entryStateSchema>;

const subscriptionSchema = followingSchema.extend({
  url: z.string(),
  name: z.string(),
  paused: z.boolean(),
  backfill: z.int(),
  entries: z.record(entryStateSchema, z.int()),
  lastEntryError: errorEnvelopeSchema.optional(),
  addedAt: z.iso.datetime(),
});
export type Subscription = z.infer<typeof subscriptionSchema>;

export const importResultSchema = z.object({
  title: z.string(),
  url: z.string(),
  status: z.enum(['added', 'duplicate', 'unchecked', 'failed']),
  id: z.string().optional(),
  error: errorEnvelopeSchema.optional(),
});
export type ImportResult = z.infer<typeof importResultSchema>;

const optionsSchema = z.object({
  backfill: z.int().min(0).max(MAX_BACKFILL).optional(),
  paused: z.boolean().optional(),
});
export type SubscriptionOptions = z.infer<typeof optionsSchema>;

const idSchema = z.object({ id: z.string() });

/** How long a call may wait for other hosts. */
export const SUBSCRIPTION_WAIT_MS = 30_000;
const deadlineMs = SUBSCRIPTION_WAIT_MS + 20_000;

export const subscriptionCalls = {
  'ingestion.addSubscription': {
    request: optionsSchema.extend({ url: z.string() }),
    reply: z.object({ subscription: subscriptionSchema, duplicate: z.boolean() }),
    deadlineMs,
  },
  'ingestion.importSubscriptions': {
    request: optionsSchema.extend({ opml: z.string().max(MAX_OPML_LENGTH) }),
    reply: z.object({ results: z.array(importResultSchema) }),
    deadlineMs: 2 * deadlineMs,
  },
  'ingestion.listSubscriptions': {
    request: z.object({}),
    reply: z.object({ subscriptions: z.array(subscriptionSchema) }),
    deadlineMs,
  },
  'ingestion.getSubscription': { request: idSchema, reply: subscriptionSchema },
  'ingestion.pauseSubscription': {
    request: idSchema.extend({ paused: z.boolean() }),
    reply: subscriptionSchema,
  },
  'ingestion.pollSubscription': { request: idSchema, reply: subscriptionSchema, deadlineMs },
  'ingestion.removeSubscription': { request: idSchema, reply: z.object({}), deadlineMs },
  'ingestion.listFollowing': {
    request: idSchema.partial(),
    reply: z.object({ following: z.array(followingSchema) }),
    deadlineMs: 3000,
  },
} satisfies Record<string, Call>;
