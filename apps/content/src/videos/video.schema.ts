import { Schema } from 'mongoose';
import type { Video } from '#contracts';

export const VIDEO_MODEL = 'Video';

/** A removed video keeps only `_id`, `revision` and `removed`, to turn late writes away. */
export interface VideoRecord extends Omit<Video, 'id' | 'addedAt'> {
  _id: string;
  revision: number;
  removed: boolean;
  textFileId: string;
  addedAt: Date;
}

export const NEWEST_FIRST = { date: -1, addedAt: -1, _id: -1 } as const;

export const videoRecordSchema = new Schema<VideoRecord>(
  {
    _id: String,
    revision: Number,
    removed: Boolean,
    kind: String,
    url: String,
    format: String,
    mediaUrl: String,
    channelId: String,
    addedAt: Date,
    textFileId: String,
    title: String,
    date: String,
    author: String,
    description: String,
    language: String,
    duration: Number,
    summary: String,
    keyPoints: [String],
    fullSummary: String,
    tags: [String],
    relevant: Boolean,
    aiGenerated: Boolean,
  },
  { collection: 'videos', versionKey: false },
)
  .index({ removed: 1, ...NEWEST_FIRST })
  .index({ addedAt: 1 })
  .index({ url: 1 })
  .index({ channelId: 1, ...NEWEST_FIRST })
  .index({ tags: 1, ...NEWEST_FIRST });
