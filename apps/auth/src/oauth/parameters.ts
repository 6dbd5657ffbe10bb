import { SCOPES, type Scope } from '#contracts';

/** For a client that names no scope of ours. The Data API has to be asked for. */
const DEFAULT_SCOPES = SCOPES.filter((scope) => scope !== 'data');

/** OpenID's parameters are dropped: there are no ID tokens, and consent is always asked. */
const AUTHORIZATION_PARAMETERS = [
  'client_id',
  'redirect_uri',
  'response_type',
  'state',
  'code_challenge',
  'code_challenge_method',
];

export function knownScopes(scope: string | null | undefined): Scope[] {
  const asked = scope?.split(' ') ?? [];
  return SCOPES.filter((name) => asked.includes(name));
}

export function withRead(scopes: Scope[]): Scope[] {
  return [...new Set<Scope>(['read', ...scopes])];
}

/** Names that mean nothing here, such as `openid` and `offline_access`, are passed over. */
export function requestedScopes(parameters: URLSearchParams): Scope[] {
  const known = knownScopes(parameters.getAll('scope').join(' '));
  return known.length > 0 ? withRead(known) : DEFAULT_SCOPES;
}

export function authorizationQuery(
  given: URLSearchParams,
  scopes: Scope[],
  resources: string[],
): URLSearchParams {
  const query = new URLSearchParams(
    [...given].filter(([name]) => AUTHORIZATION_PARAMETERS.includes(name)),
  );
  for (const resource of resources) query.append('resource', resource);
  query.set('scope', scopes.join(' '));
  if (given.get('prompt') === 'none') query.set('prompt', 'none');
  return query;
}

export function tokenForm(given: URLSearchParams): URLSearchParams {
  const form = new URLSearchParams(given);
  form.delete('resource');
  form.delete('scope');
  const narrowed = knownScopes(given.get('scope'));
  if (given.get('grant_type') === 'client_credentials') {
    form.set('scope', requestedScopes(given).join(' '));
  } else if (narrowed.length > 0) {
    form.set('scope', withRead(narrowed).join(' '));
  }
  return form;
}
