import { z } from 'zod';
import type { Call } from './call.js';
import { fileIdSchema, sourceKindSchema } from './content.js';
import { errorEnvelopeSchema } from './errors.js';
import { QUEUE_NAMES, stageRefSchema, stageSchema } from './jobs.js';
import { metadataSchema, summarySchema } from './text.js';

export const sourceStateSchema = z.enum(['queued', 'processing', 'ready', 'failed']);
export type SourceState = z.infer<typeof sourceStateSchema>;

export const sourceStatusSchema = z.object({
  id: z.string(),
  kind: sourceKindSchema,
  url: z.string(),
  channelId: z.string(),
  state: sourceStateSchema,
  /** The stage that is due, running or failed; absent once the source is ready. */
  stage: stageSchema.optional(),
  /** From 0 to 1, over the whole pipeline. */
  progress: z.number(),
  /** Why the source failed, or why its last attempt did. */
  error: errorEnvelopeSchema.optional(),
  title: z.string().optional(),
  date: z.iso.date().optional(),
  summary: summarySchema.pick({ summary: true, relevant: true, aiGenerated: true }).optional(),
  addedAt: z.iso.datetime(),
  updatedAt: z.iso.datetime(),
});
export type SourceStatus = z.infer<typeof sourceStatusSchema>;

const extractedSchema = z.object({
  metadata: metadataSchema.required({ date: true }),
  format: z.string(),
  /** Absent while a recording waits to be transcribed. */
  textFileId: fileIdSchema.optional(),
  /** Where the redirects ended. */
  finalUrl: z.string(),
  mediaUrl: z.string().optional(),
  /** Why a video's captions would not do, and its sound is transcribed. */
  captionFault: errorEnvelopeSchema.optional(),
});
export type Extracted = z.infer<typeof extractedSchema>;

export const MAX_ENTRY_HTML_LENGTH = 200_000;

/** What a feed says of one of its entries. */
export const feedEntrySchema = z.object({
  metadata: metadataSchema.partial(),
  /** The entry's page, where the source's own URL is a recording. */
  link: z.string().optional(),
  /** The best first. One that can be read is preferred to transcribing. */
  transcriptUrls: z.array(z.string()).max(5),
  /** The entry's own text, which is read if its page cannot be. */
  html: z.string().max(MAX_ENTRY_HTML_LENGTH).optional(),
});
export type FeedEntry = z.infer<typeof feedEntrySchema>;

/** What a stage works from: the source, and the results of the stages before it. */
const assignmentSchema = z.object({
  kind: sourceKindSchema,
  url: z.string(),
  channelId: z.string(),
  entry: feedEntrySchema.optional(),
  addedAt: z.iso.datetime(),
  extracted: extractedSchema.optional(),
  summary: summarySchema.optional(),
});
export type Assignment = z.infer<typeof assignmentSchema>;

const stageResultSchema = assignmentSchema.pick({ extracted: true, summary: true });
export type StageResult = z.infer<typeof stageResultSchema>;

export const queueDepthSchema = z.object({
  waiting: z.int(),
  active: z.int(),
  delayed: z.int().describe('Waiting for another try.'),
  oldest_waiting_seconds: z.number(),
});
export type QueueDepth = z.infer<typeof queueDepthSchema>;

const sourceIdSchema = z.object({ id: z.string() });

/** Whose sources a caller may manage: everyone's, or those that one user added. */
const sourceScopeSchema = z.union([z.literal('everything'), z.object({ addedBy: z.string() })]);
export type SourceScope = z.infer<typeof sourceScopeSchema>;

const SOURCE_ACTIONS = ['retry', 'cancel', 'refresh'] as const;
export type SourceAction = (typeof SOURCE_ACTIONS)[number];

export const ingestionCalls = {
  /** Answers once the source is on disk. Adding a failed source again retries it. */
  'ingestion.addSource': {
    request: z.object({ url: z.string(), addedBy: z.string().optional() }),
    reply: z.object({ source: sourceStatusSchema, duplicate: z.boolean() }),
  },
  /** Answers as soon as the source is ready or failed, and after `waitMs` at the latest. */
  'ingestion.getSource': {
    request: sourceIdSchema.extend({ waitMs: z.int().nonnegative() }),
    reply: sourceStatusSchema,
  },
  'ingestion.listSources': {
    request: z.object({
      state: sourceStateSchema.optional(),
      channelId: z.string().optional(),
      limit: z.int().min(1).max(200),
      offset: z.int().nonnegative(),
      scope: sourceScopeSchema,
    }),
    reply: z.object({ sources: z.array(sourceStatusSchema), total: z.int() }),
  },
  /** Fails with `conflict` when the source's state does not allow the action. */
  'ingestion.controlSource': {
    request: sourceIdSchema.extend({ action: z.enum(SOURCE_ACTIONS), scope: sourceScopeSchema }),
    reply: sourceStatusSchema,
  },
  'ingestion.deleteSource': {
    request: sourceIdSchema.extend({ scope: sourceScopeSchema }),
    reply: z.object({}),
  },
  /** No assignment means that the job is out of date, and has nothing to do. */
  'ingestion.beginStage': {
    request: stageRefSchema,
    reply: z.object({ assignment: assignmentSchema.optional() }),
  },
  'ingestion.reportProgress': {
    request: stageRefSchema.extend({ fraction: z.number().min(0).max(1) }),
    reply: z.object({ current: z.boolean() }),
  },
  'ingestion.completeStage': {
    request: stageRefSchema.extend({ result: stageResultSchema }),
    reply: z.object({}),
  },
  'ingestion.failStage': {
    request: stageRefSchema.extend({ error: errorEnvelopeSchema }),
    reply: z.object({ tryAgain: z.boolean() }),
  },
  'ingestion.stats': {
    request: z.object({}),
    reply: z.object({
      sources: z.record(sourceStateSchema, z.int()),
      /** Absent while Redis is out of reach. */
      queues: z.record(z.enum(QUEUE_NAMES), queueDepthSchema).optional(),
    }),
  },
} satisfies Record<string, Call>;

export const ingestionHints = { 'hint.sourceSettled': sourceIdSchema };
