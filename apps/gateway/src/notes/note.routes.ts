import { z } from 'zod';
import { articleSlugSchema, noteInputSchema } from '#contracts';
import { markdownFields, pageFields, paging } from '../community/shared-shapes.js';
import { text } from '../http/parameters.js';
import type { RouteSpec } from '../http/route.js';
import { agentFlag } from '../knowledge/links.js';
import { RELATED } from '../knowledge/related-items.js';
import { noteBodySchema, noteCardBodySchema } from './note-shapes.js';

const all = {
  path: '/api/me/personal-knowledge/notes',
  group: 'Personal notes',
  permission: 'personal_knowledge:write',
} as const;
const one = { ...all, path: `${all.path}/{slug}`, params: z.object({ slug: articleSlugSchema }) };

export const list = {
  ...all,
  method: 'GET',
  summary: 'List your notes',
  query: z.object({ tag: text(200).optional(), ...paging(200, 50) }),
  replies: {
    200: {
      description: 'The last written first.',
      schema: z.object({ items: z.array(noteCardBodySchema), ...pageFields }),
    },
  },
} satisfies RouteSpec;

export const detail = {
  ...one,
  method: 'GET',
  summary: 'Read a note',
  query: z.object({ agent: agentFlag }),
  replies: { 200: { description: 'The note.', schema: noteBodySchema } },
} satisfies RouteSpec;

export const put = {
  ...one,
  method: 'PUT',
  summary: 'Write or replace a note',
  description: 'Without a title, the words of the slug serve.',
  body: noteInputSchema
    .omit({ markdown: true })
    .extend(markdownFields(noteInputSchema.shape.markdown)),
  replies: {
    200: { description: 'Replaced.', schema: noteBodySchema },
    201: { description: 'Created.', schema: noteBodySchema },
  },
} satisfies RouteSpec;

export const remove = {
  ...one,
  method: 'DELETE',
  summary: 'Delete a note',
  replies: { 204: { description: 'Deleted.' } },
} satisfies RouteSpec;

export const related = {
  ...one,
  method: 'GET',
  path: `${one.path}/related`,
  summary: 'Find items related to a note',
  ...RELATED,
} satisfies RouteSpec;
