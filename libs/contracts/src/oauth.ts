import { z } from 'zod';
import type { Call } from './call.js';
import { principalSchema, SCOPES } from './principal.js';

export const OAUTH_GRANT_TYPES = ['authorization_code', 'refresh_token', 'client_credentials'];
export const CLIENT_AUTH_METHODS = [
  'none',
  'client_secret_basic',
  'client_secret_post',
  'private_key_jwt',
] as const;
export const CLIENT_ASSERTION_ALGORITHMS = ['RS256', 'PS256', 'ES256', 'EdDSA'] as const;

/** The audience of an OAuth token: the whole library, or one agent's endpoint. */
export function oauthResource(publicUrl: string, agent?: string): string {
  return publicUrl + mcpPath(agent);
}

/** The path of the library's MCP endpoint, or of an agent's. */
export function mcpPath(agent?: string): string {
  return agent === undefined ? '/mcp' : `/mcp/${encodeURIComponent(agent)}`;
}

/** A name that a client gave itself, without the characters that could disguise it. */
export function displayName(text: string): string {
  const visible = text.replaceAll(/[\p{Cc}\p{Cf}\s]+/gu, ' ').trim();
  return [...visible].slice(0, 100).join('');
}

const scopesSchema = z.array(z.enum(SCOPES));

/** An OAuth endpoint's answer, which the gateway passes on as it is. */
const oauthReplySchema = z.object({
  status: z.int(),
  body: z.record(z.string(), z.unknown()).optional(),
});
export type OAuthReply = z.infer<typeof oauthReplySchema>;

const consentSchema = z.object({
  clientId: z.string(),
  clientName: z.string().optional(),
  redirectUri: z.string(),
  scopes: scopesSchema,
  /** The one agent whose endpoint the tokens open. */
  agent: z.string().optional(),
});
export type Consent = z.infer<typeof consentSchema>;

const deviceSchema = z.object({
  clientName: z.string(),
  clientHost: z.string(),
  address: z.string(),
});
export type Device = z.infer<typeof deviceSchema>;

const pollErrorSchema = z.enum([
  'authorization_pending',
  'slow_down',
  'access_denied',
  'expired_token',
  'invalid_grant',
]);
export type PollError = z.infer<typeof pollErrorSchema>;

const forPrincipal = z.object({ principal: principalSchema });
/** `query` is that of the authorization request, as the client wrote it. */
const authorization = z.object({ query: z.string(), address: z.string() });
const userCode = z.object({ userCode: z.string(), address: z.string() });

export const oauthCalls = {
  'auth.registerClient': {
    request: z.object({ metadata: z.unknown(), address: z.string() }),
    reply: oauthReplySchema,
  },
  'auth.callTokenEndpoint': {
    request: z.object({
      endpoint: z.enum(['token', 'revoke']),
      form: z.string(),
      authorization: z.string().optional(),
      address: z.string(),
    }),
    reply: oauthReplySchema,
  },
  /** Stores nothing. Fails with `invalid_input` where there is no client to send the error to. */
  'auth.reviewAuthorization': {
    request: authorization,
    reply: z.union([z.object({ consent: consentSchema }), z.object({ errorUrl: z.string() })]),
  },
  /** Without `approved`, the request is denied. */
  'auth.decideAuthorization': {
    request: authorization.extend({ ...forPrincipal.shape, approved: scopesSchema.optional() }),
    reply: z.object({ location: z.string() }),
  },
  'auth.listConnectedApps': {
    request: forPrincipal,
    reply: z.object({
      apps: z.array(
        consentSchema.extend({
          id: z.string(),
          createdAt: z.iso.datetime(),
          renewedAt: z.iso.datetime(),
        }),
      ),
    }),
  },
  'auth.disconnectApp': { request: forPrincipal.extend({ id: z.string() }), reply: z.object({}) },

  'auth.startDeviceLogin': {
    request: deviceSchema,
    reply: z.object({
      deviceCode: z.string(),
      userCode: z.string(),
      expiresInSeconds: z.int(),
      intervalSeconds: z.int(),
    }),
  },
  /** A code that names no waiting device counts as a failed login. */
  'auth.findDeviceLogin': {
    request: userCode,
    reply: z.object({ device: deviceSchema.extend({ userCode: z.string() }).optional() }),
  },
  'auth.decideDeviceLogin': {
    request: userCode.extend({ ...forPrincipal.shape, isApproved: z.boolean() }),
    reply: z.object({ found: z.boolean() }),
  },
  'auth.pollDeviceLogin': {
    request: z.object({ deviceCode: z.string() }),
    reply: z.union([z.object({ key: z.string() }), z.object({ error: pollErrorSchema })]),
  },
} satisfies Record<string, Call>;
