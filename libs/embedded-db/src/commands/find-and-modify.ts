import { badValue, DatabaseError } from '../errors.js';
import type { Task } from '../flow.js';
import { afterFilter } from '../query/filter.js';
import { compileFindProjection, isPositionalProjection } from '../query/find-projection.js';
import { parseSort } from '../query/sort.js';
import { forEachTarget } from '../update/execute.js';
import { compileUpdate } from '../update/update.js';
import { doc, type Document } from '../values/types.js';
import { contextOf, filterOf, findCollection, type Request } from './request.js';
import { runUpdate } from './run-update.js';

export function* findAndModify(request: Request): Task<Document> {
  const { fields } = request;
  const context = contextOf(request);
  const filter = filterOf(request, fields.document('query'), context);
  const query = {
    filter,
    sort: parseSort(fields.document('sort'), afterFilter(context, filter)),
    hint: fields.value('hint'),
  };
  const project = compileFindProjection(fields.document('fields'), filter, context);
  const change = fields.value('update');
  const wantsNew = fields.flag('new');
  if (
    fields.flag('remove')
      ? change !== undefined || wantsNew || fields.flag('upsert')
      : change === undefined
  ) {
    throw new DatabaseError(
      'FailedToParse',
      'findAndModify needs either an update, or remove without new and upsert.',
    );
  }
  if (wantsNew && isPositionalProjection(fields.document('fields')))
    throw badValue('A positional projection cannot be taken from the new document.');
  if (change === undefined) {
    let value: Document | null = null;
    const n = yield* forEachTarget(findCollection(request), query, false, (owner, target) => {
      value = project(target.document);
      owner.delete(target);
    });
    return doc({ lastErrorObject: doc({ n }), value });
  }
  const { matched, inserted, before, after } = yield* runUpdate(
    request,
    query,
    compileUpdate(change, { filter, arrayFilters: fields.array('arrayFilters'), context }),
    fields,
  );
  const shown = wantsNew ? (inserted ?? after) : before;
  return doc({
    lastErrorObject: doc({
      n: inserted ? 1 : matched,
      updatedExisting: matched > 0,
      upserted: inserted?.get('_id'),
    }),
    value: shown ? project(shown) : null,
  });
}
