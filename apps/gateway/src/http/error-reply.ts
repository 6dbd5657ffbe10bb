import { STATUS_CODES } from 'node:http';
import { HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import {
  AlmanacError,
  errorCodeSchema,
  toReplyEnvelope,
  type ErrorCode,
  type ErrorEnvelope,
} from '#contracts';
import { log } from '#logging';
import { rpcErrorBody } from '../mcp/rpc-errors.js';
import { oauthErrorBody } from './oauth-error.js';

export const problemSchema = z
  .object({
    type: z.literal('about:blank'),
    title: z.string(),
    status: z.int(),
    detail: z.string().describe('The cause, in plain words.'),
    code: errorCodeSchema,
    request_id: z.string().describe('Finds this request in the logs.'),
    source_id: z.string().optional().describe('The source that failed.'),
  })
  .describe('RFC 9457 problem details.');

export const dataErrorSchema = z.object({
  'http status code': z.int(),
  'http status description': z.string(),
  message: z.string(),
});

/** The Knowledge API answers with problem details, and the other surfaces in the Data API's form. */
export function usesProblemDetails(path: string): boolean {
  return path === '/api' || path.startsWith('/api/');
}

export function usesOAuthErrors(path: string): boolean {
  return /^\/(api\/)?oauth\//.test(path);
}

export function isMcpPath(path: string): boolean {
  return /^\/mcp(\/|$)/.test(path);
}

export class SourceFailure extends AlmanacError {
  constructor(
    readonly sourceId: string,
    { code, message }: ErrorEnvelope,
  ) {
    super(code, message);
  }
}

/** Every other code says that the request was sound but its source could not be read. */
const UNREADABLE_SOURCE = 422;
const STATUSES: Partial<Record<ErrorCode, number>> = {
  invalid_input: 400,
  invalid_url: 400,
  blocked_address: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  rate_limited: 429,
  internal: 500,
  stage_crashed: 500,
  model_refused: 502,
  model_unavailable: 502,
  unavailable: 503,
  timeout: 504,
  stage_timeout: 504,
};

interface Fault {
  status: number;
  code: ErrorCode;
  message: string;
}

/** Nest and Fastify refuse some requests themselves: unknown paths, bad JSON, large bodies. */
function frameworkFault(error: unknown): Fault | undefined {
  if (!(error instanceof Error)) return undefined;
  const status =
    error instanceof HttpException
      ? error.getStatus()
      : (error as { statusCode?: number }).statusCode;
  if (status === undefined || status >= 500) return undefined;
  const code = status === 404 ? 'not_found' : status === 413 ? 'too_large' : 'invalid_input';
  return { status, code, message: error.message };
}

function toFault(error: unknown): Fault {
  const { code, message } = toReplyEnvelope(error);
  return frameworkFault(error) ?? { status: STATUSES[code] ?? UNREADABLE_SOURCE, code, message };
}

export function pathOf({ url }: FastifyRequest): string {
  const query = url.indexOf('?');
  return query < 0 ? url : url.slice(0, query);
}

export function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const { status, code, message } = toFault(error);
  const title = STATUS_CODES[status] ?? 'Error';
  const path = pathOf(request);
  if (code === 'internal') log.error({ err: error }, 'A request failed');
  if (status === 503) reply.header('retry-after', '2');
  if (error instanceof AlmanacError && error.retryAfterSeconds) {
    reply.header('retry-after', error.retryAfterSeconds);
  }
  reply.status(status);
  if (usesOAuthErrors(path)) {
    reply.type('application/json').send(oauthErrorBody(error, code, message));
  } else if (isMcpPath(path)) {
    reply.type('application/json').send(rpcErrorBody(status, { code, message }, request.body));
  } else if (usesProblemDetails(path)) {
    reply.type('application/problem+json').send({
      type: 'about:blank',
      title,
      status,
      detail: message,
      code,
      request_id: request.id,
      source_id: error instanceof SourceFailure ? error.sourceId : undefined,
    } satisfies z.infer<typeof problemSchema>);
  } else {
    reply.type('application/json').send({
      'http status code': status,
      'http status description': title,
      message,
      // `/token` has callers of both kinds.
      ...(/^\/token(\/|$)/.test(path) && oauthErrorBody(error, code, message)),
    } satisfies z.infer<typeof dataErrorSchema>);
  }
}
