import { AlmanacError, type Permission } from '#contracts';
import type { Caller } from './caller.js';

const NEEDS: Partial<Record<Permission, string>> = {
  account: 'a password or a login token, and not an API key or an OAuth token',
  session: 'a login cookie, from POST /token/cookie',
  moderate: 'the role moderator or admin',
  administer: 'the role admin',
};

export function refusal(
  { principal, credential, objection }: Caller,
  permission?: Permission,
): AlmanacError {
  const need = permission && NEEDS[permission];
  if (principal)
    return new AlmanacError('forbidden', `This needs ${need ?? `the scope ${permission}`}.`);
  if (credential)
    return new AlmanacError(
      'unauthenticated',
      objection ?? 'The credentials are wrong, revoked or expired.',
    );
  return new AlmanacError(
    'unauthenticated',
    'This needs credentials: Basic, a Bearer token or a login cookie.',
  );
}
