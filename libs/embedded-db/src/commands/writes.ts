import { DatabaseError, hasCode } from '../errors.js';
import { PAUSE, type Task } from '../flow.js';
import { MAX_WRITE_BATCH } from '../limits.js';
import type { Query } from '../plan/planner.js';
import type { Context } from '../query/context.js';
import { forEachTarget } from '../update/execute.js';
import { compileUpdate } from '../update/update.js';
import { expectDocument, Fields } from '../values/fields.js';
import { doc, type Document } from '../values/types.js';
import { findAndModify } from './find-and-modify.js';
import {
  collectionName,
  contextOf,
  ensureCollection,
  filterOf,
  findCollection,
  isValidated,
  type Commands,
  type Request,
} from './request.js';
import { runUpdate } from './run-update.js';

/** Past this many errors in a batch only their codes are sent, so that the reply stays small. */
const MAX_DETAILED_ERRORS = 1000;

function statementsOf(request: Request, field: string): Document[] {
  collectionName(request);
  const statements = request.fields.array(field) ?? request.fields.missing(field);
  if (statements.length === 0 || statements.length > MAX_WRITE_BATCH) {
    throw new DatabaseError(
      'InvalidLength',
      `Write batch sizes must be between 1 and ${MAX_WRITE_BATCH}.`,
    );
  }
  return statements.map((statement) => expectDocument(statement, `Each of '${field}'`));
}

/** Runs each statement, and returns the `writeErrors` of those that were refused. */
function* runBatch<Statement>(
  { fields }: Request,
  statements: Statement[],
  run: (statement: Statement, index: number) => Task | undefined,
): Task<Document[] | undefined> {
  const isOrdered = fields.flag('ordered', true);
  const errors: Document[] = [];
  for (const [index, statement] of statements.entries()) {
    if (index > 0) yield PAUSE;
    try {
      yield* run(statement, index) ?? [];
    } catch (error) {
      const isInterrupt =
        hasCode(error, 'MaxTimeMSExpired') || hasCode(error, 'InterruptedAtShutdown');
      if (!(error instanceof DatabaseError) || isInterrupt) throw error;
      const isDetailed = errors.length < MAX_DETAILED_ERRORS;
      const summary = doc({ index, code: error.code, errmsg: isDetailed ? error.message : '' });
      errors.push(isDetailed ? new Map([...summary, ...error.details]) : summary);
      if (isOrdered) break;
    }
  }
  return errors.length > 0 ? errors : undefined;
}

function queryOf(request: Request, statement: Fields, context: Context): Query {
  return {
    filter: filterOf(request, statement.document('q') ?? statement.missing('q'), context),
    hint: statement.value('hint'),
  };
}

function* insert(request: Request): Task<Document> {
  let n = 0;
  const writeErrors = yield* runBatch(request, statementsOf(request, 'documents'), (document) => {
    ensureCollection(request).insert(document, isValidated(request));
    n++;
    return undefined;
  });
  return doc({ n, writeErrors });
}

function* update(request: Request): Task<Document> {
  const statements = statementsOf(request, 'updates').map(
    (statement) =>
      new Fields(statement, 'update', [
        'q',
        'u',
        'multi',
        'upsert',
        'hint',
        'arrayFilters',
        'collation',
      ]),
  );
  let n = 0;
  let nModified = 0;
  const upserted: Document[] = [];
  const writeErrors = yield* runBatch(request, statements, function* (statement, index): Task {
    const context = contextOf(request, statement);
    const query = queryOf(request, statement, context);
    const change = compileUpdate(statement.value('u') ?? statement.missing('u'), {
      filter: query.filter,
      arrayFilters: statement.array('arrayFilters'),
      context,
    });
    const { matched, modified, inserted } = yield* runUpdate(request, query, change, statement);
    n += inserted ? 1 : matched;
    nModified += modified;
    if (inserted) upserted.push(doc({ index, _id: inserted.get('_id') }));
  });
  return doc({ n, nModified, upserted: upserted.length > 0 ? upserted : undefined, writeErrors });
}

function* remove(request: Request): Task<Document> {
  const statements = statementsOf(request, 'deletes').map(
    (statement) => new Fields(statement, 'delete', ['q', 'limit', 'hint', 'collation']),
  );
  let n = 0;
  const writeErrors = yield* runBatch(request, statements, function* (statement): Task {
    const limit = statement.count('limit') ?? statement.missing('limit');
    if (limit > 1)
      throw new DatabaseError('FailedToParse', 'The limit of a delete must be 0 or 1.');
    yield* forEachTarget(
      findCollection(request),
      queryOf(request, statement, contextOf(request, statement)),
      limit === 0,
      (owner, target) => {
        owner.delete(target);
        n++;
      },
    );
  });
  return doc({ n, writeErrors });
}

function writeCommand(
  task: (request: Request) => Task<Document>,
  options: string[],
): Commands[string] {
  return {
    options: [...options, 'writeConcern', 'bypassDocumentValidation'],
    run: (request) => request.operation.run(task(request)),
  };
}

export const WRITE_COMMANDS: Commands = {
  insert: writeCommand(insert, ['documents', 'ordered']),
  update: writeCommand(update, ['updates', 'ordered', 'let']),
  delete: writeCommand(remove, ['deletes', 'ordered', 'let']),
  findAndModify: writeCommand(findAndModify, [
    'query',
    'sort',
    'fields',
    'hint',
    'update',
    'remove',
    'new',
    'upsert',
    'arrayFilters',
    'collation',
    'let',
  ]),
};
