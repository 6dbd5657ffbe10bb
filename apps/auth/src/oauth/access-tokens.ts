import { Inject, Injectable } from '@nestjs/common';
import type { AdapterPayload } from 'oidc-provider';
import { SETTINGS, type Settings } from '#config';
import type { Principal } from '#contracts';
import { Accounts, toPrincipal } from '../accounts/accounts.js';
import { Artifacts } from './artifacts.js';
import { knownScopes } from './parameters.js';
import { audienceOf } from './resources.js';
import { accountOf } from './subject.js';

/** A client that acts for no user. No user's name has a colon. */
function clientPrincipal(clientId: string | undefined): Principal {
  const nothing = { roles: [], contexts: [], tags: [] };
  return { ...nothing, userId: `client:${clientId}`, method: 'oauth', scopes: ['read'] };
}

@Injectable()
export class AccessTokens {
  constructor(
    private readonly artifacts: Artifacts,
    private readonly accounts: Accounts,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  async resolve(value: string): Promise<Principal | undefined> {
    const token =
      (await this.artifacts.find('AccessToken', value)) ??
      (await this.artifacts.find('ClientCredentials', value));
    const audience = token && audienceOf(String(token.aud), this.settings.http.publicUrl);
    if (!audience) return undefined;
    if (token.grantId && !(await this.artifacts.find('Grant', token.grantId))) return undefined;
    const holder = await this.holderOf(token);
    return holder && { ...holder, onlyAgent: audience.agent };
  }

  private async holderOf(token: AdapterPayload): Promise<Principal | undefined> {
    const subject = token.accountId ?? (token.extra?.subject as string | undefined);
    if (!subject) return clientPrincipal(token.clientId);
    const account = await accountOf(this.accounts, subject);
    return account && { ...toPrincipal(account, 'oauth'), scopes: knownScopes(token.scope) };
  }
}
