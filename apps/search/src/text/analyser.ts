import { stemmer } from 'stemmer';
import { STOP_WORDS } from './stop-words.js';

/** Longer words are indexed by their beginning. */
const MAX_TERM_LENGTH = 64;

/** Scripts that put no space between words, or, as Korean does, none before their endings. */
const UNSPACED = String.raw`[[\p{L}\p{M}]&&[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}[\u3099-\u309A]々ーｰ[\uFF9E-\uFF9F]]]`;
const LETTER = String.raw`[[\p{L}\p{N}]--${UNSPACED}]`;
const WORD = String.raw`${LETTER}[${LETTER}\p{M}\u00AD]*`;
const JOINT = String.raw`(?:_+|[\-‐‑]|(?<=\d)\.(?=\d))`;
const LEADING_DOT = String.raw`(?:(?<![^\s\p{Ps}\p{Quotation_Mark}\x60])\.(?=[A-Za-z]{2}))`;
const COMPOUND = String.raw`${LEADING_DOT}?${WORD}(?:${JOINT}${WORD}){0,16}(?:(?:\+\+|#)(?!\p{L}))?`;
const CHUNKS = new RegExp(String.raw`(${UNSPACED}+)|(${COMPOUND})|\p{Extended_Pictographic}`, 'gv');
/** `v2.3.1` and `2.3.1` name one version. */
const VERSION_MARK = /^v(?=\d+\.\d)/;
const WORDS = new RegExp(WORD, 'gv');

/** Accents, vowel points and invisible hints. Other marks are letters of their scripts, and stay. */
const OPTIONAL_MARKS = /[\u0300-\u036F\u0591-\u05C7\u064B-\u065F\uFE00-\uFE0F]|\u00AD/gu;
const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  ς: 'σ',
  '‐': '-',
};
const SPECIAL_LETTERS = new RegExp(`[${Object.keys(PLAIN_LETTERS).join('')}]`, 'gu');

/** Stemming is most of the work, and a few thousand words make up most of any text. */
const CACHED_STEMS = 50_000;
const stems = new Map<string, string>();

export interface Token {
  /** Never empty, and free of white space. */
  term: string;
  /** Where it begins in the text. */
  offset: number;
  /** An `identifier` is a name such as `INV-1042`; a `filler` is a stop word or part of a word. */
  kind: 'word' | 'identifier' | 'filler';
}

/** Stored texts and queries both pass through here. A change needs a new `INDEX_FORMAT`. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: chunk, 1: unspaced, 2: compound, index } of text.matchAll(CHUNKS)) {
    if (unspaced) addCharacterPairs(tokens, unspaced, index);
    else if (compound) addCompound(tokens, compound, index);
    else tokens.push({ term: chunk, offset: index, kind: 'word' });
  }
  return tokens;
}

/** The text as the keyword index takes it. */
export function indexTerms(text: string): string {
  return tokenize(text)
    .map(({ term }) => term)
    .join(' ');
}

export interface QueryTerms {
  terms: string[];
  /** Those of the terms that name something exactly. */
  identifiers: string[];
  /** Whether the query is one identifier and nothing more. */
  isIdentifier: boolean;
}

export function analyseQuery(text: string): QueryTerms {
  const tokens = tokenize(text);
  const telling = tokens.filter(({ kind }) => kind !== 'filler');
  const distinct = (some: Token[]): string[] => [...new Set(some.map(({ term }) => term))];
  const identifiers = distinct(tokens.filter(({ kind }) => kind === 'identifier'));
  return {
    terms: distinct(telling.length > 0 ? telling : tokens),
    identifiers,
    isIdentifier: identifiers.length > 0 && text.match(CHUNKS)?.length === 1,
  };
}

/** `max_payload` is found by its own name, and by "max" and "payload". */
function addCompound(tokens: Token[], compound: string, offset: number): void {
  if (/^[A-Za-z]+$/.test(compound)) return addWord(tokens, fold(compound), offset);
  const isIdentifier = /[_+#.]/.test(compound) || (/\d/.test(compound) && /\D/.test(compound));
  if (isIdentifier) {
    tokens.push({ term: fold(compound).replace(VERSION_MARK, ''), offset, kind: 'identifier' });
  }
  for (const { 0: part, index } of compound.matchAll(WORDS)) {
    const word = fold(part);
    if (word === '' || (isIdentifier && part === compound)) continue;
    addWord(tokens, word, offset + index);
  }
}

function addWord(tokens: Token[], word: string, offset: number): void {
  let term = stems.get(word);
  if (term === undefined) {
    if (stems.size >= CACHED_STEMS) stems.clear();
    stems.set(word, (term = termOf(word)));
  }
  tokens.push({ term, offset, kind: STOP_WORDS.has(word) ? 'filler' : 'word' });
}

/** Of a word that is folded already. */
export function termOf(word: string): string {
  return /^[a-z]+$/.test(word) ? stemmer(word) : word;
}

/** Overlapping pairs find any word inside a sentence, with no dictionary. */
function addCharacterPairs(tokens: Token[], run: string, start: number): void {
  const characters = [...run.normalize('NFKC').replace(/\s/g, '')];
  const isHan = (character = ''): boolean => /\p{sc=Han}/u.test(character);
  let offset = start;
  characters.forEach((character, index) => {
    const next = characters[index + 1];
    const standsAlone = isHan(character) && !isHan(characters[index - 1]) && !isHan(next);
    tokens.push({ term: character, offset, kind: standsAlone ? 'word' : 'filler' });
    if (next) tokens.push({ term: character + next, offset, kind: 'word' });
    offset += character.length;
  });
}

export function fold(word: string): string {
  if (/^\w+$/.test(word)) return word.slice(0, MAX_TERM_LENGTH).toLowerCase();
  return word
    .normalize('NFKD')
    .toLowerCase()
    .replace(OPTIONAL_MARKS, '')
    .replace(SPECIAL_LETTERS, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .replace(/\s/g, '')
    .slice(0, MAX_TERM_LENGTH)
    .toWellFormed();
}
