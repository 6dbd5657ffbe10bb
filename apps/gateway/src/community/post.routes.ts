import { z } from 'zod';
import { articleFields, postStateSchema } from '#contracts';
import { text } from '../http/parameters.js';
import type { RouteSpec } from '../http/route.js';
import { agentFlag } from '../knowledge/links.js';
import { RELATED } from '../knowledge/related-items.js';
import {
  newPostSchema,
  postBodySchema,
  postCardBodySchema,
  postTextSchema,
} from './post-shapes.js';
import { pageFields, paging } from './shared-shapes.js';

const group = 'Posts';
const name = text(200).describe("The post's slug or its id.");
const cardsSchema = z.object({ items: z.array(postCardBodySchema), ...pageFields });
const thePost = { description: 'The post.', schema: postBodySchema };

export const list = {
  method: 'GET',
  path: '/api/posts',
  group,
  summary: 'List published posts',
  permission: 'read',
  query: z.object({
    tag: text(200).optional(),
    sort: z.enum(['newest', 'oldest']).default('newest'),
    ...paging(100, 20),
  }),
  replies: { 200: { description: 'By the time of publication.', schema: cardsSchema } },
} satisfies RouteSpec;

export const detail = {
  method: 'GET',
  path: '/api/posts/{slug}',
  group,
  summary: 'Read a post',
  cached: true,
  description: 'An author also reads their unpublished posts, and a moderator submitted ones.',
  permission: 'read',
  params: z.object({ slug: name }),
  query: z.object({ agent: agentFlag }),
  replies: { 200: thePost },
} satisfies RouteSpec;

export const related = {
  method: 'GET',
  path: '/api/posts/{post_id}/related',
  group,
  summary: 'Find items related to a published post',
  permission: 'read',
  params: z.object({ post_id: name }),
  ...RELATED,
} satisfies RouteSpec;

export const own = {
  method: 'GET',
  path: '/api/me/posts',
  group,
  summary: 'List your own posts',
  permission: 'posts:write',
  query: z.object({ state: postStateSchema.optional(), ...paging(100, 20) }),
  replies: { 200: { description: 'The last edited first.', schema: cardsSchema } },
} satisfies RouteSpec;

export const create = {
  method: 'POST',
  path: '/api/posts',
  group,
  summary: 'Start a draft',
  permission: 'posts:write',
  body: newPostSchema,
  replies: { 201: thePost },
} satisfies RouteSpec;

export const edit = {
  method: 'PATCH',
  path: '/api/posts/{slug}',
  group,
  summary: 'Edit your post',
  description: 'Any change makes it a draft again, which must be submitted and approved anew.',
  permission: 'posts:write',
  params: detail.params,
  body: newPostSchema.partial(),
  replies: { 200: thePost },
} satisfies RouteSpec;

export const remove = {
  method: 'DELETE',
  path: '/api/posts/{slug}',
  group,
  summary: 'Delete your post and its comments',
  permission: 'posts:write',
  params: detail.params,
  replies: { 204: { description: 'Deleted.' } },
} satisfies RouteSpec;

export const submit = {
  method: 'POST',
  path: '/api/posts/{id}/submit',
  group,
  summary: 'Submit your draft to the moderators',
  permission: 'posts:write',
  params: z.object({ id: name }),
  replies: { 200: thePost },
} satisfies RouteSpec;

export const preview = {
  method: 'POST',
  path: '/api/posts/preview',
  group,
  summary: 'Render Markdown as a post would show it',
  permission: 'posts:write',
  body: postTextSchema,
  replies: {
    200: { description: 'Nothing is stored.', schema: postBodySchema.pick({ body_html: true }) },
  },
} satisfies RouteSpec;

export const queue = {
  method: 'GET',
  path: '/api/moderation/posts',
  group,
  summary: 'List the posts that await a decision',
  permission: 'moderate',
  query: z.object(paging(50, 20)),
  replies: {
    200: {
      description: 'In full, the longest waiting first.',
      schema: z.object({ items: z.array(postBodySchema), ...pageFields }),
    },
  },
} satisfies RouteSpec;

export const decide = {
  method: 'POST',
  path: '/api/posts/{id}/moderate',
  group,
  summary: 'Approve or reject a post',
  description: 'Rejecting a published post takes it down. If `version` is not current: 409.',
  permission: 'moderate',
  params: submit.params,
  body: z
    .object({
      decision: z.enum(['approve', 'reject']),
      version: z.int('must be the version of the post that you read'),
      reason: articleFields.description.trim().optional().describe('Required to reject.'),
    })
    .refine(({ decision, reason }) => decision === 'approve' || !!reason, {
      path: ['reason'],
      error: 'is required to reject a post',
    }),
  replies: { 200: thePost },
} satisfies RouteSpec;
