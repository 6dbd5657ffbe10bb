import { FlowCursor } from '../cursors/cursor.js';
import { badValue, DatabaseError } from '../errors.js';
import { countItems, forEachItem, limitFlow, mapFlow, skipFlow, type Flow } from '../flow.js';
import { MAX_DOCUMENT_BYTES } from '../limits.js';
import { findDocuments, type Trace } from '../plan/execute.js';
import type { Context } from '../query/context.js';
import { afterFilter, type Filter } from '../query/filter.js';
import { compileFindProjection } from '../query/find-projection.js';
import { reach, splitPath } from '../query/paths.js';
import { parseSort, sortInSteps } from '../query/sort.js';
import { sizeOf } from '../values/encode.js';
import type { Key } from '../values/keys.js';
import { doc, type Document, type Value } from '../values/types.js';
import { aggregate } from './aggregate.js';
import { openCursor } from './cursors.js';
import {
  contextOf,
  filterOf,
  findCollection,
  namespaceOf,
  type Command,
  type Request,
} from './request.js';

export interface ReadCommand extends Command {
  /** The documents that the command works from, which `explain` runs through. */
  flow(request: Request, trace?: Trace): Flow<Document>;
}

function matchesOf(
  request: Request,
  filter: Filter,
  context: Context,
  trace?: Trace,
): Flow<Document> {
  const { fields } = request;
  const skip = fields.count('skip') ?? 0;
  const limit = fields.count('limit') || Infinity;
  const order = fields.document('sort');
  const isNatural = order?.size === 1 && order.has('$natural');
  if (isNatural && fields.value('hint') !== undefined)
    throw badValue('A $natural sort takes no hint.');
  const query = {
    filter,
    sort: isNatural ? [] : parseSort(order, afterFilter(context, filter)),
    hint: isNatural ? order : fields.value('hint'),
    wanted: skip + limit,
  };
  return limitFlow(skipFlow(findDocuments(findCollection(request), query, trace), skip), limit);
}

function queryMatches(request: Request, trace?: Trace): Flow<Document> {
  const context = contextOf(request);
  return matchesOf(
    request,
    filterOf(request, request.fields.document('query'), context),
    context,
    trace,
  );
}

const find: ReadCommand = {
  options: [
    'filter',
    'projection',
    'sort',
    'skip',
    'limit',
    'hint',
    'batchSize',
    'singleBatch',
    'noCursorTimeout',
    'let',
    'allowDiskUse',
    'readConcern',
    'collation',
  ],
  flow: (request, trace) => {
    const context = contextOf(request);
    const filter = filterOf(request, request.fields.document('filter'), context);
    const project = compileFindProjection(request.fields.document('projection'), filter, context);
    return mapFlow(matchesOf(request, filter, context, trace), project);
  },
  run: (request) => {
    const { fields, operation } = request;
    const cursor = new FlowCursor(
      find.flow(request),
      operation.remainingMs,
      fields.count('limit') || Infinity,
    );
    return openCursor(request, namespaceOf(request), cursor, {
      batchSize: fields.count('batchSize'),
      isSingleBatch: fields.flag('singleBatch'),
      neverExpires: fields.flag('noCursorTimeout'),
    });
  },
};

const count: ReadCommand = {
  options: ['query', 'skip', 'limit', 'hint', 'readConcern', 'collation'],
  flow: queryMatches,
  run: async (request) => {
    const isWhole = ['query', 'skip', 'limit', 'hint'].every(
      (name) => request.fields.value(name) === undefined,
    );
    if (isWhole) return doc({ n: findCollection(request)?.count() ?? 0 });
    return doc({ n: await request.operation.run(countItems(count.flow(request))) });
  },
};

const distinct: ReadCommand = {
  options: ['key', 'query', 'hint', 'readConcern', 'collation'],
  flow: queryMatches,
  run: async (request) => {
    const path = splitPath(request.fields.string('key') ?? request.fields.missing('key'));
    const { collation } = contextOf(request);
    const values = new Map<Key, Value>();
    let bytes = 0;
    const add = (value: Value | undefined): void => {
      const key = collation.identify(value);
      if (value === undefined || values.has(key)) return;
      bytes += sizeOf(value) + String(values.size).length + 2;
      if (bytes > MAX_DOCUMENT_BYTES) throw new DatabaseError(17217, 'distinct too big, 16mb cap');
      values.set(key, value);
    };
    await request.operation.run(
      forEachItem(distinct.flow(request), (document) =>
        reach(document, path)
          .flatMap(({ value }) => value)
          .forEach(add),
      ),
    );
    return doc({
      values: await request.operation.run(sortInSteps([...values.values()], collation.compare)),
    });
  },
};

export const READ_COMMANDS: Record<string, ReadCommand> = { find, count, distinct, aggregate };
