import { checkEffort } from '../effort.js';
import { badValue, DatabaseError } from '../errors.js';
import type { Context } from '../query/context.js';
import { compileFilter } from '../query/filter.js';
import { valueAt, type Path } from '../query/paths.js';
import type { ValueTest } from '../query/value-tests.js';
import { expectDocument } from '../values/fields.js';
import { isDocument, type Document, type Value } from '../values/types.js';
import type { UpdateSettings } from './update.js';

/** Turns a path with `$`, `$[]` or `$[name]` into the paths that it means in one document. */
export type Expansion = (document: Document, path: Path) => Path[];

export function isPlaceholder(part: string): boolean {
  return part === '$' || (part.startsWith('$[') && part.endsWith(']'));
}

function identifiersIn(filter: Document): string[] {
  return [...filter].flatMap(([name, value]) => {
    if (!name.startsWith('$')) return name.split('.', 1);
    if (!Array.isArray(value)) throw badValue(`${name} is not allowed in an array filter.`);
    return value.filter(isDocument).flatMap(identifiersIn);
  });
}

function compileArrayFilters(specs: Value[], context: Context): Map<string, ValueTest> {
  const tests = new Map<string, ValueTest>();
  for (const value of specs) {
    const spec = expectDocument(value, 'An array filter');
    const [name = '', other] = new Set(identifiersIn(spec));
    if (other !== undefined || tests.has(`$[${name}]`) || !/^[a-z][a-zA-Z\d]*$/.test(name)) {
      throw new DatabaseError(
        'FailedToParse',
        'Each array filter needs one identifier of its own, of letters and digits, that starts in lower case.',
      );
    }
    const filter = compileFilter(spec, { ...context, isInElement: true });
    tests.set(`$[${name}]`, (element = null) => filter.matches(new Map([[name, element]])));
  }
  return tests;
}

function checkPlaceholders(paths: Path[], tests: Map<string, ValueTest>): void {
  const used = new Set(paths.flat().filter(isPlaceholder));
  for (const part of used) {
    if (part !== '$' && part !== '$[]' && !tests.has(part))
      throw badValue(`No array filter found for identifier '${part.slice(2, -1)}'`);
  }
  for (const part of tests.keys()) {
    if (used.has(part)) continue;
    throw new DatabaseError(
      'FailedToParse',
      `The array filter for identifier '${part.slice(2, -1)}' was not used in the update`,
    );
  }
}

/** Within one update, an array is entered either by `$[…]` or by positions and names. */
function checkOneWayIn(paths: Path[]): void {
  const isByFilter = new Map<string, boolean>();
  for (const path of paths) {
    checkEffort();
    for (const [depth, part] of path.entries()) {
      const parent = path.slice(0, depth).join('.');
      if (isByFilter.get(parent) === !part.startsWith('$[')) {
        throw new DatabaseError(
          'ConflictingUpdateOperators',
          `Updating the path '${path.join('.')}' would create a conflict at '${parent}'`,
        );
      }
      isByFilter.set(parent, part.startsWith('$['));
    }
  }
}

export function compileExpansion(
  paths: Path[],
  { filter, arrayFilters = [], context }: UpdateSettings,
): Expansion {
  const tests = compileArrayFilters(arrayFilters, context);
  checkPlaceholders(paths, tests);
  if (paths.flat().some(isPlaceholder)) checkOneWayIn(paths);
  const positionsFor = (document: Document, prefix: Path, part: string): number[] => {
    if (part === '$') {
      const position = filter.locate(document, prefix);
      if (position !== undefined) return [position];
      throw badValue('The positional operator did not find the match needed from the query.');
    }
    const array = valueAt(document, prefix);
    if (!Array.isArray(array))
      throw badValue(`The path '${prefix.join('.')}' must be an array for ${part} to apply.`);
    return [...array.keys()].filter((position) => tests.get(part)?.(array[position]) ?? true);
  };
  const expand: Expansion = (document, path) => {
    checkEffort();
    const at = path.findIndex(isPlaceholder);
    if (at === -1) return [path];
    return positionsFor(document, path.slice(0, at), path[at] ?? '').flatMap((position) =>
      expand(document, path.with(at, String(position))),
    );
  };
  return expand;
}
