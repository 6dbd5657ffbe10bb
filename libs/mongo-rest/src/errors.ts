import { STATUS_CODES } from 'node:http';
import { BSON, MongoInvalidArgumentError, MongoServerError, MongoWriteConcernError } from 'mongodb';
import { AlmanacError, isDatabaseOutage, type ErrorCode, type RestReply } from '#contracts';

const CODES: Record<number, ErrorCode> = { 403: 'forbidden', 404: 'not_found', 409: 'conflict' };

/** A refusal with the Data API's own status. Outside that API it is an ordinary `AlmanacError`. */
export class RestError extends AlmanacError {
  constructor(
    readonly statusCode: number,
    message: string,
    readonly headers: Record<string, string> = {},
    /** Further members of the error's body. */
    readonly details: object = {},
  ) {
    super(CODES[statusCode] ?? 'invalid_input', message);
  }
}

export function errorReply(status: number, message: string, details: object = {}): RestReply {
  const body = {
    ...details,
    'http status code': status,
    'http status description': STATUS_CODES[status],
    message,
  };
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

export function emptyReply(status: number, headers: Record<string, string> = {}): RestReply {
  return { status, headers };
}

export const DUPLICATE_KEY = 11_000;
const TIME_LIMIT = 50;
const TOO_LARGE = [10_334, 17_419, 17_420];
const UNAUTHORIZED = 13;
/** The server's own trouble: internal faults, its credentials, a lost cursor and its disk. */
const SERVER_FAULTS = [1, 8, UNAUTHORIZED, 18, 43, 14_031];

/** Whether the database or its driver turned down what it was given, rather than failing. */
export function isBadCommand(error: unknown): error is Error {
  if (!(error instanceof MongoServerError)) {
    return error instanceof MongoInvalidArgumentError || BSON.BSONError.isBSONError(error);
  }
  // A write whose replication failed has been made, whatever the code.
  if (error instanceof MongoWriteConcernError || isDatabaseOutage(error)) return false;
  return error.code !== undefined && !hasCode(error, TIME_LIMIT, ...SERVER_FAULTS);
}

/** A command that keeps numbers' widths gets even its error's code as an `Int32`. */
export function hasCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof MongoServerError && codes.includes(Number(error.code));
}

function refusalFor(error: unknown): RestReply {
  if (error instanceof RestError) {
    const reply = error.message
      ? errorReply(error.statusCode, error.message, error.details)
      : emptyReply(error.statusCode);
    return { ...reply, headers: { ...reply.headers, ...error.headers } };
  }
  if (hasCode(error, TIME_LIMIT)) return errorReply(408, 'The query passed its time limit.');
  if (hasCode(error, ...TOO_LARGE)) return errorReply(413, 'A document may take up 16 MiB.');
  if (hasCode(error, DUPLICATE_KEY)) {
    return errorReply(409, 'Another document has this _id, or this key of a unique index.');
  }
  if (hasCode(error, UNAUTHORIZED)) {
    return errorReply(403, "Almanac's MongoDB user lacks the privilege for this.");
  }
  if (isBadCommand(error)) return errorReply(400, error.message);
  throw error;
}

/** Turns refusals into replies. Outages and faults are still thrown. */
export async function orRefusal<Reply>(serve: () => Promise<Reply>): Promise<Reply | RestReply> {
  try {
    return await serve();
  } catch (error) {
    return refusalFor(error);
  }
}
