import { MAX_ARTICLE_SLUG_LENGTH } from './articles.js';

const SPELLED_OUT: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ł: 'l',
  þ: 'th',
  ı: 'i',
  '+': ' plus ',
  '#': ' sharp ',
};

/** Lower case, with every Latin letter in ASCII. Other scripts stay. */
export function foldLatin(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f'’]/g, '')
    .replace(/[ßæœøđðłþı]|(?<=[a-z+])[+#]/g, (character) => SPELLED_OUT[character] ?? '');
}

/** Empty for a text that has no Latin letter or digit. */
export function articleSlugOf(text: string, maxLength = MAX_ARTICLE_SLUG_LENGTH): string {
  const words = foldLatin(text).match(/[a-z0-9]+/g) ?? [];
  return words.join('-').slice(0, maxLength).replace(/-$/, '');
}
