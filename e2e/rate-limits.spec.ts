import { setTimeout as sleep } from 'node:timers/promises';
import { tokenOf } from './support/accounts.js';
import { basic, bearer, type Api } from './support/api.js';
import { postForm, register } from './support/oauth.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';

const ADMIN = basic('admin', ADMIN_PASSWORD);

let services: Services, gateways: Api[], direct: Api;

beforeAll(async () => {
  services = await startServices(
    {
      ALMANAC_TRUSTED_PROXIES: '127.0.0.0/8',
      ALMANAC_REGISTRATION: 'open',
      ALMANAC_ANONYMOUS_WRITES_PER_MINUTE: '3',
      APP_SOURCE_PASSWORD: 'shared word',
    },
    ['gateway', 'auth'],
  );
  const [second, untrusting] = await Promise.all([
    services.addGateway(),
    services.addGateway({ ALMANAC_TRUSTED_PROXIES: '' }),
  ]);
  gateways = [services.api, second];
  direct = untrusting;
}, 180_000);

afterAll(() => services?.dispose());

/** The addresses are only ever header values, as a proxy would send them. */
const from = (address: string, turn = 0) =>
  gateways[turn % 2]!.with({ 'x-forwarded-for': address });
const login = (api: Api, headers: Record<string, string>) => api.get('/roles/admin', { headers });

test('five failed logins, on any gateways, block their address until the window ends', async () => {
  const token = await tokenOf(from('192.0.2.1'), ADMIN);
  const burst = Array.from({ length: 12 }, (_, turn) =>
    login(from('192.0.2.1', turn), basic(`user${turn}`, 'guess')),
  );
  const statuses = (await Promise.all(burst)).map(({ status }) => status);
  expect(statuses.sort()).toEqual([...Array(5).fill(401), ...Array(7).fill(429)]);

  const blocked = await login(from('192.0.2.1', 1), ADMIN);
  expect(blocked.status).toBe(429);
  expect((await login(from('192.0.2.1'), token)).status).toBe(200);
  expect((await login(from('192.0.2.2'), ADMIN)).status).toBe(200);

  const seconds = Number(blocked.headers.get('retry-after'));
  expect(seconds).toBeGreaterThan(0);
  expect(seconds).toBeLessThanOrEqual(10);
  await sleep(seconds * 1000);
  expect((await login(from('192.0.2.1', 1), ADMIN)).status).toBe(200);
});

async function guessSourcePassword(sender: (turn: number) => Api) {
  const statuses = [];
  for (let turn = 0; turn < 6; turn++) {
    statuses.push(
      (await sender(turn).post('/api/sources', { json: { url: '', password: 'guess' } })).status,
    );
  }
  expect(statuses).toEqual([401, 401, 401, 401, 401, 429]);
}

test('one IPv6 network counts as one address', () =>
  guessSourcePassword((turn) => from(`2001:db8::${turn + 1}`, turn)));

test('an address that the client put before the real one is ignored', () =>
  guessSourcePassword((turn) => from(`198.51.100.${turn}, 192.0.2.3`)));

test('with no trusted proxy the header is ignored', () =>
  guessSourcePassword((turn) => direct.with({ 'x-forwarded-for': `203.0.113.${turn}` })));

test('anonymous writes are counted across gateways, and signed-in ones are not', async () => {
  const signUp = (api: Api, name: string) =>
    api.post('/users', { json: { _id: name, password: 'x' } });
  const replies = [];
  for (let turn = 0; turn < 4; turn++)
    replies.push(await signUp(from('192.0.2.4', turn), `user${turn}`));
  expect(replies.map(({ status }) => status)).toEqual([201, 201, 201, 429]);
  expect(Number(replies[3]!.headers.get('retry-after'))).toBeGreaterThan(0);
  expect((await signUp(from('192.0.2.4').with(ADMIN), 'user3')).status).toBe(201);
});

test('a client that registered itself writes at the anonymous rate', async () => {
  const metadata = {
    grant_types: ['client_credentials'],
    token_endpoint_auth_method: 'client_secret_post',
  };
  const { client_id, client_secret } = (await register(from('192.0.2.5'), metadata)).body;
  const grant = { grant_type: 'client_credentials', client_id, client_secret };
  const { access_token } = (await postForm(from('192.0.2.5'), '/oauth/token', grant)).body;
  const client = from('192.0.2.6').with(bearer(access_token));
  const statuses = [];
  for (let turn = 0; turn < 4; turn++)
    statuses.push((await client.post('/chats', { json: {} })).status);
  expect(statuses).toEqual([400, 400, 400, 429]);
});
