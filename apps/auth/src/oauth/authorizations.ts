import { Inject, Injectable } from '@nestjs/common';
import type { Response } from 'light-my-request';
import type { Interaction, InteractionResults } from 'oidc-provider';
import { SETTINGS, type Settings } from '#config';
import { AlmanacError, oauthResource } from '#contracts';
import type { Consent, ReplyOf, RequestOf, Scope } from '#contracts';
import { Artifacts } from './artifacts.js';
import { AuthorizationServer } from './authorization-server.js';
import { ROUTES } from './configuration.js';
import { inExchange } from './exchange.js';
import { authorizationQuery, requestedScopes, withRead } from './parameters.js';
import { askedResources, audienceOf } from './resources.js';
import { subjectOf } from './subject.js';

/** The provider's words, which would tell a user nothing. */
const UNKNOWN_CLIENT = 'client is invalid';
const DENIED = { error: 'access_denied', error_description: 'The user refused.' };

interface Pending {
  interaction: Interaction;
  cookie: string;
  consent: Consent;
}

function locationOf(response: Response): string {
  const { location } = response.headers;
  if (location) return location;
  const { error, error_description } = response.json<Record<string, string>>();
  const message =
    error_description === UNKNOWN_CLIENT
      ? 'This app is not registered here, or no longer is. Remove Almanac from it, and add it again'
      : `The app's request is faulty: ${error_description}`;
  throw new AlmanacError('invalid_input', `${message} (${error}).`);
}

/**
 * The browser's half of the code flow. The consent form carries the whole request, and the provider
 * is led through it afresh in each call, so nothing is stored until someone approves.
 */
@Injectable()
export class Authorizations {
  constructor(
    private readonly server: AuthorizationServer,
    private readonly artifacts: Artifacts,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  review({
    query,
    address,
  }: RequestOf<'auth.reviewAuthorization'>): Promise<ReplyOf<'auth.reviewAuthorization'>> {
    return inExchange({ address }, async () => {
      const begun = await this.begin(query);
      return 'errorUrl' in begun ? begun : { consent: begun.consent };
    });
  }

  /** Gives the client's callback, with the code or the refusal. */
  decide(decision: RequestOf<'auth.decideAuthorization'>): Promise<string> {
    const { query, address, principal, approved } = decision;
    return inExchange({ address }, async () => {
      const begun = await this.begin(query, approved);
      if ('errorUrl' in begun) return begun.errorUrl;
      const { interaction, cookie, consent } = begun;
      interaction.result = approved ? await this.grant(subjectOf(principal), consent) : DENIED;
      await interaction.persist();
      const url = `${ROUTES.authorization}/${interaction.uid}`;
      return locationOf(await this.server.send({ url, headers: { cookie } }));
    });
  }

  private async begin(query: string, approved?: Scope[]): Promise<Pending | { errorUrl: string }> {
    const { provider } = this.server;
    const given = new URLSearchParams(query);
    const { publicUrl } = this.settings.http;
    const resources = askedResources(given, publicUrl);
    const agent = audienceOf(resources[0] ?? publicUrl, publicUrl)?.agent;
    // An agent's tools only read.
    const offered = agent === undefined ? requestedScopes(given) : [];
    const scopes = withRead(offered.filter((name) => approved?.includes(name) ?? true));
    const parameters = authorizationQuery(given, scopes, resources);
    const response = await this.server.send({ url: `${ROUTES.authorization}?${parameters}` });
    const uid = response.cookies.find(({ name }) => name === provider.cookieName('resume'))?.value;
    const interaction = uid && (await provider.Interaction.find(uid));
    if (!interaction) return { errorUrl: locationOf(response) };
    const clientId = String(interaction.params.client_id);
    const { clientName } = (await provider.Client.find(clientId)) ?? {};
    return {
      interaction,
      cookie: response.cookies.map(({ name, value }) => `${name}=${value}`).join('; '),
      consent: {
        clientId,
        // The database would store an undefined as null.
        ...(clientName && { clientName }),
        redirectUri: String(interaction.params.redirect_uri),
        scopes,
        ...(agent && { agent }),
      },
    };
  }

  private async grant(accountId: string, consent: Consent): Promise<InteractionResults> {
    const grant = new this.server.provider.Grant({ accountId, clientId: consent.clientId });
    const resource = oauthResource(this.settings.http.publicUrl, consent.agent);
    grant.addResourceScope(resource, consent.scopes.join(' '));
    const grantId = await grant.save();
    await this.artifacts.describeGrant(grantId, accountId, consent);
    return { login: { accountId }, consent: { grantId } };
  }
}
