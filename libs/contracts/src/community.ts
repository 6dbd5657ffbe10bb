import { z } from 'zod';
import { articleFields } from './articles.js';
import type { Call } from './call.js';
import { itemRefSchema, itemTypeSchema } from './search.js';

const MAX_POST_LENGTH = 50_000;
export const MAX_COMMENT_LENGTH = 5000;
const MAX_ATTACHMENTS = 10;

/** Ownership goes by `accountId`, since a deleted user's name may be given to someone else. */
const memberSchema = z.object({
  accountId: z.string().min(1),
  name: z.string(),
  moderates: z.boolean(),
});
export type Member = z.infer<typeof memberSchema>;

export function markdownOf(maxLength: number): z.ZodString {
  return articleFields.content
    .max(maxLength, `must be at most ${maxLength} characters`)
    .refine((text) => text.trim() !== '', 'must not be empty');
}

export const attachmentSchema = z.object({
  type: z.enum(['image', 'video', 'link']),
  url: z.string().max(2000),
  title: articleFields.title.optional(),
});
export type Attachment = z.infer<typeof attachmentSchema>;

const checkedAttachmentSchema = attachmentSchema.extend({
  embedUrl: z.string().optional(),
  contentType: z.string().optional(),
  bytes: z.int().optional(),
});
export type CheckedAttachment = z.infer<typeof checkedAttachmentSchema>;

export const postInputSchema = z.object({
  title: articleFields.title,
  markdown: markdownOf(MAX_POST_LENGTH),
  /** When it is empty, the start of the text stands in. */
  summary: articleFields.description.max(500, 'must be at most 500 characters').optional(),
  tags: articleFields.tags.max(10, 'must be at most 10').optional(),
  attachments: z
    .array(attachmentSchema)
    .max(MAX_ATTACHMENTS, `must be at most ${MAX_ATTACHMENTS}`)
    .optional(),
});
export type PostInput = z.infer<typeof postInputSchema>;

export const postStateSchema = z.enum(['draft', 'submitted', 'published', 'rejected']);
export type PostState = z.infer<typeof postStateSchema>;

const postCardSchema = z.object({
  id: z.string(),
  slug: z.string(),
  title: z.string(),
  summary: z.string(),
  authorName: z.string(),
  tags: z.array(z.string()),
  state: postStateSchema,
  commentCount: z.int(),
  createdAt: z.iso.datetime(),
  publishedAt: z.iso.datetime().optional(),
});
export type PostCard = z.infer<typeof postCardSchema>;

const postSchema = postCardSchema.extend({
  markdown: z.string(),
  html: z.string(),
  attachments: z.array(checkedAttachmentSchema),
  reputation: z.int(),
  /** Rises with each edit. A moderator's decision names the one that was read. */
  version: z.int(),
  updatedAt: z.iso.datetime(),
  rejectionReason: z.string().optional(),
  mine: z.boolean(),
});
export type Post = z.infer<typeof postSchema>;

export const reactionSchema = z.enum(['like', 'love', 'insightful', 'funny']);
export type Reaction = z.infer<typeof reactionSchema>;

export const commentTargetSchema = itemRefSchema.extend({ type: itemTypeSchema.exclude(['note']) });
export type CommentTarget = z.infer<typeof commentTargetSchema>;

export const commentSchema = z.object({
  id: z.string(),
  item: commentTargetSchema,
  parentId: z.string().optional(),
  /** Absent from a deleted comment, which is shown only to hold its replies in place. */
  authorName: z.string().optional(),
  markdown: z.string(),
  html: z.string(),
  deleted: z.boolean(),
  reactions: z.record(reactionSchema, z.int()),
  myReactions: z.array(reactionSchema),
  mine: z.boolean(),
  createdAt: z.iso.datetime(),
  editedAt: z.iso.datetime().optional(),
});
export type Comment = z.infer<typeof commentSchema>;

export const pagingSchema = z.object({
  limit: z.int().min(1).max(200),
  offset: z.int().nonnegative(),
});

const byMember = z.object({ member: memberSchema });
/** A post's `id` may also be its slug. */
const onOne = byMember.extend({ id: z.string() });
const commentText = { markdown: markdownOf(MAX_COMMENT_LENGTH) };
const postPageSchema = z.object({ posts: z.array(postCardSchema), total: z.int() });
const CHECKING_IMAGES_MS = 30_000;

export const communityCalls = {
  'content.createPost': {
    request: byMember.extend({ post: postInputSchema }),
    reply: postSchema,
    deadlineMs: CHECKING_IMAGES_MS,
  },
  /** Any change makes the post a draft again. */
  'content.editPost': {
    request: onOne.extend({ changes: postInputSchema.partial() }),
    reply: postSchema,
    deadlineMs: CHECKING_IMAGES_MS,
  },
  'content.submitPost': { request: onOne, reply: postSchema },
  'content.decidePost': {
    request: onOne.extend({
      version: z.int(),
      approve: z.boolean(),
      reason: z.string().optional(),
    }),
    reply: postSchema,
  },
  'content.deletePost': { request: onOne, reply: z.object({}) },
  'content.getPost': { request: onOne.partial({ member: true }), reply: postSchema },
  'content.listPublishedPosts': {
    request: pagingSchema.extend({ tag: z.string().optional(), oldestFirst: z.boolean() }),
    reply: postPageSchema,
  },
  'content.listOwnPosts': {
    request: pagingSchema.extend({ ...byMember.shape, state: postStateSchema.optional() }),
    reply: postPageSchema,
  },
  'content.listSubmittedPosts': {
    request: pagingSchema.extend(byMember.shape),
    reply: z.object({ posts: z.array(postSchema), total: z.int() }),
  },
  'content.previewMarkdown': {
    request: postInputSchema.pick({ markdown: true }),
    reply: z.object({ html: z.string() }),
  },
  'content.addComment': {
    request: byMember.extend({
      ...commentText,
      item: commentTargetSchema,
      parentId: z.string().optional(),
    }),
    reply: commentSchema,
  },
  'content.editComment': { request: onOne.extend(commentText), reply: commentSchema },
  'content.deleteComment': { request: onOne, reply: z.object({}) },
  'content.setReaction': {
    request: onOne.extend({ reaction: reactionSchema, given: z.boolean() }),
    reply: commentSchema,
  },
  'content.listComments': {
    request: pagingSchema.extend({ item: commentTargetSchema, member: memberSchema.optional() }),
    reply: z.object({ comments: z.array(commentSchema), total: z.int(), commentCount: z.int() }),
  },
} satisfies Record<string, Call>;
