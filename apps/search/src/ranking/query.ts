import type { Visible } from '../index/catalogue.js';
import type { Contents } from '../index/contents.js';
import { analyseQuery, indexTerms, type QueryTerms } from '../text/analyser.js';
import { correctTypos } from '../text/typos.js';

const QUOTED = /(["“„«「][^"“”„«»「」]+["”“»」])/u;
const MAX_PHRASES = 4;
/** What holds `Node.js`, `std::vector`, a path or a mail address together. */
const JOINED_WORDS = /[\p{L}\p{N}][.@/\\:&]{1,3}[\p{L}\p{N}]/u;

export interface Wording extends QueryTerms {
  /** With its typing errors corrected. */
  text: string;
  /** Each is its terms with spaces between them, stop words included. */
  phrases: string[];
  /** The whole text in that form. */
  sequence: string;
  /** The identifiers, or all terms of a query that has none. */
  required: string[];
}

export interface Meaning {
  vector: Float32Array;
  isEnglishOnly: boolean;
}

export interface Query extends Wording {
  /** Absent for a search by keywords alone. */
  meaning?: Meaning;
  limit: number;
}

function isOneName(text: string): boolean {
  return JOINED_WORDS.test(text) && !/\s/.test(text.trim());
}

/** A query with a quotation is taken as typed. Words out of sight correct nothing. */
export function readQuery(typed: string, { keywords }: Contents, visible: Visible): Wording {
  const frequency = (term: string): number =>
    keywords.isInSight(term, visible) ? keywords.frequency(term) : 0;
  const parts = typed.split(QUOTED);
  const quoted = parts.filter((_, index) => index % 2 === 1);
  const text = quoted.length > 0 ? typed : correctTypos(typed, frequency);
  const words = analyseQuery(text);
  const phrases = quoted.length === 0 && !words.isIdentifier && isOneName(text) ? [text] : quoted;
  return {
    ...words,
    text,
    phrases: phrases.map(indexTerms).filter(Boolean).slice(0, MAX_PHRASES),
    sequence: indexTerms(text),
    required: words.identifiers.length > 0 ? words.identifiers : words.terms,
  };
}
