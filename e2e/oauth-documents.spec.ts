import { generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { eventually, makeTempFolder, removeFolder } from '#testing';
// eslint-disable-next-line @nx/enforce-module-boundaries -- a test helper, which no library exports
import { selfSigned } from '../libs/safe-fetch/test/certificate.js';
import { sessionOf, whoIs } from './support/accounts.js';
import { basic, bearer } from './support/api.js';
import { NO_LIMITS, OAuthApp, type Session } from './support/oauth.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';

const PUBLIC_URL = 'https://almanac.example/library';
const LATE_MS = 4300;
const certificate = selfSigned('localhost');
const folder = makeTempFolder();
const documents = new Map<string, object | string>();
const servers: Server[] = [];
let services: Services;
let session: Session;
let site: string;

/** Serves `documents`, where a string is a redirect. */
async function startSite() {
  const server = createServer(certificate, ({ url = '' }, response) => {
    const document = documents.get(url);
    if (url === '/late.json')
      return void setTimeout(() => response.end(JSON.stringify(document)), LATE_MS);
    if (typeof document === 'string') response.writeHead(302, { location: document }).end();
    else response.writeHead(document ? 200 : 404).end(JSON.stringify(document));
  });
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, url: `https://localhost:${(server.address() as AddressInfo).port}` };
}

function publish(path: string, fields: object = {}, origin = site) {
  const redirect_uris = ['http://localhost/callback', 'http://127.0.0.1/callback'];
  documents.set(path, {
    client_id: origin + path,
    client_name: 'Terminal',
    redirect_uris,
    ...fields,
  });
  return new OAuthApp(services.api, origin + path, session);
}

beforeAll(async () => {
  site = (await startSite()).url;
  writeFileSync(join(folder, 'ca.pem'), certificate.cert);
  const settings = {
    ...NO_LIMITS,
    NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem'),
    ALMANAC_FETCH_ALLOW: new URL(site).host,
    ALMANAC_PUBLIC_URL: PUBLIC_URL,
    ALMANAC_OAUTH_TOKEN_TTL_SECONDS: '5',
  };
  services = await startServices(settings, ['gateway', 'auth']);
  session = await sessionOf(services.api, basic('admin', ADMIN_PASSWORD));
}, 120_000);

afterAll(async () => {
  await services?.dispose();
  for (const server of servers) server.close();
  removeFolder(folder);
});

test('a client that is a URL signs in on any loopback port, behind a proxy with a prefix', async () => {
  const app = publish('/client.json', {
    application_type: 'web',
    token_endpoint_auth_method: 'none',
  });
  const parameters = {
    redirect_uri: 'http://localhost:53111/callback',
    resource: `${PUBLIC_URL}/mcp`,
  };
  const { body: page } = await app.ask(parameters);
  expect(page).toContain(`As described by ${new URL(site).host}`);
  expect(page).toContain('action="/library/oauth/consent"');
  const callback = await app.approve(parameters);
  expect(callback.searchParams.get('iss')).toBe(PUBLIC_URL);
  const { body } = await app.exchange(callback);
  expect((await whoIs(services.api, bearer(body.access_token))).user_id).toBe('admin');
  expect((await app.ask({ redirect_uri: 'http://localhost:53111/other' })).status).toBe(400);
});

test('an expired token gets a 401 that names the metadata, and can be refreshed', async () => {
  const app = publish('/expiring.json');
  const { access_token, refresh_token } = await app.tokens();
  const add = (token: string) =>
    services.api.post('/api/sources', { json: {}, headers: bearer(token) });
  const refused = await eventually(
    async () => {
      const reply = await add(access_token);
      expect(reply.status).toBe(401);
      return reply;
    },
    { timeoutMs: 20_000 },
  );
  expect(refused.headers.get('www-authenticate')).toContain(
    `resource_metadata="${PUBLIC_URL}/.well-known/oauth-protected-resource`,
  );
  // Past the access check, to the fault in the body.
  expect((await add((await app.refresh(refresh_token)).body.access_token)).status).toBe(400);
});

test('a client proves itself with a published key, each assertion once', async () => {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  documents.set('/keys.json', { keys: [publicKey.export({ format: 'jwk' })] });
  const app = publish('/keyed.json', {
    token_endpoint_auth_method: 'private_key_jwt',
    jwks_uri: `${site}/keys.json`,
  });
  const exp = Math.floor(Date.now() / 1000) + 60;
  const claims = {
    iss: app.id,
    sub: app.id,
    aud: `${PUBLIC_URL}/oauth/token`,
    jti: randomUUID(),
    exp,
  };
  const signed = [{ alg: 'EdDSA' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  const proof = {
    client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
    client_assertion: `${signed}.${sign(null, Buffer.from(signed), privateKey).toString('base64url')}`,
  };
  const callback = await app.approve();
  expect((await app.exchange(callback)).status).toBe(401);
  const { status, body } = await app.exchange(callback, proof);
  expect(status).toBe(200);
  expect((await app.refresh(body.refresh_token, proof)).status).toBe(401);
});

test('a document at a private address is not fetched', async () => {
  const { server, url } = await startSite();
  let connections = 0;
  server.on('connection', () => connections++);
  const { status, body } = await publish('/private.json', {}, url).ask();
  expect([status, connections]).toEqual([400, 0]);
  expect(body.error_description).toContain('metadata document');
});

test('a document that moves, names another client, is too large or takes over 4 s is refused', async () => {
  const moved = publish('/moved.json');
  publish('/target.json', { client_id: moved.id });
  documents.set('/moved.json', '/target.json');
  const impostor = publish('/impostor.json', { client_id: `${site}/client.json` });
  const large = publish('/large.json', { padding: 'x'.repeat(32 * 1024) });
  for (const app of [moved, impostor, large, publish('/late.json')])
    expect((await app.ask()).status).toBe(400);
});
