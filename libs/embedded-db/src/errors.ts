import type { Document } from './values/types.js';

const CODES = {
  InternalError: 1,
  BadValue: 2,
  FailedToParse: 9,
  Unauthorized: 13,
  TypeMismatch: 14,
  Overflow: 15,
  InvalidLength: 16,
  IllegalOperation: 20,
  InvalidBSON: 22,
  NamespaceNotFound: 26,
  IndexNotFound: 27,
  PathNotViable: 28,
  ConflictingUpdateOperators: 40,
  CursorNotFound: 43,
  NoMatchingDocument: 47,
  NamespaceExists: 48,
  MaxTimeMSExpired: 50,
  DollarPrefixedFieldName: 52,
  InvalidIdField: 53,
  NotSingleValueField: 54,
  EmptyFieldName: 56,
  CommandNotFound: 59,
  ImmutableField: 66,
  CannotCreateIndex: 67,
  InvalidOptions: 72,
  InvalidNamespace: 73,
  IndexOptionsConflict: 85,
  IndexKeySpecsConflict: 86,
  NotExactValueField: 111,
  DocumentValidationFailure: 121,
  ExceededMemoryLimit: 146,
  CannotIndexParallelArrays: 171,
  QueryPlanKilled: 175,
  InvalidIndexSpecificationOption: 197,
  CannotBuildIndexKeys: 201,
  QueryFeatureNotAllowed: 224,
  NotImplemented: 238,
  ConversionFailure: 241,
  InvalidResumeToken: 260,
  ChangeStreamFatalError: 280,
  ChangeStreamHistoryLost: 286,
  NoQueryExecutionPlans: 291,
  CursorInUse: 292,
  UnsupportedOpQueryCommand: 352,
  BSONObjectTooLarge: 10334,
  DuplicateKey: 11000,
  InterruptedAtShutdown: 11600,
  OutOfDiskSpace: 14031,
} as const;

export type CodeName = keyof typeof CODES;

/** A failure as MongoDB's clients know it. Some of MongoDB's errors have a number and no name. */
export class DatabaseError extends Error {
  readonly code: number;
  readonly codeName: string;

  constructor(
    code: CodeName | number,
    message: string,
    readonly details: Document = new Map(),
  ) {
    super(message);
    this.code = typeof code === 'number' ? code : CODES[code];
    this.codeName = typeof code === 'number' ? `Location${code}` : code;
  }
}

export function unsupported(feature: string): DatabaseError {
  return new DatabaseError('NotImplemented', `The embedded database does not support ${feature}.`);
}

export function badValue(message: string): DatabaseError {
  return new DatabaseError('BadValue', message);
}

export function cannotCreate(reason: string): DatabaseError {
  return new DatabaseError('CannotCreateIndex', reason);
}

export function hasCode(error: unknown, name: CodeName): boolean {
  return error instanceof DatabaseError && error.codeName === name;
}

// Errors from Node itself may belong to another realm, where `instanceof Error` fails.
export function propertyOf(error: unknown, name: 'code' | 'errcode' | 'message'): unknown {
  return typeof error === 'object' && error !== null ? Reflect.get(error, name) : undefined;
}

export function messageOf(error: unknown): string {
  return String(propertyOf(error, 'message') ?? error);
}

const SQLITE_FULL = 13;

export function toDatabaseError(error: unknown): DatabaseError {
  if (error instanceof DatabaseError) return error;
  const isFull = propertyOf(error, 'errcode') === SQLITE_FULL;
  return new DatabaseError(isFull ? 'OutOfDiskSpace' : 'InternalError', messageOf(error));
}

/** Looks a name up in an operator table, out of reach of `constructor` and its like. */
export function entryOf<Entry>(table: Record<string, Entry>, name: string, kind: string): Entry {
  const entry = Object.hasOwn(table, name) ? table[name] : undefined;
  if (entry === undefined) throw unsupported(`the ${kind} ${name}`);
  return entry;
}
