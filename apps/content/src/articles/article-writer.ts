import { isDeepStrictEqual } from 'node:util';
import { Inject, Injectable } from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import type { Model } from 'mongoose';
import { SETTINGS, type Settings } from '#config';
import {
  ARTICLE_TYPES,
  ITEM_SECTIONS,
  PUBLIC_TAG,
  type ArticleRef,
  type ArticleType,
  type ReplyOf,
  type RequestOf,
  type WrittenItem,
} from '#contracts';
import { isDuplicateKey } from '#database';
import { renderMarkdown } from '#markdown';
import { keyOf } from '../indexing/index.schemas.js';
import { WrittenIndex } from '../indexing/written-index.js';
import { missing } from './article-reader.js';
import { ARTICLE_MODEL, PUBLISHED, type ArticleRecord } from './article.schema.js';
import { citationsIn } from './citations.js';

type Put = RequestOf<'content.putArticle'>;
type Outcome = ReplyOf<'content.putArticle'>['outcome'];

function dayOf({ article, updated }: ArticleRecord): string {
  if (article.type === 'digest') return article.id;
  return article.type === 'essay' ? article.date : updated.toISOString().slice(0, 10);
}

function changesNothing(put: Put, before: ArticleRecord): boolean {
  const keeps = (stamp: 'created' | 'updated'): boolean =>
    put[stamp] === undefined || Date.parse(put[stamp]) === before[stamp].getTime();
  return isDeepStrictEqual(put.article, before.article) && keeps('created') && keeps('updated');
}

@Injectable()
export class ArticleWriter {
  constructor(
    @InjectModel(ARTICLE_MODEL) private readonly articles: Model<ArticleRecord>,
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly index: WrittenIndex,
  ) {
    for (const type of ARTICLE_TYPES) index.register(type, (id) => this.indexable({ type, id }));
  }

  async put(put: Put): Promise<Outcome> {
    const { article, when } = put;
    const before = await this.articles.findById(keyOf(article)).lean();
    if (before && when !== 'always') return 'kept';
    if (before && changesNothing(put, before)) return 'unchanged';
    if (when === 'new' && (await this.index.hasKnown(article))) return 'kept';
    const now = new Date();
    const record = {
      _id: keyOf(article),
      article,
      ...this.citations(article.type, article.content),
      created: new Date(put.created ?? before?.created ?? put.updated ?? now),
      updated: new Date(put.updated ?? now),
    };
    return this.index.change(article, () => this.store(record, when));
  }

  async patch({ changes, ...ref }: RequestOf<'content.patchArticle'>): Promise<void> {
    const fields = Object.entries(changes).map(([name, value]) => [`article.${name}`, value]);
    const $set = {
      ...Object.fromEntries(fields),
      ...this.citations(ref.type, changes.content),
      updated: new Date(),
    };
    await this.changeExisting(ref, (_id) => this.articles.updateOne({ _id }, { $set }));
  }

  async delete(ref: ArticleRef): Promise<void> {
    await this.changeExisting(ref, (_id) => this.articles.deleteOne({ _id }));
  }

  private async changeExisting(
    ref: ArticleRef,
    write: (key: string) => Promise<unknown>,
  ): Promise<void> {
    if (!(await this.articles.exists({ _id: keyOf(ref) }))) throw missing(ref);
    await this.index.change(ref, () => write(keyOf(ref)));
  }

  private async store(record: ArticleRecord, when: Put['when']): Promise<Outcome> {
    try {
      await this.articles.create(record);
      return 'created';
    } catch (error) {
      if (!isDuplicateKey(error)) throw error;
      if (when !== 'always') return 'kept';
      await this.articles.replaceOne({ _id: record._id }, record, { upsert: true });
      return 'replaced';
    }
  }

  private citations(type: ArticleType, content?: string): Pick<ArticleRecord, 'citations'> {
    if (content === undefined) return {};
    // Markdown past the renderer's limits is refused now, where it would later break the whole feed.
    renderMarkdown(content);
    return type === 'knowledge'
      ? { citations: citationsIn(content, this.settings.http.publicUrl) }
      : {};
  }

  private async indexable(ref: ArticleRef): Promise<WrittenItem | undefined> {
    const record = await this.articles.findOne({ _id: keyOf(ref), ...PUBLISHED }).lean();
    if (!record) return undefined;
    const { title, description, tags, content } = record.article;
    return {
      title,
      description,
      tags,
      accessTags: [PUBLIC_TAG, ...tags],
      date: dayOf(record),
      url: `/${ITEM_SECTIONS[ref.type]}/${ref.id}`,
      markdown: content,
    };
  }
}
