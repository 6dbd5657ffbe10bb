import { checkEffort } from '../effort.js';
import { badValue, DatabaseError, entryOf } from '../errors.js';
import type { Context } from '../query/context.js';
import { parseFieldPath } from '../query/paths.js';
import {
  checkApart,
  compileAddedFields,
  compileProjection,
  type Projection,
} from '../query/projection.js';
import { expectDocument, Fields } from '../values/fields.js';
import type { Value } from '../values/types.js';
import { compileExpression } from './expressions.js';
import { nonEmpty, parseStages, type StageSpec } from './stage.js';

type Reshaping = (stage: StageSpec, context: Context) => Projection;

const addFields: Reshaping = ({ name, operand }, context) =>
  compileAddedFields(expectDocument(operand, name), context);

const replaceWith: Reshaping = ({ name, operand }, context) => {
  const newRoot = compileExpression(operand, context);
  return (document) => expectDocument(newRoot(document), `The new root of ${name}`);
};

/** The stages that turn each document into one other. Updates and change streams take them too. */
export const RESHAPING_STAGES: Record<string, Reshaping> = {
  $project: (stage, context) => compileProjection(nonEmpty(stage), context),
  $addFields: addFields,
  $set: addFields,
  $unset: ({ operand }, context) => {
    const names = [operand].flat();
    if (names.length === 0 || !names.every((name) => typeof name === 'string'))
      throw badValue('$unset needs a field name, or a list of them');
    checkApart(names.map(parseFieldPath));
    return compileProjection(new Map(names.map((name) => [name, 0])), context);
  },
  $replaceWith: replaceWith,
  $replaceRoot: ({ name, operand }, context) => {
    const options = Fields.of(operand, name, ['newRoot']);
    return replaceWith(
      { name, operand: options.value('newRoot') ?? options.missing('newRoot') },
      context,
    );
  },
};

export function compileUpdatePipeline(pipeline: Value[], context: Context): Projection {
  const stages = parseStages(pipeline).map((stage) => {
    if (Object.hasOwn(RESHAPING_STAGES, stage.name))
      return entryOf(RESHAPING_STAGES, stage.name, 'stage')(stage, context);
    throw new DatabaseError(
      'InvalidOptions',
      `${stage.name} is not allowed to be used within an update`,
    );
  });
  return (start) =>
    stages.reduce((document, stage) => {
      checkEffort();
      return stage(document);
    }, start);
}
