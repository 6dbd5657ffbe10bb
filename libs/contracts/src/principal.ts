import { z } from 'zod';

export const ADMIN_USER = 'admin';
export const ADMIN_ROLE = 'admin';
export const MODERATOR_ROLE = 'moderator';
export const USER_ROLE = 'user';
const ANONYMOUS_ROLE = '$unauthenticated';

export const WRITE_PERMISSIONS = [
  'sources:write',
  'posts:write',
  'personal_knowledge:write',
] as const;

/** What an OAuth client may ask for. No scope reaches accounts, moderation or administration. */
export const SCOPES = ['read', ...WRITE_PERMISSIONS, 'data'] as const;
export type Scope = (typeof SCOPES)[number];

export const PERMISSIONS = [
  'read',
  'search',
  /** Held by every valid credential. */
  'identify',
  ...WRITE_PERMISSIONS,
  /** Getting tokens and changing one's password: only with the password or a token bought by it. */
  'account',
  /** Managing API keys and approving clients: only in a browser session. */
  'session',
  'moderate',
  'administer',
] as const;
export type Permission = (typeof PERMISSIONS)[number];

export const ANONYMOUS_PERMISSIONS: readonly Permission[] = ['read', 'search'];

export const authMethodSchema = z.enum([
  'basic',
  'jwt',
  'session',
  'api_key',
  'api_token',
  'oauth',
]);
export type AuthMethod = z.infer<typeof authMethodSchema>;

/** Who is calling, whichever credential they showed. */
export const principalSchema = z.object({
  userId: z.string(),
  /** Unlike the name, never given to another user. Absent from a credential that has no user. */
  accountId: z.string().optional(),
  roles: z.array(z.string()),
  method: authMethodSchema,
  /** Present on a credential that may do less than its user. */
  scopes: z.array(z.string()).optional(),
  /** Of an OAuth token that was issued for one agent's MCP endpoint, and is void elsewhere. */
  onlyAgent: z.string().optional(),
  /** The private agents that the caller may use. */
  contexts: z.array(z.string()),
  tags: z.array(z.string()),
  /** The user's document as Extended JSON. An API token has none. */
  profile: z.string().optional(),
  /** Changes with the password. Whatever is issued to this principal records it, and dies with it. */
  stamp: z.string().optional(),
  /** The id of the JWT that was shown. */
  tokenId: z.string().optional(),
});
export type Principal = z.infer<typeof principalSchema>;

/** Whether a program holds the credential on a person's behalf. */
export function isAgent({ method }: Principal): boolean {
  return method === 'api_key' || method === 'api_token' || method === 'oauth';
}

/** Anyone can register an OAuth client, so one that acts for no user counts as nobody. */
export function isNobody(principal: Principal | undefined): boolean {
  return !principal || (principal.method === 'oauth' && principal.accountId === undefined);
}

export function permissionsOf(principal: Principal | undefined): Permission[] {
  if (!principal) return [...ANONYMOUS_PERMISSIONS];
  const { roles, scopes, method } = principal;
  const granted: Permission[] = [...ANONYMOUS_PERMISSIONS, 'identify'];
  if (scopes) return [...granted, ...WRITE_PERMISSIONS.filter((name) => scopes.includes(name))];
  granted.push(...WRITE_PERMISSIONS);
  if (!isAgent(principal)) granted.push('account');
  if (method === 'session') granted.push('session');
  if (roles.includes(ADMIN_ROLE) || roles.includes(MODERATOR_ROLE)) granted.push('moderate');
  if (roles.includes(ADMIN_ROLE)) granted.push('administer');
  return granted;
}

export function may(principal: Principal | undefined, permission: Permission): boolean {
  return permissionsOf(principal).includes(permission);
}

/** The roles that count on the Data API, where a scoped token needs the scope `data`. */
export function dataRoles(principal: Principal | undefined): string[] {
  if (!principal) return [ANONYMOUS_ROLE];
  return principal.scopes && !principal.scopes.includes('data') ? [] : principal.roles;
}
