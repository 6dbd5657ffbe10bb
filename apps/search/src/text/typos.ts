import { countWordPieces } from '#models';
import { fold, termOf, tokenize } from './analyser.js';
import { isCommonWord } from './language.js';

/** A shorter word is one slip away from too many others, and so is any identifier. */
const CORRECTABLE = /(?<![\p{L}\p{N}_])\p{L}{5,24}(?![\p{L}\p{N}_+#]|-\d)/gu;
const NUMBERED_NAME =
  /(?<![\p{L}\p{N}_-])(\p{L}{2,24})(-?)(\d[\d.]{0,11}(?<!\.))(?![\p{L}\p{N}_-])/gu;
const MAX_WORDS_TRIED = 4;
const ALPHABETS = [
  'abcdefghijklmnopqrstuvwxyz',
  'абвгдежзиклмнопрстуфхцчшщъыьэюяіє',
  'αβγδεζηθικλμνξοπρστυφχψω',
];

/** In how many items a term stands, or 0 if in none that the caller may read. */
export type Frequency = (term: string) => number;

/** The words that differ by one letter that is swapped with the next, added, lost or changed. */
function* neighbours(word: string, alphabet: string): Generator<string> {
  for (let at = 0; at <= word.length; at++) {
    const [head, tail] = [word.slice(0, at), word.slice(at)];
    yield head + tail.charAt(1) + tail.charAt(0) + tail.slice(2);
    yield head + tail.slice(1);
    for (const letter of alphabet) {
      yield head + letter + tail;
      yield head + letter + tail.slice(1);
    }
  }
}

/** Many spellings share a stem, and then the one that is most like English wins. */
function likeliest(word: string, alphabet: string, frequency: Frequency): string | undefined {
  const known = [...neighbours(word, alphabet)]
    .map((spelling) => ({ spelling, items: frequency(termOf(spelling)) }))
    .filter(({ items }) => items > 0)
    .sort((a, b) => b.items - a.items || countWordPieces(a.spelling) - countWordPieces(b.spelling));
  return known[0]?.spelling;
}

/** `covid19` and `COVID-19` are one name, so a spelling that no item holds yields to the other. */
function correctHyphens(text: string, frequency: Frequency): string {
  const isHeld = (name: string): boolean => frequency(fold(name)) > 0;
  return text.replace(NUMBERED_NAME, (typed, letters: string, hyphen: string, number: string) => {
    const other = letters + (hyphen ? '' : '-') + number;
    return !isHeld(typed) && isHeld(other) ? other : typed;
  });
}

/** Replaces each word that no item holds with one that is a single slip away, if there is one. */
export function correctTypos(text: string, frequency: Frequency): string {
  let tried = 0;
  return correctHyphens(text, frequency).replace(CORRECTABLE, (typed) => {
    const word = fold(typed);
    const alphabet = ALPHABETS.find((letters) => letters.includes(word.charAt(0)));
    const isKnown = tokenize(typed).some(({ term, kind }) => kind === 'filler' || frequency(term));
    if (!alphabet || isKnown || isCommonWord(word) || ++tried > MAX_WORDS_TRIED) return typed;
    return likeliest(word, alphabet, frequency) ?? typed;
  });
}
