import { hash } from 'node:crypto';
import { eventually, startService, type ServiceProcess } from '#testing';
import { addUser, basicOf, passwordOf, sessionOf, whoIs } from './support/accounts.js';
import { basic, bearer, type Api } from './support/api.js';
import {
  CALLBACK,
  everythingStored,
  inDatabase,
  NO_LIMITS,
  OAuthApp,
  postForm,
  register,
} from './support/oauth.js';
import type { Session } from './support/oauth.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';

let services: Services;
let secondAuth: ServiceProcess;
let api: Api;
let admin: Api;
let session: Session;
let app: OAuthApp;

beforeAll(async () => {
  services = await startServices(NO_LIMITS, ['gateway', 'auth']);
  // The two copies take calls at random, so no flow below can rest on one's memory.
  secondAuth = await startService('auth', services.env);
  api = services.api;
  admin = await api.asAdmin(ADMIN_PASSWORD);
  await addUser(admin, 'reader');
  session = await sessionOf(api, basicOf('reader'));
  app = await OAuthApp.register(api, session);
}, 120_000);

afterAll(async () => {
  await secondAuth?.kill();
  await services?.dispose();
});

const works = async (token: string) => (await whoIs(api, bearer(token))).authenticated;
const errorOf = ({ headers }: { headers: Headers }) =>
  new URL(headers.get('location')!).searchParams.get('error');

describe('discovery', () => {
  test.each(['', '/mcp'])('the documents at …%s are JSON even for a browser', async (suffix) => {
    const browser = api.with({ accept: 'text/html' });
    expect(
      (await browser.get(`/.well-known/oauth-protected-resource${suffix}`)).body,
    ).toMatchObject({
      resource: `${api.url}/mcp`,
      authorization_servers: [api.url],
    });
    expect(
      (await browser.get(`/.well-known/oauth-authorization-server${suffix}`)).body,
    ).toMatchObject({
      issuer: api.url,
      code_challenge_methods_supported: ['S256'],
      client_id_metadata_document_supported: true,
    });
  });

  test("any site's script may reach the client endpoints, and not the pages", async () => {
    const page = api.with({
      origin: 'https://app.example',
      'access-control-request-method': 'POST',
    });
    const allowed = async (method: string, path: string) =>
      (await page.send(method, path)).headers.get('access-control-allow-origin');
    expect(await allowed('OPTIONS', '/oauth/register')).toBe('*');
    expect(await allowed('GET', '/.well-known/openid-configuration')).toBe('*');
    expect(await allowed('GET', '/oauth/sign-in')).toBeNull();
  });
});

describe('registration', () => {
  test('passes over what it does not use', async () => {
    const { status, body } = await register(api, {
      client_name: ' Editor\u202e\n',
      application_type: 'web',
      redirect_uris: ['editor://auth/callback', 'https://editor.example/cb', 'http://localhost'],
      grant_types: ['authorization_code', 'urn:ietf:params:oauth:grant-type:device_code'],
      scope: 'openid mcp:tools',
      logo_uri: '',
      contacts: ['nobody'],
      jwks_uri: null,
    });
    expect(status).toBe(201);
    expect(body).toMatchObject({
      client_name: 'Editor',
      grant_types: ['authorization_code', 'refresh_token'],
    });
  });

  test.each([
    [[]],
    [['javascript:alert(1)']],
    [['http://app.example/callback']],
    [['https://app.example/callback#part']],
    [['https://app.example/\r\nset-cookie: a=b']],
    [[`https://app.example/${'a'.repeat(1000)}`]],
    [Array.from({ length: 11 }, (_, index) => `https://app.example/${index}`)],
  ])('refuses unsafe or oversized callbacks (%#)', async (redirect_uris) => {
    const { status, body } = await register(api, { redirect_uris });
    expect([status, body.error]).toEqual([400, 'invalid_redirect_uri']);
  });
});

describe('the authorization request', () => {
  test('a portless loopback callback takes any port, and nothing else varies', async () => {
    const redirect_uris = [
      'http://localhost/callback',
      'http://127.0.0.1/callback',
      'https://app.example/callback',
    ];
    const native = await OAuthApp.register(api, session, { redirect_uris });
    for (const redirect_uri of ['http://localhost:53111/callback', CALLBACK]) {
      expect(await works((await native.tokens({ redirect_uri })).access_token)).toBe(true);
    }
    for (const redirect_uri of [
      'http://localhost:53111/other',
      'https://app.example:53111/callback',
    ]) {
      const { status, headers, body } = await native.ask({ redirect_uri });
      expect([status, headers.get('location')]).toEqual([400, null]);
      expect(body.error_description).toContain('redirect_uri');
    }
  });

  test('PKCE with S256 is required, and checked', async () => {
    expect(errorOf(await app.ask({ code_challenge: '', code_challenge_method: '' }))).toBe(
      'invalid_request',
    );
    expect(errorOf(await app.ask({ code_challenge_method: 'plain' }))).toBe('invalid_request');
    const wrong = await app.exchange(await app.approve(), { code_verifier: 'x'.repeat(43) });
    expect(wrong.body.error).toBe('invalid_grant');
  });

  test('every spelling of the resource is one audience', async () => {
    const spellings = [`${api.url}/mcp`, `${api.url}/mcp/`, api.url, `${api.url}/`, ''];
    const at = (index: number) => ({ resource: spellings[index % spellings.length]! });
    for (const index of spellings.keys()) {
      const first = await app.exchange(await app.approve(at(index)), at(index + 1));
      const second = await app.refresh(first.body.refresh_token, at(index + 2));
      expect(await works(second.body.access_token)).toBe(true);
    }
  });

  test('another resource is refused at each step, and uses nothing up', async () => {
    const other = { resource: `${api.url}/other` };
    expect(errorOf(await app.ask(other))).toBe('invalid_target');
    const callback = await app.approve();
    expect((await app.exchange(callback, other)).body.error).toBe('invalid_target');
    const { refresh_token } = (await app.exchange(callback)).body;
    expect((await app.refresh(refresh_token, other)).body.error).toBe('invalid_target');
    expect((await app.refresh(refresh_token)).status).toBe(200);
  });

  test("an approval for an agent's endpoint only reads, and never leaves that agent", async () => {
    const at = (path: string) => ({ resource: api.url + path });
    const { body: page } = await app.ask(at('/mcp/support'));
    expect(page).toContain('the agent “support”');
    expect(page).not.toContain('value="sources:write"');
    const widened = await app.exchange(await app.approve(at('/mcp/support')), at('/mcp'));
    expect(widened.body.error).toBe('invalid_target');

    const { refresh_token, scope } = await app.tokens(at('/mcp/support/'));
    expect(scope).toBe('read');
    for (const path of ['', '/mcp', '/mcp/other'])
      expect((await app.refresh(refresh_token, at(path))).body.error).toBe('invalid_target');
    const { body } = await app.refresh(refresh_token);
    const refused = await api.with(bearer(body.access_token)).add('not a URL');
    expect(refused.body.detail).toBe('This token is only for /mcp/support.');
    const [newest] = (await api.with(session).get('/api/account/connected-apps')).body;
    expect(newest).toMatchObject({ client_name: null, agent: 'support', scopes: ['read'] });
  });

  test('an approval for the library gives a token for one agent, if that is asked', async () => {
    const resource = `${api.url}/mcp/support`;
    const { body } = await app.exchange(await app.approve(), { resource });
    expect([body.scope, await works(body.access_token)]).toEqual(['read', false]);
    const whole = (await app.refresh(body.refresh_token)).body;
    expect([whole.scope, await works(whole.access_token)]).toEqual(['read sources:write', true]);
  });

  test('two resources at once are refused', async () => {
    const query = app.query({ resource: `${api.url}/mcp/support` });
    query.append('resource', `${api.url}/mcp`);
    expect(errorOf(await api.get(`/oauth/authorize?${query}`))).toBe('invalid_target');
  });

  test('a faulty request does not send the browser to another site unasked', async () => {
    const redirect_uri = 'https://app.example/callback';
    const remote = await OAuthApp.register(api, session, { redirect_uris: [redirect_uri] });
    const query = remote.query({ redirect_uri, response_type: 'token' });
    const response = await fetch(`${api.url}/oauth/authorize?${query}`, { redirect: 'manual' });
    expect([response.status, response.headers.get('location')]).toEqual([400, null]);
    expect(await response.text()).toContain('(unsupported_response_type)');
  });
});

describe('tokens', () => {
  test("are held to their scopes, even an admin's", async () => {
    const adminSession = await sessionOf(api, basic('admin', ADMIN_PASSWORD));
    const adminApp = new OAuthApp(api, app.id, adminSession);
    const tokens = await adminApp.tokens({ scope: 'openid offline_access posts:write administer' });
    expect(tokens.scope).toBe('read posts:write');
    const holder = api.with(bearer(tokens.access_token));
    const refused = await holder.add('not a URL');
    expect(refused.status).toBe(403);
    expect(refused.headers.get('www-authenticate')).toContain('insufficient_scope');
    expect((await holder.get('/users')).status).toBe(403);
    expect((await holder.post('/token')).status).toBe(403);
    const wider = await adminApp.refresh(tokens.refresh_token, { scope: 'sources:write' });
    expect(wider.body.error).toBe('invalid_scope');
  });

  test('are asked for with fields of up to 8,192 characters', async () => {
    const errorAt = async (length: number) => (await app.refresh('a'.repeat(length))).body.error;
    expect([await errorAt(8192), await errorAt(8193)]).toEqual([
      'invalid_grant',
      'invalid_request',
    ]);
  });

  test('a refresh token or a code is no access token', async () => {
    expect(await works((await app.tokens()).refresh_token)).toBe(false);
    expect(await works((await app.approve()).searchParams.get('code')!)).toBe(false);
  });

  test('a replayed code is refused, and ends the tokens of its first use', async () => {
    const callback = await app.approve();
    const { body } = await app.exchange(callback);
    expect(await works(body.access_token)).toBe(true);
    expect((await app.exchange(callback)).body.error).toBe('invalid_grant');
    expect(await works(body.access_token)).toBe(false);
    expect((await app.refresh(body.refresh_token)).body.error).toBe('invalid_grant');
  });

  test('simultaneous uses of a code leave no working token', async () => {
    const callback = await app.approve();
    const replies = await Promise.all(Array.from({ length: 6 }, () => app.exchange(callback)));
    const issued = replies.filter(({ status }) => status === 200);
    expect(issued.length).toBeLessThanOrEqual(1);
    for (const { body } of issued) expect(await works(body.access_token)).toBe(false);
  });

  test('a refresh token is rotated, and its reuse ends the family', async () => {
    const first = await app.tokens();
    const second = (await app.refresh(first.refresh_token)).body;
    expect(await works(second.access_token)).toBe(true);
    expect((await app.refresh(first.refresh_token)).body.error).toBe('invalid_grant');
    expect(await works(second.access_token)).toBe(false);
    expect((await app.refresh(second.refresh_token)).body.error).toBe('invalid_grant');
  });

  test('another client can neither use nor revoke them; their own revokes them on every gateway', async () => {
    const other = await OAuthApp.register(api, session);
    const { access_token, refresh_token } = await app.tokens();
    expect((await other.refresh(refresh_token)).body.error).toBe('invalid_grant');
    await other.call('revoke', { token: access_token });
    const copy = await services.addGateway();
    const worksOnCopy = async () => (await whoIs(copy, bearer(access_token))).authenticated;
    expect(await worksOnCopy()).toBe(true);
    expect((await app.call('revoke', { token: refresh_token })).status).toBe(200);
    await eventually(async () => expect(await worksOnCopy()).toBe(false));
  });

  test.each([
    ['changed', (path: string) => admin.patch(path, { json: { password: 'another' } })],
    ['deleted', (path: string) => admin.delete(path)],
  ])('end when their user is %s', async (user, change) => {
    await addUser(admin, user);
    const theirs = new OAuthApp(api, app.id, await sessionOf(api, basicOf(user)));
    const tokens = await theirs.tokens();
    await change(`/users/${user}`);
    expect(await works(tokens.access_token)).toBe(false);
    expect((await theirs.refresh(tokens.refresh_token)).body.error).toBe('invalid_grant');
  });

  test('are stored only as hashes, like codes and client secrets', async () => {
    const { client_id, client_secret } = (
      await register(api, { token_endpoint_auth_method: undefined })
    ).body;
    const confidential = new OAuthApp(api, client_id, session);
    const callback = await confidential.approve();
    const byHash = await confidential.exchange(callback, {
      client_secret: hash('sha256', client_secret),
    });
    expect([byHash.status, byHash.body.error]).toEqual([401, 'invalid_client']);
    const { body } = await confidential.exchange(callback, { client_secret });
    const stored = await everythingStored(services);
    for (const secret of [
      client_secret,
      callback.searchParams.get('code'),
      body.access_token,
      body.refresh_token,
    ]) {
      expect(stored).not.toContain(secret);
      expect(stored).toContain(hash('sha256', secret));
    }
  });
});

describe('client_credentials', () => {
  const grant = { grant_type: 'client_credentials', scope: 'sources:write data' };

  test('gives a self-registered client no more than reading', async () => {
    const metadata = {
      client_id: 'admin',
      redirect_uris: undefined,
      grant_types: ['client_credentials'],
      token_endpoint_auth_method: 'client_secret_basic',
    };
    const { client_id, client_secret } = (await register(api, metadata)).body;
    const { body } = await postForm(api, '/oauth/token', grant, basic(client_id, client_secret));
    expect(body.scope).toBe('read');
    expect(await whoIs(api, bearer(body.access_token))).toMatchObject({
      user_id: `client:${client_id}`,
    });
    expect((await api.with(bearer(body.access_token)).add('not a URL')).status).toBe(403);
  });

  test('is not for a client without a secret', async () => {
    const open = await OAuthApp.register(api, session, { grant_types: ['client_credentials'] });
    expect((await open.call('token', grant)).body.error).toBe('unauthorized_client');
  });

  test("takes a user's name and password, for a scoped token of that user", async () => {
    const asUser = new OAuthApp(api, 'reader', session);
    const secret = { client_secret: passwordOf('reader') };
    const { body } = await asUser.call('token', { ...grant, ...secret });
    expect(body.scope).toBe('read sources:write data');
    expect(await whoIs(api, bearer(body.access_token))).toMatchObject({
      user_id: 'reader',
      auth_method: 'oauth',
    });
    await asUser.call('revoke', { token: body.access_token, ...secret });
    expect(await works(body.access_token)).toBe(false);
  });

  test('answers a wrong password as it does an unknown name', async () => {
    const wrong = await postForm(api, '/oauth/token', grant, basic('reader', 'wrong'));
    const unknown = await postForm(api, '/oauth/token', grant, basic('nobody', 'wrong'));
    expect([wrong.status, wrong.body.error]).toEqual([401, 'invalid_client']);
    expect(unknown.body).toEqual(wrong.body);
  });
});

describe('the forms', () => {
  test('consent needs the CSRF field, and a page of our own', async () => {
    const fields = {
      request: app.query().toString(),
      decision: 'approve',
      csrf: session['x-csrf-token'],
    };
    const { cookie } = session;
    const send = async (form: object, headers: object = {}) =>
      (await postForm(api, '/oauth/consent', { ...fields, ...form }, { cookie, ...headers }))
        .status;
    expect(await send({ csrf: '' })).toBe(403);
    expect(await send({}, { origin: 'https://app.example' })).toBe(403);
    expect(await send({}, { cookie: '' })).toBe(401);
    expect(await send({}, basicOf('reader'))).toBe(303);
  });

  test('sign-in needs its CSRF field, and leads only to our own pages', async () => {
    const page = await api.get('/oauth/sign-in');
    expect(page.headers.get('content-security-policy')).toContain("frame-ancestors 'none'");
    const cookie = page.headers.getSetCookie()[0]!.split(';')[0]!;
    const csrf = /name="csrf" value="(.+?)"/.exec(page.body)![1]!;
    const fields = { username: 'reader', password: passwordOf('reader'), csrf };
    const send = (form: object, headers: object = {}) =>
      postForm(api, '/oauth/sign-in', { ...fields, ...form }, { cookie, ...headers });
    expect((await send({}, { cookie: '' })).status).toBe(403);
    expect((await send({}, { origin: 'https://app.example' })).status).toBe(403);
    for (const next of [
      'https://app.example',
      '//app.example',
      '/oauth/device/../../x',
      '/oauth/device?\n',
    ]) {
      expect((await send({ next })).status).toBe(400);
    }
    expect((await send({})).headers.get('location')).toBe('/oauth/device');
  });
});

test('connected apps are listed to their user, who alone can disconnect them', async () => {
  await addUser(admin, 'owner');
  const ownSession = await sessionOf(api, basicOf('owner'));
  const owner = api.with(ownSession);
  const { access_token } = await (
    await OAuthApp.register(api, ownSession, { client_name: 'Notes' })
  ).tokens();
  const path = '/api/account/connected-apps';
  const { body } = await owner.get(path);
  expect(body).toMatchObject([{ client_name: 'Notes', scopes: ['read', 'sources:write'] }]);
  expect((await api.with(session).delete(`${path}/${body[0].id}`)).status).toBe(404);
  expect(await works(access_token)).toBe(true);
  expect((await owner.delete(`${path}/${body[0].id}`)).status).toBe(204);
  expect(await works(access_token)).toBe(false);
  expect((await owner.get(path)).body).toEqual([]);
});

test('unused clients expire or make room, and one that a user approved stays', async () => {
  await app.tokens();
  const expiring = await OAuthApp.register(api, session);
  const crowdedOut = await OAuthApp.register(api, session);
  await inDatabase(services, async (db) => {
    const records = db.collection<any>('oauthArtifacts');
    const _id = `Client:${hash('sha256', expiring.id)}`;
    const { createdAt, expiresAt } = await records.findOneAndUpdate(
      { _id },
      { $set: { expiresAt: new Date() } },
    );
    expect((expiresAt - createdAt) / 86_400_000).toBeCloseTo(7);
    expect((await expiring.ask()).body.error_description).toContain('not registered here');
    const newer = { kind: 'Client', createdAt: new Date(), expiresAt };
    await records.insertMany(
      Array.from({ length: 4999 }, (_, index) => ({ ...newer, _id: `Client:${index}` })),
    );
  });
  expect((await crowdedOut.ask()).status).toBe(200);
  const newest = await OAuthApp.register(api, session);
  const replies = await Promise.all([crowdedOut, newest, app].map((each) => each.ask()));
  expect(replies.map(({ status }) => status)).toEqual([400, 200, 200]);
});

test('the provider prints no warning of a default left in place', () => {
  expect(services.running.auth.output() + secondAuth.output()).not.toContain('oidc-provider');
});
