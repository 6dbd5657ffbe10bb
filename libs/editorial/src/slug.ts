import { hash } from 'node:crypto';
import { AlmanacError, foldLatin, MAX_ARTICLE_SLUG_LENGTH } from '#contracts';

/** Letters that have no Latin form leave a hash in their place, so that two topics stay two. */
export function slugify(text: string): string {
  const folded = foldLatin(text);
  const words: string[] = folded.match(/[a-z0-9]+/g) ?? [];
  if (/[^\P{L}a-z]/u.test(folded)) words.push(hash('sha256', folded.trim()).slice(0, 8));
  return words.join('-');
}

export function slugForTopic(topic: string): string {
  const slug = slugify(topic);
  if (slug === '') throw new AlmanacError('invalid_input', 'topic: must hold a letter or a digit');
  if (slug.length > MAX_ARTICLE_SLUG_LENGTH) {
    throw new AlmanacError(
      'invalid_input',
      `topic: must make a slug of at most ${MAX_ARTICLE_SLUG_LENGTH} characters`,
    );
  }
  return slug;
}
