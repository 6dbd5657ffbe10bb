import { bounded, compileExpression, type Expression } from '../aggregate/expressions.js';
import { checkEffort } from '../effort.js';
import { DatabaseError } from '../errors.js';
import { isTruthy } from '../values/numbers.js';
import { firstKey, isDocument, isNumeric, type Document, type Value } from '../values/types.js';
import type { Context } from './context.js';
import { parseFieldPath, type Path } from './paths.js';

export type Projection = (document: Document) => Document;

/** A field is kept, dropped, computed, or has rules for its own fields. */
type Rule = boolean | Expression | Rules;
type Rules = Map<string, Rule>;
type Leaf = [Path, boolean | Expression];

function leavesOf(spec: Document, prefix: Path, readsFlags: boolean, context: Context): Leaf[] {
  return [...spec].flatMap(([name, value]): Leaf[] => {
    const path = [...prefix, ...parseFieldPath(name)];
    if (readsFlags && (typeof value === 'boolean' || isNumeric(value))) {
      return [[path, isTruthy(value)]];
    }
    if (isDocument(value) && !firstKey(value).startsWith('$')) {
      if (!readsFlags && value.keys().some((inner) => inner.includes('.')))
        throw new DatabaseError(40183, `The object of '${name}' may not have a dotted name.`);
      if (value.size > 0) return leavesOf(value, path, readsFlags, context);
      if (readsFlags) throw new DatabaseError(51270, `The projection of '${name}' is empty.`);
    }
    return [[path, compileExpression(value, context)]];
  });
}

function rulesOf(leaves: Leaf[]): Rules {
  const root: Rules = new Map();
  for (const [path, rule] of leaves) {
    let rules = root;
    for (const [depth, part] of path.entries()) {
      const existing = rules.get(part);
      const isLast = depth === path.length - 1;
      if (existing !== undefined && (isLast || !(existing instanceof Map))) {
        throw new DatabaseError(isLast ? 31250 : 31249, `Path collision at ${path.join('.')}`);
      }
      const next = isLast ? rule : (existing ?? new Map<string, Rule>());
      rules.set(part, next);
      if (next instanceof Map) rules = next;
    }
  }
  return root;
}

/** Refuses a path that repeats another, or lies within it. */
export function checkApart(paths: Path[]): void {
  rulesOf(paths.map((path) => [path, true]));
}

function includeIn(value: Value, rules: Rules): Value | undefined {
  if (isDocument(value)) return include(value, rules);
  if (!Array.isArray(value)) return undefined;
  return value.map((item) => includeIn(item, rules)).filter((item) => item !== undefined);
}

function include(document: Document, rules: Rules): Document {
  const out: Document = new Map();
  for (const [name, value] of document) {
    const rule = rules.get(name);
    const kept = rule instanceof Map ? includeIn(value, rule) : value;
    if (kept !== undefined && (rule === true || rule instanceof Map)) out.set(name, kept);
  }
  return out;
}

function excludeIn(value: Value, rules: Rules): Value {
  if (isDocument(value)) return exclude(value, rules);
  return Array.isArray(value) ? value.map((item) => excludeIn(item, rules)) : value;
}

function exclude(document: Document, rules: Rules): Document {
  const out: Document = new Map();
  for (const [name, value] of document) {
    const rule = rules.get(name);
    if (rule !== false) out.set(name, rule instanceof Map ? excludeIn(value, rule) : value);
  }
  return out;
}

function computeIn(value: Value | undefined, rules: Rules, root: Document): Value {
  if (Array.isArray(value)) return value.map((item) => computeIn(item, rules, root));
  return compute(isDocument(value) ? value : new Map(), rules, root);
}

function compute(document: Document, rules: Rules, root: Document): Document {
  checkEffort();
  const out = new Map(document);
  for (const [name, rule] of rules) {
    if (typeof rule === 'boolean') continue;
    const value = rule instanceof Map ? computeIn(out.get(name), rule, root) : rule(root);
    if (value === undefined) out.delete(name);
    else out.set(name, value);
  }
  return out;
}

/** The size is checked at every stage, as a few that each double a document would never end. */
function withComputed(document: Document, rules: Rules, root: Document): Document {
  return rules.size === 0 ? document : bounded(compute(document, rules, root));
}

/** For `$addFields`: sets fields and keeps all others. */
export function compileAddedFields(spec: Document, context: Context): Projection {
  const rules = rulesOf(leavesOf(spec, [], false, context));
  return (document) => withComputed(document, rules, document);
}

/** For `$project`, and the plain part of what `find` takes. */
export function compileProjection(spec: Document, context: Context): Projection {
  if (spec.size === 0) return (document) => document;
  const leaves = leavesOf(spec, [], true, context);
  const rules = rulesOf(leaves);
  // Keeping or dropping _id goes with either kind of projection.
  const deciding = leaves.filter(
    ([path, rule]) => path.join('.') !== '_id' || typeof rule !== 'boolean',
  );
  const isExclusion = (deciding[0] ?? leaves[0])?.[1] === false;
  const stray = deciding.find(([, rule]) => (rule === false) !== isExclusion)?.[0].join('.');
  if (stray !== undefined) {
    throw isExclusion
      ? new DatabaseError(31253, `Cannot do inclusion on field ${stray} in exclusion projection`)
      : new DatabaseError(31254, `Cannot do exclusion on field ${stray} in inclusion projection`);
  }
  if (isExclusion) return (document) => exclude(document, rules);
  if (!rules.has('_id')) rules.set('_id', true);
  const computed = rulesOf(leaves.filter(([, rule]) => typeof rule !== 'boolean'));
  return (document) => withComputed(include(document, rules), computed, document);
}
