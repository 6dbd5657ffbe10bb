import { DatabaseError, hasCode } from '../errors.js';
import type { Task } from '../flow.js';
import type { Query } from '../plan/planner.js';
import { usesOf } from '../query/filter.js';
import { forEachTarget, updateTarget, upsert } from '../update/execute.js';
import type { Update } from '../update/update.js';
import type { Fields } from '../values/fields.js';
import type { Document } from '../values/types.js';
import { ensureCollection, findCollection, isValidated, type Request } from './request.js';

interface UpdateOutcome {
  matched: number;
  modified: number;
  inserted?: Document;
  /** The last match, before and after. */
  before?: Document;
  after?: Document;
}

export function* runUpdate(
  request: Request,
  query: Query,
  update: Update,
  options: Fields,
): Task<UpdateOutcome> {
  const isMulti = options.flag('multi');
  if (isMulti && update.isReplacement) {
    throw new DatabaseError(
      'FailedToParse',
      'multi update is not supported for replacement-style update',
    );
  }
  const mayInsert = options.flag('upsert');
  if (mayInsert && usesOf('$expr', query.filter.source) > 0) {
    throw new DatabaseError('QueryFeatureNotAllowed', "An upsert's filter cannot use $expr.");
  }
  const outcome: UpdateOutcome = { matched: 0, modified: 0 };
  for (;;) {
    const collection = mayInsert ? ensureCollection(request) : findCollection(request);
    const version = collection?.version;
    outcome.matched = yield* forEachTarget(collection, query, isMulti, (owner, target) => {
      const { after, isModified } = updateTarget(owner, target, update, isValidated(request));
      Object.assign(outcome, { before: target.document, after });
      if (isModified) outcome.modified++;
    });
    if (outcome.matched > 0 || !mayInsert || !collection) return outcome;
    try {
      return { ...outcome, inserted: upsert(collection, query, update, isValidated(request)) };
    } catch (error) {
      // The document may have been inserted by another client during the search.
      if (!hasCode(error, 'DuplicateKey') || collection.version === version) throw error;
    }
  }
}
