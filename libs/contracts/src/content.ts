import { z } from 'zod';
import type { Call } from './call.js';
import { accessScopeSchema, revisionSchema } from './search.js';
import { blockSchema, metadataSchema, summarySchema } from './text.js';

/** The channel of everything that was added by its URL. */
export const MANUAL_CHANNEL_ID = 'manual';

export const sourceKindSchema = z.enum(['video', 'webpage', 'document']);
export type SourceKind = z.infer<typeof sourceKindSchema>;

/** The hex id of a file in GridFS. */
export const fileIdSchema = z.string().regex(/^[0-9a-f]{24}$/);

/** A video or a web page; the Knowledge API serves both as videos. */
export const videoSchema = z.object({
  ...metadataSchema.shape,
  ...summarySchema.shape,
  id: z.string(),
  kind: sourceKindSchema.exclude(['document']),
  url: z.string(),
  /** What it was read from: `html`, `pdf`, `captions`, `speech` and so on. */
  format: z.string(),
  /** The recording, where that is a file and not a YouTube video. */
  mediaUrl: z.string().optional(),
  date: z.iso.date(),
  channelId: z.string(),
  addedAt: z.iso.datetime(),
});
export type Video = z.infer<typeof videoSchema>;

const namedVideoSchema = videoSchema.extend({ channelName: z.string() });

const videoCardSchema = namedVideoSchema.omit({
  description: true,
  keyPoints: true,
  fullSummary: true,
});
export type VideoCard = z.infer<typeof videoCardSchema>;

const videoDetailSchema = namedVideoSchema.extend({ blocks: z.array(blockSchema) });
export type VideoDetail = z.infer<typeof videoDetailSchema>;

const channelSchema = z.object({
  id: z.string(),
  name: z.string(),
  description: z.string(),
  /** Absent for a channel that lives nowhere but here. */
  url: z.string().optional(),
  videoCount: z.int(),
});
export type Channel = z.infer<typeof channelSchema>;

const pageSchema = z.object({ limit: z.int().min(1).max(200), offset: z.int().nonnegative() });
const videoPageSchema = z.object({ videos: z.array(videoCardSchema), total: z.int() });

export const contentCalls = {
  'content.putVideo': {
    request: z.object({ video: videoSchema, textFileId: fileIdSchema, revision: revisionSchema }),
    reply: z.object({}),
  },
  'content.removeVideo': {
    request: z.object({ id: z.string(), revision: revisionSchema }),
    reply: z.object({}),
  },
  'content.getVideo': {
    request: z.object({ id: z.string() }),
    reply: videoDetailSchema,
    deadlineMs: 30_000,
  },
  'content.listVideos': {
    request: pageSchema.extend({
      channelId: z.string().optional(),
      tag: z.string().optional(),
      since: z.iso.date().optional(),
      /** The day of publication. */
      day: z.iso.date().optional(),
      /** These two are days in UTC. */
      addedFrom: z.iso.date().optional(),
      addedBefore: z.iso.date().optional(),
      relevantOnly: z.boolean(),
    }),
    reply: videoPageSchema,
  },
  'content.putChannel': {
    request: channelSchema.omit({ videoCount: true }).required(),
    reply: z.object({}),
  },
  'content.listChannels': {
    request: z.object({}),
    reply: z.object({ channels: z.array(channelSchema) }),
  },
  'content.getChannel': {
    request: pageSchema.extend({ id: z.string() }),
    reply: videoPageSchema.extend({ channel: channelSchema }),
  },
  'content.listTags': {
    request: z.object({ scope: accessScopeSchema }),
    reply: z.object({ tags: z.array(z.object({ tag: z.string(), count: z.int() })) }),
  },
  'content.latest': {
    request: z.object({}),
    reply: z.object({ videos: z.array(videoCardSchema), totalVideos: z.int() }),
  },
} satisfies Record<string, Call>;
