import { Injectable } from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import type { Model, QueryFilter } from 'mongoose';
import {
  AlmanacError,
  PUBLIC_TAG,
  type Member,
  type Post,
  type PostCard,
  type ReplyOf,
  type RequestOf,
  type WrittenItem,
} from '#contracts';
import { ItemFinder } from '../articles/item-finder.js';
import { WrittenIndex } from '../indexing/written-index.js';
import { countingTags, type TagCount } from '../overview/tag-counts.js';
import { COMMENT_MODEL, type CommentRecord } from './comment.schema.js';
import { POST_MODEL, PUBLISHED, type PostRecord } from './post.schema.js';
import { Reputation } from './reputation.js';

const WITHOUT_TEXT = { markdown: 0, html: 0, attachments: 0 } as const;

type PostPage = ReplyOf<'content.listPublishedPosts'>;

function mayRead({ state, authorId }: PostRecord, member?: Member): boolean {
  if (state === 'published' || authorId === member?.accountId) return true;
  return state === 'submitted' && member?.moderates === true;
}

@Injectable()
export class PostReader {
  constructor(
    @InjectModel(POST_MODEL) private readonly posts: Model<PostRecord>,
    @InjectModel(COMMENT_MODEL) private readonly comments: Model<CommentRecord>,
    private readonly reputation: Reputation,
    index: WrittenIndex,
    finder: ItemFinder,
  ) {
    index.register('post', (id) => this.forSearch(id));
    finder.register('post', (names) => this.publishedAmong(names));
  }

  /** A post that the member may not read is refused exactly as one that does not exist. */
  async require(idOrSlug: string, member?: Member): Promise<PostRecord> {
    const filter = idOrSlug.includes('_') ? { _id: idOrSlug } : { slug: idOrSlug };
    const record = await this.posts.findOne(filter).lean();
    if (record && mayRead(record, member)) return record;
    throw new AlmanacError('not_found', `There is no post "${idOrSlug}".`);
  }

  async show(record: PostRecord, member?: Member): Promise<Post> {
    const { markdown, html, attachments, version, rejectionReason, authorId } = record;
    const [card, reputation] = await Promise.all([this.card(record), this.reputation.of(authorId)]);
    return {
      ...card,
      markdown,
      html,
      attachments,
      reputation,
      version,
      updatedAt: record.updatedAt.toISOString(),
      rejectionReason: record.state === 'rejected' ? rejectionReason : undefined,
      mine: authorId === member?.accountId,
    };
  }

  published(request: RequestOf<'content.listPublishedPosts'>): Promise<PostPage> {
    const { tag, oldestFirst, limit, offset } = request;
    const order = oldestFirst ? 1 : -1;
    const filter = { ...PUBLISHED, ...(tag !== undefined && { tags: tag.toLowerCase() }) };
    return this.page(filter, { publishedAt: order, _id: order }, limit, offset);
  }

  own({ member, state, limit, offset }: RequestOf<'content.listOwnPosts'>): Promise<PostPage> {
    const filter = { authorId: member.accountId, ...(state && { state }) };
    return this.page(filter, { updatedAt: -1, _id: -1 }, limit, offset);
  }

  async submitted({
    member,
    limit,
    offset,
  }: RequestOf<'content.listSubmittedPosts'>): Promise<ReplyOf<'content.listSubmittedPosts'>> {
    const filter = { state: 'submitted' } as const;
    const options = { sort: { submittedAt: 1, _id: 1 }, skip: offset, limit };
    const records = await this.posts.find(filter, {}, options).lean();
    return {
      posts: await Promise.all(records.map((record) => this.show(record, member))),
      total: await this.posts.countDocuments(filter),
    };
  }

  async countTags(): Promise<TagCount[]> {
    return this.posts.aggregate([{ $match: PUBLISHED }, ...countingTags('tags')]);
  }

  private async page(
    filter: QueryFilter<PostRecord>,
    sort: Record<string, 1 | -1>,
    limit: number,
    skip: number,
  ): Promise<PostPage> {
    const [records, total] = await Promise.all([
      this.posts.find(filter, WITHOUT_TEXT, { sort, skip, limit }).lean(),
      this.posts.countDocuments(filter),
    ]);
    return { posts: await Promise.all(records.map((record) => this.card(record))), total };
  }

  private async card(record: Omit<PostRecord, keyof typeof WITHOUT_TEXT>): Promise<PostCard> {
    const { _id: id, slug, title, authorName, tags, state } = record;
    const thread = { itemType: 'post', itemId: id, deleted: false } as const;
    return {
      id,
      slug,
      title,
      summary: record.summary || record.excerpt,
      authorName,
      tags,
      state,
      commentCount: await this.comments.countDocuments(thread),
      createdAt: record.createdAt.toISOString(),
      publishedAt: state === 'published' ? record.publishedAt?.toISOString() : undefined,
    };
  }

  private async publishedAmong(names: string[]): Promise<string[]> {
    const filter = { ...PUBLISHED, $or: [{ _id: { $in: names } }, { slug: { $in: names } }] };
    const records = await this.posts.find(filter, { slug: 1 }).lean();
    const found = new Set(records.flatMap(({ _id, slug }) => [_id, slug]));
    return names.filter((name) => found.has(name));
  }

  private async forSearch(_id: string): Promise<WrittenItem | undefined> {
    const record = await this.posts.findOne({ _id, ...PUBLISHED }).lean();
    if (!record?.publishedAt) return undefined;
    const { title, summary: description, tags, markdown, slug } = record;
    const date = record.publishedAt.toISOString().slice(0, 10);
    const accessTags = [PUBLIC_TAG, ...tags];
    return { title, description, tags, accessTags, date, url: `/posts/${slug}`, markdown };
  }
}
