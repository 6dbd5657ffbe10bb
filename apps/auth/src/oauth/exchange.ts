import { AsyncLocalStorage } from 'node:async_hooks';
import type { AdapterPayload } from 'oidc-provider';

/** What the provider's callbacks know of the bus call that they serve. */
export interface Exchange {
  address: string;
  /** The resource that a token request names, if it names one. */
  resource?: string;
  /** Whether a user's name and password may stand in for a client's id and secret. */
  acceptsUsers?: boolean;
  /** That user, once the password has been checked. */
  subject?: string;
  /** The provider's sessions and interactions, none of which outlives the call. */
  scratch: Map<string, AdapterPayload>;
  /** By URL. After a failure the provider asks again, to learn where to send the error. */
  documents: Map<string, Promise<object>>;
  /** An outage or a rate limit, which the provider would report as its own error. */
  failure?: unknown;
}

const storage = new AsyncLocalStorage<Exchange>();

export function inExchange<Result>(
  caller: Pick<Exchange, 'address' | 'acceptsUsers' | 'resource'>,
  work: () => Promise<Result>,
): Promise<Result> {
  return storage.run({ ...caller, scratch: new Map(), documents: new Map() }, work);
}

export function currentExchange(): Exchange {
  const exchange = storage.getStore();
  if (!exchange) throw new Error('The OAuth provider was used outside an exchange.');
  return exchange;
}
