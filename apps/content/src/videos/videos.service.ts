import { Injectable } from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import type { Model, QueryFilter } from 'mongoose';
import {
  AlmanacError,
  type ReplyOf,
  type RequestOf,
  type VideoCard,
  type VideoDetail,
} from '#contracts';
import { TextFiles, upsertUnlessNewer } from '#database';
import { Channels } from '../channels/channels.js';
import { countingTags, type TagCount } from '../overview/tag-counts.js';
import { NEWEST_FIRST, VIDEO_MODEL, type VideoRecord } from './video.schema.js';

const WITHOUT_LONG_FIELDS = { description: 0, keyPoints: 0, fullSummary: 0 } as const;

function toCard(
  record: Omit<VideoRecord, keyof typeof WITHOUT_LONG_FIELDS>,
  channelName: (id: string) => string,
): VideoCard {
  const { _id, revision, removed, textFileId, addedAt, ...fields } = record;
  return {
    ...fields,
    id: _id,
    addedAt: addedAt.toISOString(),
    channelName: channelName(record.channelId),
  };
}

@Injectable()
export class VideosService {
  constructor(
    @InjectModel(VIDEO_MODEL) private readonly videos: Model<VideoRecord>,
    private readonly texts: TextFiles,
    private readonly channels: Channels,
  ) {}

  async put({ video, textFileId, revision }: RequestOf<'content.putVideo'>): Promise<void> {
    const { id, addedAt, ...fields } = video;
    const record = { ...fields, textFileId, addedAt: new Date(addedAt), removed: false };
    await this.replace(id, revision, record);
  }

  async remove(id: string, revision: number): Promise<void> {
    await this.replace(id, revision, { removed: true });
  }

  async get(id: string): Promise<VideoDetail> {
    const record = await this.videos.findOne({ _id: id, removed: false }).lean();
    if (!record) throw new AlmanacError('not_found', `There is no video or page with id ${id}.`);
    const { description, keyPoints, fullSummary, ...short } = record;
    const blocks = await this.texts.read(record.textFileId);
    const channelName = await this.channels.namer([record.channelId]);
    return { ...toCard(short, channelName), description, keyPoints, fullSummary, blocks };
  }

  async list(request: RequestOf<'content.listVideos'>): Promise<ReplyOf<'content.listVideos'>> {
    const { channelId, tag, since, day, addedFrom, addedBefore, relevantOnly, limit, offset } =
      request;
    const addedAt = {
      ...(addedFrom && { $gte: new Date(addedFrom) }),
      ...(addedBefore && { $lt: new Date(addedBefore) }),
    };
    const filter: QueryFilter<VideoRecord> = {
      removed: false,
      ...(channelId !== undefined && { channelId }),
      ...(tag !== undefined && { tags: tag.toLowerCase() }),
      ...(since !== undefined && { date: { $gte: since } }),
      ...(day !== undefined && { date: day }),
      ...((addedFrom ?? addedBefore) !== undefined && { addedAt }),
      ...(relevantOnly && { relevant: true }),
    };
    const [records, total] = await Promise.all([
      this.videos
        .find(filter, WITHOUT_LONG_FIELDS, { sort: NEWEST_FIRST, skip: offset, limit })
        .lean(),
      this.videos.countDocuments(filter),
    ]);
    const channelName = await this.channels.namer(records.map((record) => record.channelId));
    return { videos: records.map((record) => toCard(record, channelName)), total };
  }

  async countIn(channelId: string): Promise<number> {
    return this.videos.countDocuments({ channelId });
  }

  async countTags(): Promise<TagCount[]> {
    return this.videos.aggregate([{ $match: { removed: false } }, ...countingTags('tags')]);
  }

  private async replace(id: string, revision: number, fields: Partial<VideoRecord>): Promise<void> {
    const filter = { _id: id, revision: { $lte: revision } };
    await upsertUnlessNewer(() =>
      this.videos.replaceOne(filter, { ...fields, _id: id, revision }, { upsert: true }),
    );
  }
}
