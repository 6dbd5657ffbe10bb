import { z } from 'zod';
import { articleFields, articleSlugSchema } from './articles.js';
import type { Call } from './call.js';
import { markdownOf, pagingSchema } from './community.js';

const MAX_NOTE_LENGTH = 100_000;

/** `owner` is an `accountId`. */
const noteRefSchema = z.object({ owner: z.string().min(1), slug: articleSlugSchema });
export type NoteRef = z.infer<typeof noteRefSchema>;

/** The id under which a note is stored and indexed. A slug is unique to its owner alone. */
export function noteId({ owner, slug }: NoteRef): string {
  return `${owner}:${slug}`;
}

export function noteSlug(id: string): string {
  return id.slice(id.lastIndexOf(':') + 1);
}

export const noteInputSchema = z.object({
  title: articleFields.title.optional(),
  tags: articleFields.tags.optional(),
  markdown: markdownOf(MAX_NOTE_LENGTH),
});

const noteCardSchema = z.object({
  slug: z.string(),
  title: z.string(),
  tags: z.array(z.string()),
  createdAt: z.iso.datetime(),
  updatedAt: z.iso.datetime(),
});
export type NoteCard = z.infer<typeof noteCardSchema>;

const noteSchema = noteCardSchema.extend({ markdown: z.string(), html: z.string() });
export type Note = z.infer<typeof noteSchema>;

export const noteCalls = {
  'content.putNote': {
    request: noteRefSchema.extend(noteInputSchema.shape),
    reply: z.object({ note: noteSchema, created: z.boolean() }),
  },
  'content.getNote': { request: noteRefSchema, reply: noteSchema },
  'content.deleteNote': { request: noteRefSchema, reply: z.object({}) },
  'content.listNotes': {
    request: pagingSchema.extend({ owner: noteRefSchema.shape.owner, tag: z.string().optional() }),
    reply: z.object({ notes: z.array(noteCardSchema), total: z.int() }),
  },
} satisfies Record<string, Call>;
