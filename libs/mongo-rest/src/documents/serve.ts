import type { Collection } from 'mongodb';
import type { RestReply, RestRequest } from '#contracts';
import { DUPLICATE_KEY, hasCode, isBadCommand, orRefusal, RestError } from '../errors.js';
import { parseJson } from '../json/parse.js';
import { findKey } from '../json/values.js';
import { idReader } from '../query/ids.js';
import { deleteDocuments, patchDocuments, postDocuments } from './bulk.js';
import { Exchange } from './exchange.js';
import type { DocumentPolicy } from './policy.js';
import { readDocument, readDocuments, readSize } from './read.js';
import { deleteDocument, patchDocument, postDocument, putDocument } from './write.js';

export function bodyOf({ body }: RestRequest): unknown {
  return body?.trim() ? parseJson(body) : {};
}

export function methodRefusal(allowed: readonly string[]): RestError {
  const allow = allowed.join(', ');
  return new RestError(405, `This resource takes ${allow || 'no method'}.`, { allow });
}

type Handlers = Partial<Record<RestRequest['method'], () => Promise<RestReply>>>;

function handlersFor(exchange: Exchange, target: string | undefined): Handlers {
  const { request } = exchange;
  const readId = idReader(request);
  switch (target) {
    case undefined:
      return {
        GET: () => readDocuments(exchange),
        POST: () => {
          const body = bodyOf(request);
          return Array.isArray(body) ? postDocuments(exchange, body) : postDocument(exchange, body);
        },
      };
    case '_size':
      return { GET: () => readSize(exchange) };
    case '*':
      return {
        PATCH: () => patchDocuments(exchange, bodyOf(request)),
        DELETE: () => deleteDocuments(exchange),
      };
    default:
      return {
        GET: () => readDocument(exchange, readId(target)),
        PUT: () => putDocument(exchange, readId(target), bodyOf(request)),
        PATCH: () => patchDocument(exchange, readId(target), bodyOf(request)),
        DELETE: () => deleteDocument(exchange, readId(target)),
      };
  }
}

/** The server may try `$expr` on a document before the policy's filter, and its errors quote values. */
function withoutOthersValues(error: unknown, { policy, filter }: Exchange): unknown {
  const isRestricted = policy.readFilter ?? policy.writeFilter;
  const mayQuote =
    isRestricted &&
    isBadCommand(error) &&
    !hasCode(error, DUPLICATE_KEY) &&
    findKey(filter, (key) => key === '$expr');
  return mayQuote ? new RestError(400, 'The filter could not be evaluated.') : error;
}

/**
 * Answers a request to a collection's documents by the Data API's rules, refusals included.
 * `target` is the path segment after the collection, still encoded: an id, `_size` or `*`.
 */
export function serveDocuments(
  collection: Collection,
  target: string | undefined,
  request: RestRequest,
  policy: DocumentPolicy = {},
): Promise<RestReply> {
  return orRefusal(async () => {
    const exchange = new Exchange(collection, request, policy);
    const handlers = handlersFor(exchange, target);
    const handle = handlers[request.method];
    if (!handle) throw methodRefusal(Object.keys(handlers));
    return handle().catch((error: unknown) => {
      throw withoutOthersValues(error, exchange);
    });
  });
}
