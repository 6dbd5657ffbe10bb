import { z } from 'zod';
import type { Call } from './call.js';
import { principalSchema } from './principal.js';
import { restReplySchema, restRequestSchema } from './rest.js';

export const JWT_ALGORITHM = 'HS256';
export const JWT_ISSUER = 'almanac';
export const JWT_AUDIENCE = 'almanac';

/** What the auth service needs of a JWT whose signature has been verified. */
export const claimsSchema = z.object({
  sub: z.string(),
  jti: z.string(),
  /** On an API token only: the part of it that is stored as a hash. */
  secret: z.string().optional(),
});
export type Claims = z.infer<typeof claimsSchema>;

export function isJwt(token: string): boolean {
  return /^eyJ[\w-]*\.[\w-]+\.[\w-]*$/.test(token);
}

const loginTokenSchema = z.object({ token: z.string(), expiresAt: z.iso.datetime() });
export type LoginToken = z.infer<typeof loginTokenSchema>;

/** No principal means that the credential was refused. */
const verdictSchema = z.object({
  principal: principalSchema.optional(),
  /** The user's current token, for the `Auth-Token` headers. */
  loginToken: loginTokenSchema.optional(),
});
export type Verdict = z.infer<typeof verdictSchema>;

const apiKeySchema = z.object({
  id: z.string(),
  name: z.string(),
  /** The key's first characters, by which its owner can tell it from the others. */
  prefix: z.string(),
  createdAt: z.iso.datetime(),
  lastUsedAt: z.iso.datetime().optional(),
  expiresAt: z.iso.datetime().optional(),
});
export type ApiKey = z.infer<typeof apiKeySchema>;

const forPrincipal = z.object({ principal: principalSchema });

const collectionCall = {
  request: z.object({
    request: restRequestSchema,
    /** The path segment after the collection's name, still encoded. */
    target: z.string().optional(),
    principal: principalSchema.optional(),
  }),
  reply: restReplySchema,
};

export const authCalls = {
  /** The password may be a login token. Too many failures from an address give `rate_limited`. */
  'auth.checkPassword': {
    request: z.object({ userId: z.string(), password: z.string(), address: z.string() }),
    reply: verdictSchema,
  },
  'auth.checkSourcePassword': {
    request: z.object({ password: z.string(), address: z.string() }),
    reply: z.object({ valid: z.boolean() }),
  },
  'auth.checkClaims': { request: claimsSchema, reply: verdictSchema },
  /** An API key, or an OAuth access token. */
  'auth.checkOpaqueToken': { request: z.object({ token: z.string() }), reply: verdictSchema },
  /** Counts one, and fails with `rate_limited` past the allowance of the address. */
  'auth.meterAnonymousWrite': { request: z.object({ address: z.string() }), reply: z.object({}) },
  'auth.meterUserWrite': {
    request: z.object({
      accountId: z.string(),
      kind: z.enum(['posts', 'previews', 'comments', 'reactions', 'notes']),
    }),
    reply: z.object({}),
  },

  'auth.signingKey': { request: z.object({}), reply: z.object({ key: z.string() }) },
  /** Gives the user's current token, unless asked to renew it. */
  'auth.issueToken': {
    request: forPrincipal.extend({ renew: z.boolean() }),
    reply: loginTokenSchema,
  },
  'auth.startSession': { request: forPrincipal, reply: loginTokenSchema },
  /** Revokes the token that was shown, and with `all` every other but the browser sessions. */
  'auth.revokeTokens': { request: forPrincipal.extend({ all: z.boolean() }), reply: z.object({}) },

  'auth.createApiKey': {
    request: forPrincipal.extend({
      name: z.string(),
      expiresInDays: z.int().positive().optional(),
    }),
    reply: apiKeySchema.extend({ key: z.string() }),
  },
  'auth.listApiKeys': { request: forPrincipal, reply: z.object({ keys: z.array(apiKeySchema) }) },
  'auth.deleteApiKey': { request: forPrincipal.extend({ id: z.string() }), reply: z.object({}) },

  'auth.users': collectionCall,
  'auth.apiTokens': collectionCall,
  /** For the `almanac` command only: whoever can reach the bus runs the instance. */
  'auth.resetAdminPassword': {
    request: z.object({ password: z.string().optional() }),
    reply: z.object({ password: z.string() }),
  },
} satisfies Record<string, Call>;
