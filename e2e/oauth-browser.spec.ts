import * as openid from 'openid-client';
import type { Browser, Page } from 'playwright-core';
import { canUseChromium, launchChromium, startSiteServer, type SiteServer } from '#testing';
import { addUser, passwordOf, whoIs } from './support/accounts.js';
import { bearer } from './support/api.js';
import { NO_LIMITS } from './support/oauth.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';

const NAME = '<b>Notes</b> & "more"';

(canUseChromium('the tests of the sign-in pages') ? describe : describe.skip)('in Chromium', () => {
  let services: Services;
  let browser: Browser;
  let site: SiteServer;
  let client: openid.Configuration;
  let page: Page;
  let complaints: string[];

  beforeAll(async () => {
    services = await startServices(NO_LIMITS, ['gateway', 'auth']);
    await addUser(await services.api.asAdmin(ADMIN_PASSWORD), 'reader');
    browser = await launchChromium();
    site = await startSiteServer();
    site.page('/callback', '<h1>Back in the app</h1>');
    client = await openid.dynamicClientRegistration(
      new URL(services.api.url),
      {
        client_name: NAME,
        redirect_uris: ['http://127.0.0.1/callback'],
        token_endpoint_auth_method: 'none',
      },
      openid.None(),
      { algorithm: 'oauth2', execute: [openid.allowInsecureRequests] },
    );
  }, 120_000);

  afterAll(async () => {
    await browser?.close();
    await site?.close();
    await services?.dispose();
  });

  beforeEach(async () => {
    page = await browser.newPage({ javaScriptEnabled: false });
    complaints = [];
    page.on('console', (message) => complaints.push(message.text()));
  });

  afterEach(async () => {
    await page.close();
    expect(complaints.filter((text) => text.includes('Content Security Policy'))).toEqual([]);
  });

  const press = (name: string) => page.getByRole('button', { name }).click();
  const heading = (name: string) => page.getByRole('heading', { name }).waitFor();

  async function signIn(user: string, password: string) {
    await page.getByLabel('User name').fill(user);
    await page.getByLabel('Password').fill(password);
    await press('Sign in');
  }

  async function authorization() {
    const checks = {
      pkceCodeVerifier: openid.randomPKCECodeVerifier(),
      expectedState: openid.randomState(),
    };
    const { href } = openid.buildAuthorizationUrl(client, {
      redirect_uri: `${site.url}/callback`,
      scope: 'sources:write posts:write',
      resource: `${services.api.url}/mcp`,
      state: checks.expectedState,
      code_challenge: await openid.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
    });
    async function finish() {
      await heading('Back in the app');
      return openid.authorizationCodeGrant(client, new URL(page.url()), checks);
    }
    return { href, finish };
  }

  test('openid-client gets consent, then exchanges, refreshes and revokes', async () => {
    const { href, finish } = await authorization();
    await page.goto(href);
    await signIn('reader', 'wrong');
    expect(await page.getByRole('alert').innerText()).toContain('wrong');
    await signIn('reader', passwordOf('reader'));
    await heading('Connect this app?');
    const shown = await page.locator('main').innerText();
    expect(shown).toContain(NAME);
    expect(shown).toContain(`${site.url}/callback`);
    await page.getByLabel('posts and comments').uncheck();
    await press('Approve');

    const first = await finish();
    expect(first.scope).toBe('read sources:write');
    const second = await openid.refreshTokenGrant(client, first.refresh_token!);
    expect(second.refresh_token).not.toBe(first.refresh_token);
    const me = () => whoIs(services.api, bearer(second.access_token));
    expect(await me()).toMatchObject({ user_id: 'reader', auth_method: 'oauth', is_agent: true });
    await openid.tokenRevocation(client, second.refresh_token!);
    expect(await me()).toMatchObject({ authenticated: false });
  });

  test('a user who arrives from another site is still signed in, may switch, and may deny', async () => {
    await page.goto(`${services.api.url}/oauth/sign-in`);
    await signIn('reader', passwordOf('reader'));
    await heading('Connect a device');
    const { href, finish } = await authorization();
    site.page('/', `<a href="${href}">Connect</a>`);
    await page.goto(site.url.replace('127.0.0.1', 'localhost'));
    await page.getByRole('link').click();
    await heading('Connect this app?');
    await page.getByRole('link', { name: 'Use another account' }).click();
    await signIn('admin', ADMIN_PASSWORD);
    expect(await page.locator('footer').innerText()).toContain('Signed in as admin');
    await press('Deny');
    await expect(finish()).rejects.toMatchObject({ error: 'access_denied' });
  });

  test('a device is approved by typing its code', async () => {
    const { api } = services;
    const { body: login } = await api.post('/api/oauth/device', { json: { client_name: NAME } });
    await page.goto(login.verification_uri);
    await signIn('reader', passwordOf('reader'));
    await page.getByLabel('Enter the code').fill(login.user_code.toLowerCase().replace('-', ' '));
    await press('Continue');
    await heading('Connect this device?');
    expect(await page.locator('main').innerText()).toContain(NAME);
    await press('Approve');
    await heading('Device approved');
    const json = { grant_type: 'device_code', device_code: login.device_code };
    const { body } = await api.post('/api/oauth/token', { json });
    expect((await whoIs(api, bearer(body.access_token))).user_id).toBe('reader');
  });
});
