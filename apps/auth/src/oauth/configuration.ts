import { generateKeyPairSync } from 'node:crypto';
import {
  errors,
  type Configuration,
  type KoaContextWithOIDC,
  type ResourceServer,
} from 'oidc-provider';
import type { Settings } from '#config';
import {
  CLIENT_ASSERTION_ALGORITHMS,
  CLIENT_AUTH_METHODS,
  oauthResource,
  SCOPES,
} from '#contracts';
import { randomSecret } from '../secrets.js';
import { currentExchange } from './exchange.js';
import { LIFETIMES } from './lifetimes.js';
import { requireAudience } from './resources.js';

export const ROUTES = {
  authorization: '/oauth/authorize',
  token: '/oauth/token',
  revocation: '/oauth/revoke',
  registration: '/oauth/register',
};

const OFF = { enabled: false };

/** The provider will not start without a key, though with no ID tokens it signs nothing. */
function unusedKeys(): Configuration['jwks'] {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  return { keys: [privateKey.export({ format: 'jwk' })] };
}

/** A token request may narrow the library to one agent, and may never leave an approved agent. */
function resourceServer(
  { oidc }: KoaContextWithOIDC,
  granted: string,
  publicUrl: string,
): ResourceServer {
  const { subject, resource: audience = granted } = currentExchange();
  const named = oidc.params?.resource;
  const approved = requireAudience(Array.isArray(named) ? named : [granted], publicUrl);
  if (approved.agent !== undefined && audience !== granted) {
    throw new errors.InvalidTarget(`the user approved only ${granted}`);
  }
  const actsForNobody = oidc.params?.grant_type === 'client_credentials' && !subject;
  const onlyReads = actsForNobody || audience !== oauthResource(publicUrl);
  return { audience, scope: onlyReads ? 'read' : SCOPES.join(' '), accessTokenFormat: 'opaque' };
}

function features(publicUrl: string): Configuration['features'] {
  return {
    clientCredentials: { enabled: true },
    clientIdMetadataDocument: {
      enabled: true,
      ack: 'draft-03',
      cacheDuration: { min: 300, max: 300 },
    },
    registration: { enabled: true, issueRegistrationAccessToken: false },
    revocation: {
      enabled: true,
      allowedPolicy: (_context, client, token) => token.clientId === client.clientId,
    },
    resourceIndicators: {
      enabled: true,
      defaultResource: () => oauthResource(publicUrl),
      useGrantedResource: () => true,
      getResourceServerInfo: (context, granted) => resourceServer(context, granted, publicUrl),
    },
    devInteractions: OFF,
    dPoP: OFF,
    pushedAuthorizationRequests: OFF,
    rpInitiatedLogout: OFF,
    userinfo: OFF,
  };
}

/** The provider's policy: OAuth 2.1, and nothing of OpenID Connect. */
export function configuration({ http, auth }: Settings): Configuration {
  return {
    routes: ROUTES,
    features: features(http.publicUrl),
    responseTypes: ['code'],
    pkce: { required: () => true },
    clientAuthMethods: [...CLIENT_AUTH_METHODS],
    enabledJWA: { clientAuthSigningAlgValues: [...CLIENT_ASSERTION_ALGORITHMS] },
    clientDefaults: { id_token_signed_response_alg: 'ES256' },
    jwks: unusedKeys(),
    // Its cookies never leave this process.
    cookies: { keys: [randomSecret()] },
    expiresWithSession: () => false,
    issueRefreshToken: () => true,
    rotateRefreshToken: true,
    revokeGrantPolicy: () => true,
    renderError: (context, error) => {
      context.body = error;
    },
    ttl: {
      AccessToken: auth.oauthTokenTtlSeconds,
      ClientCredentials: auth.oauthTokenTtlSeconds,
      AuthorizationCode: LIFETIMES.code,
      Interaction: LIFETIMES.code,
      Session: LIFETIMES.code,
      RefreshToken: LIFETIMES.refreshToken,
      Grant: LIFETIMES.grant,
    },
  };
}
