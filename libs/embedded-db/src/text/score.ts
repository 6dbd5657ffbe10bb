import { DatabaseError } from '../errors.js';
import type { Context } from '../query/context.js';
import { Double, type Document } from '../values/types.js';

/** Scores travel beside their documents, and are no part of them until a projection asks. */
const scores = new WeakMap<Document, number>();

export function setTextScore(document: Document, score: number): void {
  scores.set(document, score);
}

export function checkScored({ hasTextScore }: Context): void {
  if (!hasTextScore)
    throw new DatabaseError(40218, 'A text score needs a $text search in the query.');
}

/** A document that only another branch of an `$or` has found has none. */
export function textScoreOf(document: Document): Double | undefined {
  const score = scores.get(document);
  return score === undefined ? undefined : new Double(score);
}

export function inheritTextScore(source: Document, derived: Document): Document {
  const score = scores.get(source);
  if (score !== undefined) scores.set(derived, score);
  return derived;
}
