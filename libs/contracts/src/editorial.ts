import { z } from 'zod';
import { articleFields, articleSchema, articleTypeSchema } from './articles.js';
import type { Call } from './call.js';

const MAX_TOPIC_LENGTH = 200;
export const topicSchema = articleFields.title.max(
  MAX_TOPIC_LENGTH,
  `must be at most ${MAX_TOPIC_LENGTH} characters`,
);

/** Long enough for a slow language model to write one page. */
export const WRITING_LIMIT_MS = 280_000;
const deadlineMs = WRITING_LIMIT_MS + 20_000;

/** `exists` leaves the page as it is; it is returned all the same. */
const writtenSchema = z.object({
  status: z.enum(['created', 'replaced', 'exists']),
  article: articleSchema,
});
export type Written = z.infer<typeof writtenSchema>;

const topicRequest = z.object({ topic: topicSchema, replace: z.boolean() });

export const recurringTopicSchema = z.object({
  topic: z.string(),
  slug: z.string(),
  items: z.array(z.string()),
});
export type RecurringTopic = z.infer<typeof recurringTopicSchema>;

export const findingSchema = z.object({
  problem: z.enum(['broken_link', 'orphan', 'duplicate', 'unsourced']),
  type: articleTypeSchema,
  id: z.string(),
  detail: z.string(),
});
export type Finding = z.infer<typeof findingSchema>;

/** The worker answers these, because they need its models. With no material they give `empty_content`. */
export const editorialCalls = {
  'worker.writeConcept': { request: topicRequest, reply: writtenSchema, deadlineMs },
  'worker.draftEssay': { request: topicRequest, reply: writtenSchema, deadlineMs },
  /** Without a day it is today's, in the library's time zone. */
  'worker.writeDigest': {
    request: z.object({ day: z.iso.date().optional(), replace: z.boolean() }),
    reply: writtenSchema,
    deadlineMs,
  },
  'worker.discoverConcepts': {
    request: z.object({ days: z.int().positive(), limit: z.int().positive() }),
    reply: z.object({ topics: z.array(recurringTopicSchema) }),
    deadlineMs,
  },
  'worker.lintKnowledge': {
    request: z.object({}),
    reply: z.object({ findings: z.array(findingSchema) }),
    deadlineMs,
  },
} satisfies Record<string, Call>;
