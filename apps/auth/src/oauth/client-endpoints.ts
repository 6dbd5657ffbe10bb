import { Inject, Injectable } from '@nestjs/common';
import type { InjectOptions } from 'light-my-request';
import { errors } from 'oidc-provider';
import { SETTINGS, type Settings } from '#config';
import type { OAuthReply, RequestOf } from '#contracts';
import { AuthorizationServer } from './authorization-server.js';
import { usableMetadata } from './client-metadata.js';
import { ROUTES } from './configuration.js';
import { inExchange } from './exchange.js';
import { tokenForm } from './parameters.js';
import { askedResources, requireAudience } from './resources.js';

/** Answers our own checks as the provider answers its own. */
async function orRefusal(work: () => Promise<OAuthReply>): Promise<OAuthReply> {
  try {
    return await work();
  } catch (fault) {
    if (!(fault instanceof errors.OIDCProviderError)) throw fault;
    const { error, error_description } = fault;
    return { status: 400, body: { error, error_description } };
  }
}

/** The endpoints that a client calls itself, without the browser. */
@Injectable()
export class ClientEndpoints {
  constructor(
    private readonly server: AuthorizationServer,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  register({ metadata, address }: RequestOf<'auth.registerClient'>): Promise<OAuthReply> {
    return orRefusal(() => {
      const payload = usableMetadata(metadata);
      return inExchange({ address }, () => this.post({ url: ROUTES.registration, payload }));
    });
  }

  call(request: RequestOf<'auth.callTokenEndpoint'>): Promise<OAuthReply> {
    return orRefusal(() => this.forward(request));
  }

  private forward(request: RequestOf<'auth.callTokenEndpoint'>): Promise<OAuthReply> {
    const { endpoint, authorization, address } = request;
    const { publicUrl } = this.settings.http;
    const form = new URLSearchParams(request.form);
    const resources = askedResources(form, publicUrl);
    // Before the provider, which would use up the code first.
    requireAudience(resources, publicUrl);
    const acceptsUsers = endpoint === 'revoke' || form.get('grant_type') === 'client_credentials';
    return inExchange({ address, acceptsUsers, resource: resources[0] }, () =>
      this.post({
        url: endpoint === 'token' ? ROUTES.token : ROUTES.revocation,
        payload: tokenForm(form).toString(),
        headers: {
          'content-type': 'application/x-www-form-urlencoded',
          ...(authorization && { authorization }),
        },
      }),
    );
  }

  private async post(request: InjectOptions): Promise<OAuthReply> {
    const response = await this.server.send({ ...request, method: 'POST' });
    return { status: response.statusCode, body: response.payload ? response.json() : undefined };
  }
}
