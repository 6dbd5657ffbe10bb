import { Injectable } from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import type { Model } from 'mongoose';
import { PUBLIC_SCOPE, type Confidence } from '#contracts';
import { DocumentsService } from '../documents/documents.service.js';
import { VIDEO_MODEL, type VideoRecord } from '../videos/video.schema.js';
import type { Citations } from './citations.js';

/** A command may take up 16 MiB, which the links of a whole list of concepts could pass. */
const VALUES_PER_QUERY = 2000;

export function confidenceOf(sourceCount: number): Confidence {
  if (sourceCount >= 3) return 'high';
  return sourceCount > 0 ? 'medium' : 'low';
}

@Injectable()
export class CitedSources {
  constructor(
    @InjectModel(VIDEO_MODEL) private readonly videos: Model<VideoRecord>,
    private readonly documents: DocumentsService,
  ) {}

  /** For each page, how many different sources it cites that anyone can read. */
  async count(pages: Citations[]): Promise<number[]> {
    const all = (kind: keyof Citations): string[] => [
      ...new Set(pages.flatMap((page) => page[kind])),
    ];
    const [byId, byUrl, documents] = await Promise.all([
      this.findVideos('_id', all('videoIds')),
      this.findVideos('url', all('urls')),
      this.documents.readableAmong(all('documentIds'), PUBLIC_SCOPE),
    ]);
    const sourceOf = new Map([
      ...byId.map(({ _id }) => [_id, _id] as const),
      ...byUrl.map(({ _id, url }) => [url, _id] as const),
      ...documents.map(({ id }) => [id, id] as const),
    ]);
    return pages.map(({ videoIds, documentIds, urls }) => {
      const cited = [...videoIds, ...documentIds, ...urls];
      return new Set(cited.flatMap((name) => sourceOf.get(name) ?? [])).size;
    });
  }

  async findVideos(
    field: '_id' | 'url',
    values: string[],
  ): Promise<Pick<VideoRecord, '_id' | 'url'>[]> {
    const found: Pick<VideoRecord, '_id' | 'url'>[] = [];
    for (let first = 0; first < values.length; first += VALUES_PER_QUERY) {
      const $in = values.slice(first, first + VALUES_PER_QUERY);
      // A removed video has no URL.
      const videos = await this.videos.find({ [field]: { $in } }, { url: 1 }).lean();
      found.push(...videos.filter(({ url }) => url !== undefined));
    }
    return found;
  }
}
