import { badValue, DatabaseError } from '../errors.js';
import type { Context } from '../query/context.js';
import { Fields } from '../values/fields.js';
import { doc, rankOf, type Value } from '../values/types.js';
import { compileExpression, type Expression } from './expressions.js';
import { checkComputed, grouping } from './group.js';
import type { Stage } from './stage.js';

export function compileBucket(operand: Value, context: Context): Stage {
  const options = Fields.of(operand, '$bucket', ['groupBy', 'boundaries', 'default', 'output']);
  const { compare } = context.collation;
  const groupBy = options.value('groupBy') ?? options.missing('groupBy');
  checkComputed(groupBy, '$bucket');
  const valueOf = compileExpression(groupBy, context);
  const boundaries = options.array('boundaries') ?? options.missing('boundaries');
  const ascends = boundaries
    .slice(1)
    .every(
      (upper, at) => rankOf(upper) === rankOf(boundaries[at]) && compare(boundaries[at], upper) < 0,
    );
  if (boundaries.length < 2 || !ascends)
    throw badValue('$bucket needs two or more boundaries of one type, in ascending order.');
  const lowerBoundOf = (value: Value | undefined): Value | undefined =>
    boundaries[boundaries.findIndex((boundary) => compare(value, boundary) < 0) - 1];
  const fallback = options.source.get('default');
  if (fallback !== undefined && lowerBoundOf(fallback) !== undefined)
    throw badValue('The default of $bucket must lie outside its boundaries.');
  const idOf: Expression = (document) => {
    const id = lowerBoundOf(valueOf(document)) ?? fallback;
    if (id !== undefined) return id;
    throw new DatabaseError(
      40066,
      '$bucket met a value outside its boundaries, and has no default.',
    );
  };
  return grouping(idOf, options.document('output') ?? doc({ count: doc({ $sum: 1 }) }), context);
}
