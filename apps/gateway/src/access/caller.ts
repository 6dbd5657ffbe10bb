import {
  AlmanacError,
  may,
  PUBLIC_TAG,
  type AccessScope,
  type Principal,
  type SearchScope,
  type Verdict,
} from '#contracts';
import type { Credential } from './credential.js';

/** With a credential and no principal, the credential was refused. With neither, nobody is named. */
export interface Caller extends Verdict {
  credential?: Credential;
  /** Why a credential that is good elsewhere was refused here. */
  objection?: string;
}

declare module 'fastify' {
  interface FastifyRequest {
    /** Set by `AccessGuard`, on a route that looks at credentials. */
    caller?: Caller;
  }
}

export function requirePrincipal({ principal }: Caller): Principal {
  if (!principal) throw new AlmanacError('unauthenticated', 'This needs credentials.');
  return principal;
}

/** Which documents and items a caller may read. */
export function scopeOf({ principal }: Caller): AccessScope {
  if (may(principal, 'administer')) return 'everything';
  const readsOwn = principal && (principal.scopes?.includes('read') ?? true);
  return { anyTag: [PUBLIC_TAG, ...(readsOwn ? principal.tags : [])] };
}

/** The same, with the caller's own notes where their credential reaches those. */
export function searchScopeOf(caller: Caller): SearchScope {
  const library = scopeOf(caller);
  const notesOf = may(caller.principal, 'personal_knowledge:write') && caller.principal?.accountId;
  return notesOf ? { library, notesOf } : library;
}
