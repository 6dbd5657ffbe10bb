import { Controller, Inject } from '@nestjs/common';
import { z } from 'zod';
import { SETTINGS, type Settings } from '#config';
import {
  CLIENT_ASSERTION_ALGORITHMS,
  CLIENT_AUTH_METHODS,
  OAUTH_GRANT_TYPES,
  oauthResource,
  SCOPES,
} from '#contracts';
import { text } from '../http/parameters.js';
import { Input, Route, type RouteInput, type RouteSpec } from '../http/route.js';
import { PAGES } from '../pages/visitors.js';
import { CLIENT_PATHS } from './client.controller.js';

const KEYS_PATH = '/oauth/jwks';

type Document = Record<string, unknown>;

function documentAt(path: string, summary: string): RouteSpec {
  const replies = {
    200: { description: 'The document.', schema: z.record(z.string(), z.unknown()) },
  };
  return { method: 'GET', path, group: 'OAuth', summary, permission: 'none', replies };
}

const agentResource = {
  ...documentAt(
    '/.well-known/oauth-protected-resource/mcp/{agent}',
    "Describe an agent's endpoint",
  ),
  params: z.object({ agent: text(200) }),
} satisfies RouteSpec;

@Controller()
export class MetadataController {
  private readonly url: string;

  constructor(@Inject(SETTINGS) settings: Settings) {
    this.url = settings.http.publicUrl;
  }

  @Route(documentAt('/.well-known/oauth-authorization-server', 'Describe the authorization server'))
  server(): Document {
    return {
      issuer: this.url,
      authorization_endpoint: this.url + PAGES.authorize,
      token_endpoint: this.url + CLIENT_PATHS.token,
      registration_endpoint: this.url + CLIENT_PATHS.register,
      revocation_endpoint: this.url + CLIENT_PATHS.revoke,
      scopes_supported: SCOPES,
      response_types_supported: ['code'],
      response_modes_supported: ['query'],
      grant_types_supported: OAUTH_GRANT_TYPES,
      code_challenge_methods_supported: ['S256'],
      token_endpoint_auth_methods_supported: CLIENT_AUTH_METHODS,
      token_endpoint_auth_signing_alg_values_supported: CLIENT_ASSERTION_ALGORITHMS,
      revocation_endpoint_auth_methods_supported: CLIENT_AUTH_METHODS,
      revocation_endpoint_auth_signing_alg_values_supported: CLIENT_ASSERTION_ALGORITHMS,
      authorization_response_iss_parameter_supported: true,
      client_id_metadata_document_supported: true,
    };
  }

  @Route(documentAt('/.well-known/oauth-authorization-server/mcp', 'Describe the server, by path'))
  serverByPath(): Document {
    return this.server();
  }

  /** For clients that look only here. They insist on these fields, though no ID token is issued. */
  @Route(documentAt('/.well-known/openid-configuration', "Describe the server, in OpenID's form"))
  openId(): Document {
    return {
      ...this.server(),
      jwks_uri: this.url + KEYS_PATH,
      subject_types_supported: ['public'],
      id_token_signing_alg_values_supported: ['RS256'],
    };
  }

  @Route(documentAt(KEYS_PATH, 'List the signing keys: none, as tokens are opaque'))
  keys(): Document {
    return { keys: [] };
  }

  @Route(documentAt('/.well-known/oauth-protected-resource', 'Describe the protected resource'))
  resource(): Document {
    return {
      resource: oauthResource(this.url),
      resource_name: 'Almanac',
      authorization_servers: [this.url],
      scopes_supported: SCOPES,
      bearer_methods_supported: ['header'],
    };
  }

  @Route(documentAt('/.well-known/oauth-protected-resource/mcp', 'Describe the resource, by path'))
  resourceByPath(): Document {
    return this.resource();
  }

  /** The same for any name, so that it tells nobody which agents exist. */
  @Route(agentResource)
  resourceOfAgent(@Input() { params }: RouteInput<typeof agentResource>): Document {
    const resource = oauthResource(this.url, params.agent);
    return { ...this.resource(), resource, scopes_supported: ['read'] };
  }
}
