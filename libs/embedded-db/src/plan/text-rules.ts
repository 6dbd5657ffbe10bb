import { badValue, DatabaseError } from '../errors.js';
import { usesOf, type Condition, type Filter } from '../query/filter.js';
import type { Collection } from '../storage/collection.js';
import type { IndexSpec } from '../storage/index-spec.js';
import { holdsAllMatches } from './coverage.js';

/** Whether MongoDB could find the documents that meet a branch's own conditions in this index. */
function serves(spec: IndexSpec, own: Condition[], all: Condition[]): boolean {
  const names = [...spec.key.keys()];
  if (!spec.text) return own.some(({ path }) => path === names[0]) && holdsAllMatches(spec, all);
  const isBound = (name: string): boolean =>
    all.some(({ path, operator }) => path === name && operator === '$eq');
  return names.slice(0, names.indexOf('_fts')).every(isBound) && holdsAllMatches(spec, all);
}

/** The search must come from the text index, and any branch of an `$or` around it from an index. */
function isIndexed(specs: IndexSpec[], filter: Filter, outer: Condition[]): boolean {
  const all = [...outer, ...filter.conditions];
  const searches = ({ source }: Filter): boolean => usesOf('$text', source) > 0;
  const areIndexed = (branches: Filter[]): boolean =>
    branches.every((branch) => isIndexed(specs, branch, all));
  const around = filter.choices.find((branches) => branches.some(searches));
  if (around) return areIndexed(around);
  if (searches(filter)) return specs.some((spec) => spec.text && serves(spec, [], all));
  return (
    specs.some((spec) => serves(spec, filter.conditions, all)) || filter.choices.some(areIndexed)
  );
}

/** Refuses the text searches that could be answered here, but that MongoDB cannot plan. */
export function checkTextRules(collection: Collection, filter: Filter, isHinted: boolean): void {
  const searches = usesOf('$text', filter.source);
  if (searches === 0) return;
  if (searches > 1) throw badValue('A query may have only one $text.');
  if (isHinted) throw badValue('A query with $text takes no hint.');
  const specs = collection.readyIndexes.map(({ spec }) => spec);
  if (isIndexed(specs, filter, [])) return;
  throw new DatabaseError(
    'NoQueryExecutionPlans',
    'A query with $text must give a value to each field before the text in its index, stay within ' +
      "that index's partial filter, and have an index for every other branch of an $or around it.",
  );
}
