import { randomBytes } from 'node:crypto';
import { articleSlugOf } from '#contracts';
import { markdownToBlocks } from '#markdown';

const MAX_STEM_LENGTH = 70;
const MAX_EXCERPT_LENGTH = 240;

/** The title's own slug, and then ones with a random ending, for when that is taken. */
export function* slugsFor(title: string): Generator<string> {
  const stem = articleSlugOf(title, MAX_STEM_LENGTH) || 'post';
  yield stem;
  for (let tries = 0; tries < 5; tries++) yield `${stem}-${randomBytes(3).toString('hex')}`;
}

export function excerptOf(markdown: string): string {
  const text = markdownToBlocks(markdown).find(({ kind }) => kind === 'paragraph')?.text ?? '';
  const characters = [...text];
  if (characters.length <= MAX_EXCERPT_LENGTH) return text;
  const start = characters.slice(0, MAX_EXCERPT_LENGTH).join('');
  return `${start.replace(/ \S{0,30}$/, '')}…`;
}
