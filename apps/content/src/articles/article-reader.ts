import { Injectable } from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import type { Model } from 'mongoose';
import {
  AlmanacError,
  type Article,
  type ArticleRef,
  type ArticleType,
  type RequestOf,
} from '#contracts';
import { keyOf } from '../indexing/index.schemas.js';
import { countingTags, type TagCount } from '../overview/tag-counts.js';
import { ARTICLE_MODEL, PUBLISHED, type ArticleRecord } from './article.schema.js';
import { CitedSources, confidenceOf } from './cited-sources.js';

const NAMES = { knowledge: 'concept', essay: 'essay', digest: 'digest', persona: 'persona' };

const ORDERS = {
  knowledge: { 'article.id': 1 },
  essay: { 'article.date': -1, created: -1, 'article.id': 1 },
  digest: { 'article.id': -1 },
  persona: { 'article.id': 1 },
} as const;

const NO_CITATIONS = { videoIds: [], documentIds: [], urls: [] };

export function missing({ type, id }: ArticleRef): AlmanacError {
  return new AlmanacError('not_found', `There is no ${NAMES[type]} "${id}".`);
}

/** What depends on other items is worked out at each reading, so a deletion shows at once. */
@Injectable()
export class ArticleReader {
  constructor(
    @InjectModel(ARTICLE_MODEL) private readonly articles: Model<ArticleRecord>,
    private readonly sources: CitedSources,
  ) {}

  async get({ drafts, ...ref }: RequestOf<'content.getArticle'>): Promise<Article> {
    const records = await this.articles.find({ _id: keyOf(ref), ...(!drafts && PUBLISHED) }).lean();
    const [article] = await this.complete(records);
    if (!article) throw missing(ref);
    return article;
  }

  async list(request: RequestOf<'content.listArticles'>): Promise<Article[]> {
    const { type, drafts, withContent, since, limit, offset } = request;
    const filter = {
      'article.type': type,
      ...(!drafts && PUBLISHED),
      ...(since && { [type === 'digest' ? 'article.id' : 'article.date']: { $gte: since } }),
    };
    const projection = withContent ? {} : { 'article.content': 0 };
    const options = { sort: ORDERS[type], limit, skip: offset };
    return this.complete(
      await this.articles.find(filter, projection, options).lean<ArticleRecord[]>(),
    );
  }

  count(type: ArticleType): Promise<number> {
    // Only essays have drafts, so MongoDB can count the others from the index.
    return this.articles.countDocuments({
      'article.type': type,
      ...(type === 'essay' && PUBLISHED),
    });
  }

  async publishedAmong(type: ArticleType, ids: string[]): Promise<string[]> {
    if (ids.length === 0) return [];
    const $in = [...new Set(ids)].map((id) => keyOf({ type, id }));
    const found = await this.articles
      .find({ _id: { $in }, ...PUBLISHED }, { 'article.id': 1 })
      .lean();
    return found.map(({ article }) => article.id);
  }

  async countTags(): Promise<TagCount[]> {
    return this.articles.aggregate([{ $match: PUBLISHED }, ...countingTags('article.tags')]);
  }

  private async complete(records: ArticleRecord[]): Promise<Article[]> {
    const named = records.flatMap(({ article }) => ('related' in article ? article.related : []));
    const live = new Set(await this.publishedAmong('knowledge', named));
    const counts = await this.sources.count(
      records.map(({ citations }) => citations ?? NO_CITATIONS),
    );
    return records.map(({ article, created, updated }, index) => {
      const { content = '' }: { content?: string } = article;
      const more = { content, created: created.toISOString(), updated: updated.toISOString() };
      if (article.type !== 'knowledge') return { ...article, ...more };
      const sourceCount = counts[index] ?? 0;
      const liveRelated = article.related.filter((slug) => slug !== article.id && live.has(slug));
      return {
        ...article,
        ...more,
        liveRelated,
        sourceCount,
        confidence: confidenceOf(sourceCount),
      };
    });
  }
}
