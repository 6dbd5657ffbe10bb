import { DatabaseError } from '../errors.js';
import { flatMapFlow, type Flow } from '../flow.js';
import { withConstants, type Context } from '../query/context.js';
import { gather, MemoryBudget } from '../query/memory-budget.js';
import { parseFieldPath, reach, valueAt, withValue } from '../query/paths.js';
import { holdsOperators } from '../query/value-tests.js';
import { inheritTextScore } from '../text/score.js';
import { expectArray, Fields } from '../values/fields.js';
import { doc, Regex, type Document } from '../values/types.js';
import { bounded, checkOutputName, compileLet } from './expressions.js';
import { compilePipeline, openPipeline } from './pipeline.js';
import {
  nested,
  nonEmpty,
  parseStages,
  type PipelineContext,
  type Stage,
  type StageSpec,
} from './stage.js';

/** The `$match` that joins by `localField` and `foreignField`, if they are given. */
function compileJoin(options: Fields): (document: Document) => StageSpec[] {
  const [local, foreign] = [options.string('localField'), options.string('foreignField')];
  if (local === undefined && foreign === undefined && options.array('pipeline')) return () => [];
  const path = parseFieldPath(local ?? options.missing('localField'));
  const field = parseFieldPath(foreign ?? options.missing('foreignField')).join('.');
  return (document) => {
    const found = reach(document, path).flatMap(({ value }) => (value === undefined ? [] : value));
    const values = found.length > 0 ? found : [null];
    // Stored values are compared as they are, even if they look like patterns or operators.
    const operand = values.some((value) => value instanceof Regex || holdsOperators(value))
      ? doc({ $or: values.map(($eq) => new Map([[field, doc({ $eq })]])) })
      : new Map([[field, doc({ $in: values })]]);
    return [{ name: '$match', operand }];
  };
}

export function compileLookup(
  { name, operand }: StageSpec,
  outer: PipelineContext,
  [next]: StageSpec[],
): Stage {
  const options = Fields.of(operand, name, [
    'from',
    'localField',
    'foreignField',
    'let',
    'pipeline',
    'as',
  ]);
  if (options.document('let') && !options.array('pipeline'))
    throw new DatabaseError('FailedToParse', 'A $lookup with let needs a pipeline.');
  const context = nested(outer);
  const as = options.string('as') ?? options.missing('as');
  const path = parseFieldPath(as);
  const from = options.string('from');
  const stages = parseStages(options.array('pipeline') ?? []);
  const join = compileJoin(options);
  const bind = compileLet(options.document('let'), context);
  const open = (document: Document, scope: Context): Flow<Document> => {
    const at = from === undefined ? 1 : 0;
    return openPipeline(from, stages.toSpliced(at, 0, ...join(document)), { ...context, ...scope });
  };
  // Finds the faults of the inner pipeline even if no document ever reaches it.
  const unbound = [...(options.document('let') ?? [])].map(([variable]): [string, undefined] => [
    variable,
    undefined,
  ]);
  if (from !== undefined) open(doc(), withConstants(context, unbound));
  // What is unwound at once need not fit in one document.
  const isUnwound =
    next?.name === '$unwind' && [next.operand, valueAt(next.operand, ['path'])].includes(`$${as}`);
  return (flow) =>
    flatMapFlow(flow, function* (document): Flow<Document> {
      const matches = yield* gather(open(document, bind(document)), new MemoryBudget(name));
      const joined = withValue(document, path, matches);
      yield inheritTextScore(document, isUnwound ? joined : bounded(joined));
    });
}

export function compileUnion({ name, operand }: StageSpec, context: PipelineContext): Stage {
  const options = Fields.of(typeof operand === 'string' ? doc({ coll: operand }) : operand, name, [
    'coll',
    'pipeline',
  ]);
  const stages = parseStages(options.array('pipeline') ?? []);
  const others = openPipeline(options.string('coll'), stages, nested(context));
  return function* (flow) {
    yield* flow;
    yield* others;
  };
}

export function compileFacet(stage: StageSpec, context: PipelineContext): Stage {
  const facets = [...nonEmpty(stage)].map(([name, pipeline]) => {
    checkOutputName(name);
    const stages = parseStages(expectArray(pipeline, 'A facet'));
    if (stages.some((inner) => inner.name === stage.name))
      throw new DatabaseError(40600, 'A $facet cannot be a stage of another.');
    return [name, compilePipeline(stages, nested(context))] as const;
  });
  return function* (flow) {
    const input = yield* gather(flow, new MemoryBudget('The input of $facet'));
    const budget = new MemoryBudget('The output of $facet');
    const result: Document = new Map();
    for (const [name, pipeline] of facets) result.set(name, yield* gather(pipeline(input), budget));
    yield result;
  };
}
