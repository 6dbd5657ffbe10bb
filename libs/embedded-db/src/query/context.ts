import type { Expression } from '../aggregate/expressions.js';
import { DatabaseError } from '../errors.js';
import { BINARY_COLLATION, type Collation } from '../values/collation.js';
import { DateTime, type Value } from '../values/types.js';

/** What filters, expressions and updates are compiled against. */
export interface Context {
  collation: Collation;
  variables: ReadonlyMap<string, Expression>;
  /** The variables that have one value throughout, which an index can therefore look up. */
  constants: ReadonlyMap<string, Value | undefined>;
  /** Whether the documents have come through a `$text` search. */
  hasTextScore?: boolean;
  /** Whether a filter is tried on an array's element. */
  isInElement?: boolean;
}

export function newContext(collation = BINARY_COLLATION): Context {
  return { collation, variables: new Map(), constants: new Map([['NOW', DateTime.now()]]) };
}

function checkVariableName(name: string): void {
  if (!/^[a-z\P{ASCII}][\w\P{ASCII}]*$/u.test(name)) {
    throw new DatabaseError('FailedToParse', `'${name}' is not a valid name for a variable.`);
  }
}

export function withVariables(context: Context, variables: [string, Expression][]): Context {
  for (const [name] of variables) checkVariableName(name);
  return { ...context, variables: new Map([...context.variables, ...variables]) };
}

export function withConstants(context: Context, values: [string, Value | undefined][]): Context {
  for (const [name] of values) checkVariableName(name);
  return { ...context, constants: new Map([...context.constants, ...values]) };
}
