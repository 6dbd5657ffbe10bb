import { checkEffort } from '../effort.js';
import { DatabaseError, entryOf, unsupported } from '../errors.js';
import { countItems, limitFlow, mapFlow, PAUSE, skipFlow, type Flow } from '../flow.js';
import { findDocuments, type Trace } from '../plan/execute.js';
import { newContext, type Context } from '../query/context.js';
import { afterFilter, compileFilter, usesOf } from '../query/filter.js';
import { parseSort, sortFlow } from '../query/sort.js';
import { checkCollectionName } from '../storage/catalog.js';
import { textSourceOf } from '../storage/collection.js';
import { inheritTextScore } from '../text/score.js';

import { expectArray, expectDocument, Fields } from '../values/fields.js';
import { doc, Double, type Document, type Value } from '../values/types.js';
import { compileBucket } from './bucket.js';
import { checkOutputName, compileExpression } from './expressions.js';
import { checkComputed, compileGroup } from './group.js';
import { RESHAPING_STAGES } from './reshape.js';
import {
  nonEmpty,
  wholeNumber,
  type PipelineContext,
  type Stage,
  type StageSpec,
} from './stage.js';
import { compileFacet, compileLookup, compileUnion } from './subpipelines.js';
import { compileUnwind } from './unwind.js';

type StageFactory = (stage: StageSpec, context: PipelineContext, following: StageSpec[]) => Stage;

/** How many documents the stages will read at most, as far as their first ones tell. */
function wantedBy(stages: StageSpec[]): number {
  let skipped = 0;
  for (const stage of stages) {
    if (stage.name === '$limit') return skipped + wholeNumber(stage, 1);
    if (stage.name !== '$skip') break;
    skipped += wholeNumber(stage, 0);
  }
  return Infinity;
}

function sorting(order: Document, context: Context, wanted?: number): Stage {
  const fields = parseSort(order, context);
  return (flow) => sortFlow(flow, (document) => document, fields, wanted);
}

const STAGES: Record<string, StageFactory> = {
  $match: ({ name, operand }, context) => {
    const filter = compileFilter(expectDocument(operand, name), context);
    return (flow) => mapFlow(flow, (document) => (filter.matches(document) ? document : PAUSE));
  },
  $unwind: ({ operand }) => compileUnwind(operand),
  $group: ({ name, operand }, context) => compileGroup(expectDocument(operand, name), context),
  $sort: (stage, context, following) => sorting(nonEmpty(stage), context, wantedBy(following)),
  $skip: (stage) => {
    const count = wholeNumber(stage, 0);
    return (flow) => skipFlow(flow, count);
  },
  $limit: (stage) => {
    const count = wholeNumber(stage, 1);
    return (flow) => limitFlow(flow, count);
  },
  $count: ({ operand }) => {
    if (typeof operand !== 'string') throw new DatabaseError(40156, '$count needs a field name');
    checkOutputName(operand);
    return function* (flow) {
      const count = yield* countItems(flow);
      if (count > 0) yield new Map([[operand, count]]);
    };
  },
  $sortByCount: ({ name, operand }, context) => {
    checkComputed(operand, name);
    const group = compileGroup(doc({ _id: operand, count: doc({ $sum: 1 }) }), context);
    const sort = sorting(doc({ count: -1 }), context);
    return (flow) => sort(group(flow));
  },
  $bucket: ({ operand }, context) => {
    const [group, sort] = [compileBucket(operand, context), sorting(doc({ _id: 1 }), context)];
    return (flow) => sort(group(flow));
  },
  $sample: ({ name, operand }) => {
    const options = Fields.of(operand, name, ['size']);
    const size = options.count('size') ?? options.missing('size');
    const byLot = parseSort(doc({ lot: 1 }), newContext());
    const draw = (document: Document): Document =>
      doc({ lot: new Double(Math.random()), document });
    return (flow) => sortFlow(flow, draw, byLot, size);
  },
  $lookup: compileLookup,
  $unionWith: compileUnion,
  $facet: compileFacet,
};

const MISPLACED: Record<string, string> = {
  $out: 'last',
  $merge: 'last',
  $documents: 'first',
  $changeStream: 'first',
};

export function stageNamed(name: string): StageFactory {
  if (Object.hasOwn(STAGES, name)) return entryOf(STAGES, name, 'aggregation stage');
  if (Object.hasOwn(MISPLACED, name))
    throw new DatabaseError(
      40601,
      `${name} can only be the ${MISPLACED[name]} stage of a command's pipeline.`,
    );
  if (!Object.hasOwn(RESHAPING_STAGES, name))
    throw new DatabaseError(40324, unsupported(`the aggregation stage ${name}`).message);
  return (stage, context) => {
    const reshape = entryOf(RESHAPING_STAGES, name, 'aggregation stage')(stage, context);
    return (flow) => mapFlow(flow, (document) => inheritTextScore(document, reshape(document)));
  };
}

export function compilePipeline(specs: StageSpec[], context: PipelineContext): Stage {
  const stages = specs.map((spec, at) => {
    checkEffort();
    return stageNamed(spec.name)(spec, context, specs.slice(at + 1));
  });
  return (source) => stages.reduce((flow, stage) => stage(flow), source);
}

/** Splits off the leading `$match` and `$sort` stages, which an index may serve. */
function splitQuery(specs: StageSpec[]): { filter: Document; sort?: Document; rest: StageSpec[] } {
  // A later `$match` with `$text` stays a stage, as which it is refused.
  const firstOther = specs.findIndex(
    ({ name, operand }, at) => name !== '$match' || (at > 0 && usesOf('$text', operand) > 0),
  );
  const matches = firstOther === -1 ? specs : specs.slice(0, firstOther);
  const clauses = matches.map(({ name, operand }) => expectDocument(operand, name));
  const filter: Document = new Map(clauses.length > 0 ? [['$and', clauses]] : []);
  const next = specs[matches.length];
  return next?.name === '$sort'
    ? { filter, sort: nonEmpty(next), rest: specs.slice(matches.length + 1) }
    : { filter, rest: specs.slice(matches.length) };
}

function listedDocuments([first, ...rest]: StageSpec[], context: PipelineContext): Flow<Document> {
  if (first?.name !== '$documents') {
    if (first) stageNamed(first.name);
    throw new DatabaseError(
      'InvalidNamespace',
      'A pipeline without a collection must start with $documents.',
    );
  }
  const listed = expectArray(compileExpression(first.operand, context)(doc()), first.name);
  return compilePipeline(
    rest,
    context,
  )(listed.map((item) => expectDocument(item, 'Each of $documents')));
}

/** The results of a pipeline over a collection. It is checked and planned now, and run when read. */
export function openPipeline(
  source: string | undefined,
  specs: StageSpec[],
  context: PipelineContext,
  { hint, trace }: { hint?: Value; trace?: Trace } = {},
): Flow<Document> {
  if (source === undefined) return listedDocuments(specs, context);
  checkCollectionName(context.db, source);
  const collection = context.catalog.find(context.db, source);
  const { filter: spec, sort, rest } = splitQuery(specs);
  const filter = compileFilter(spec, context, textSourceOf(collection));
  const scope = afterFilter(context, filter);
  const pipeline = compilePipeline(rest, scope);
  const query = { filter, sort: parseSort(sort, scope), hint, wanted: wantedBy(rest) };
  return pipeline(findDocuments(collection, query, trace));
}
