import { Schema } from 'mongoose';
import type { ArticleInput } from '#contracts';
import type { Citations } from './citations.js';

export const ARTICLE_MODEL = 'Article';

export const PUBLISHED = { 'article.draft': { $ne: true } };

export interface ArticleRecord {
  _id: string;
  article: ArticleInput;
  /** A concept's links that may lead to sources. Whether they do is decided when it is read. */
  citations?: Citations;
  created: Date;
  updated: Date;
}

/** The article's own fields differ by kind, and the contract has checked them. */
export const articleRecordSchema = new Schema<ArticleRecord>(
  { _id: String, article: Object, citations: Object, created: Date, updated: Date },
  { collection: 'articles', versionKey: false, minimize: false },
)
  .index({ 'article.type': 1, 'article.id': 1 })
  .index({ 'article.type': 1, 'article.date': -1, created: -1, 'article.id': 1 });
