import { badValue, DatabaseError, entryOf, unsupported } from '../errors.js';
import { forEachItem, PAUSE, type Flow, type Task } from '../flow.js';
import type { Context } from '../query/context.js';
import { compileFilter, type Filter } from '../query/filter.js';
import { gather, MemoryBudget } from '../query/memory-budget.js';
import { nestedValue, parseFieldPath } from '../query/paths.js';
import { checkCollectionName, checkDatabaseName } from '../storage/catalog.js';
import type { Collection } from '../storage/collection.js';
import type { IndexTable } from '../storage/index-table.js';
import { withId } from '../storage/storable.js';
import { forEachTarget } from '../update/execute.js';
import { replacing } from '../update/update.js';
import { isEqual } from '../values/compare.js';
import { Fields } from '../values/fields.js';
import { doc, isNullish, type Document, type Value } from '../values/types.js';
import { compileLet } from './expressions.js';
import { compileUpdatePipeline } from './reshape.js';
import type { PipelineContext, StageSpec } from './stage.js';

export function splitOutput(all: StageSpec[]): { stages: StageSpec[]; output?: StageSpec } {
  const last = all.at(-1);
  return last?.name === '$out' || last?.name === '$merge'
    ? { stages: all.slice(0, -1), output: last }
    : { stages: all };
}

function targetOf(spec: Value, stage: string, context: PipelineContext): [string, string] {
  const options = Fields.of(typeof spec === 'string' ? doc({ coll: spec }) : spec, stage, [
    'db',
    'coll',
  ]);
  const [db, name] = [
    options.string('db') ?? context.db,
    options.string('coll') ?? options.missing('coll'),
  ];
  checkDatabaseName(db);
  checkCollectionName(db, name);
  return [db, name];
}

/** The target is replaced at once, with its indexes and options kept, or not at all. */
function* replaceCollection(
  operand: Value,
  results: Flow<Document>,
  context: PipelineContext,
): Task {
  const { catalog, isValidated } = context;
  const [db, name] = targetOf(operand, '$out', context);
  const draft = catalog.createDraft(db);
  try {
    const old = catalog.find(db, name);
    if (old) draft.configure(old.options);
    for (const { spec } of old?.readyIndexes.slice(1) ?? []) draft.addFirstIndex(spec);
    yield* forEachItem(results, (document) => draft.insert(new Map(document), isValidated));
    catalog.rename(draft, db, name);
  } finally {
    if (!draft.isDropped) catalog.drop(draft);
  }
}

/** Gives what a matched document becomes, or `undefined` to insert the new one regardless. */
type Merger = (existing: Document, incoming: Document) => Document | undefined;

const MERGERS: Record<string, Merger> = {
  merge: (existing, incoming) => new Map([...existing, ...incoming]),
  replace: (_existing, incoming) => incoming,
  keepExisting: (existing) => existing,
  // The unique index then refuses it, and names the key.
  fail: () => undefined,
};

function compileMerger(options: Fields, context: Context): Merger {
  const mode = options.value('whenMatched') ?? 'merge';
  if (!Array.isArray(mode) && options.document('let'))
    throw new DatabaseError(51199, 'The let of $merge needs a pipeline as whenMatched.');
  if (!Array.isArray(mode))
    return entryOf(MERGERS, options.string('whenMatched') ?? 'merge', 'whenMatched mode');
  const bind = compileLet(options.document('let') ?? doc({ new: '$$ROOT' }), context);
  return (existing, incoming) => compileUpdatePipeline(mode, bind(incoming))(existing);
}

function joinFieldsOf(options: Fields, target: Collection | undefined): string[] {
  const names = [options.value('on') ?? '_id'].flat();
  if (!names.every((name) => typeof name === 'string'))
    throw badValue("The 'on' of $merge needs field names.");
  const isCovered = ({ spec }: IndexTable): boolean =>
    spec.isUnique &&
    !spec.partial &&
    spec.fields.length === names.length &&
    spec.fields.every(({ name }) => names.includes(name));
  if (isEqual(names, ['_id']) || target?.readyIndexes.some(isCovered)) return names;
  throw new DatabaseError(51183, "$merge needs a unique index on its 'on' fields.");
}

function joinFilter(document: Document, names: string[]): Filter {
  const clauses = names.map((name): [string, Value] => {
    const $eq = nestedValue(document, parseFieldPath(name));
    if (!isNullish($eq) && !Array.isArray($eq)) return [name, doc({ $eq })];
    throw new DatabaseError(
      51132,
      `The $merge field '${name}' cannot be missing, null or an array.`,
    );
  });
  return compileFilter(new Map(clauses));
}

function* mergeInto(
  operand: Value,
  results: Flow<Document>,
  context: PipelineContext,
  source: string,
): Task {
  const options = Fields.of(
    typeof operand === 'string' ? doc({ into: operand }) : operand,
    '$merge',
    ['into', 'on', 'let', 'whenMatched', 'whenNotMatched'],
  );
  const { catalog, isValidated } = context;
  const target = targetOf(options.value('into') ?? options.missing('into'), '$merge', context);
  const on = joinFieldsOf(options, catalog.find(...target));
  const merger = compileMerger(options, context);
  const whenNew = options.string('whenNotMatched') ?? 'insert';
  if (!['insert', 'discard', 'fail'].includes(whenNew))
    throw unsupported(`the whenNotMatched mode ${whenNew}`);
  const whenMatched = options.value('whenMatched');
  if (whenNew !== 'insert' && (whenMatched === 'keepExisting' || whenMatched === 'fail'))
    throw new DatabaseError(
      51189,
      `With whenMatched ${whenMatched}, whenNotMatched must be insert.`,
    );
  // A scan would meet the documents that it had just inserted, without end.
  const input =
    target.join('.') === source
      ? yield* gather(results, new MemoryBudget('$merge into its own source'))
      : results;
  for (const item of input) {
    yield PAUSE;
    if (item === PAUSE) continue;
    const incoming = on.includes('_id') ? withId(new Map(item)) : new Map(item);
    const matched = yield* forEachTarget(
      catalog.find(...target),
      { filter: joinFilter(incoming, on) },
      false,
      (owner, stored) => {
        const merged = merger(stored.document, incoming);
        if (merged)
          owner.update(stored, replacing(stored.document, merged), undefined, isValidated);
        else owner.insert(incoming, isValidated);
      },
    );
    if (matched > 0 || whenNew === 'discard') continue;
    if (whenNew === 'fail')
      throw new DatabaseError(13113, '$merge found no matching document in its target.');
    catalog.findOrCreate(...target).insert(incoming, isValidated);
  }
}

export function writeOutput(
  { name, operand }: StageSpec,
  results: Flow<Document>,
  context: PipelineContext,
  source: string,
): Task {
  return name === '$out'
    ? replaceCollection(operand, results, context)
    : mergeInto(operand, results, context, source);
}
