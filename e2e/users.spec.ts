import { setTimeout as sleep } from 'node:timers/promises';
import {
  addUser,
  apiKeyOf,
  basicOf,
  passwordOf,
  sessionOf,
  tokenOf,
  whoIs,
} from './support/accounts.js';
import { basic, type Api } from './support/api.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';

const ADMIN = basic('admin', ADMIN_PASSWORD);

let services: Services, api: Api, otherGateway: Api, admin: Api;

beforeAll(async () => {
  services = await startServices(
    { ALMANAC_REGISTRATION: 'open', ALMANAC_LOGIN_FAILURE_LIMIT: '1000' },
    ['gateway', 'auth'],
  );
  api = services.api;
  otherGateway = await services.addGateway();
  admin = api.with(ADMIN);
  await addUser(admin, 'member', { contexts: ['support'], notes: 'for admins' });
}, 180_000);

afterAll(() => services?.dispose());

describe('an admin', () => {
  test('adds, lists, changes and deletes users', async () => {
    const name = 'first+last@example.org';
    const created = await admin.post('/users', {
      json: { _id: name, password: 'pw', roles: ['moderator'] },
    });
    const path = new URL(created.headers.get('location')!).pathname;
    expect(await whoIs(api, basic(name, 'pw'))).toMatchObject({
      role: 'moderator',
      permissions: expect.arrayContaining(['moderate']),
    });
    const listed = await admin.get('/users?filter={"roles":"moderator"}&keys={"roles":1}&sort=_id');
    expect(listed.body).toEqual([{ _id: name, roles: ['moderator'] }]);

    await admin.patch(path, { json: { agents: ['a'], $addToSet: { tags: 'hr' } } });
    await admin.patch(`/users/${name}`, { json: { $push: { contexts: 'b' } } });
    expect((await admin.get(path)).body).toMatchObject({
      contexts: ['a', 'b'],
      agents: ['a', 'b'],
      tags: ['hr'],
    });
    expect((await admin.put(path, { json: { roles: ['user'] } })).status).toBe(200);
    expect(await whoIs(api, basic(name, 'pw'))).toMatchObject({ role: 'user', contexts: [] });
    expect((await admin.delete(path)).status).toBe(204);
    expect((await admin.get(path)).status).toBe(404);
  });

  test('may name a user like an ObjectId', async () => {
    const name = 'abcdefabcdefabcdefabcdef';
    await addUser(admin, name);
    expect((await api.get(`/users/${name}`, { headers: basicOf(name) })).body._id).toBe(name);
  });

  test('does not overwrite a user by adding it again', async () => {
    expect(
      (await admin.post('/users', { json: { _id: 'member', password: 'other' } })).status,
    ).toBe(409);
    expect((await whoIs(api, basicOf('member'))).authenticated).toBe(true);
  });

  test.each([
    [{ password: 'x' }, /_id/],
    [{ _id: { $ne: '' }, password: 'x' }, /_id/],
    [{ _id: 'a:b', password: 'x' }, /_id/],
    [{ _id: 'new' }, /password/],
    [{ _id: 'new', password: 'x'.repeat(73) }, /72 bytes/],
    [{ _id: 'new', password: 'x', roles: 'admin' }, /roles/],
    [{ _id: 'new', password: 'x', roles: ['$unauthenticated'] }, /roles/],
    [[{ _id: 'new', password: 'x' }], /one JSON object/],
  ])('is told what is wrong with %j', async (json, message) => {
    expect(await admin.post('/users', { json })).toMatchObject({
      status: 400,
      body: { message: expect.stringMatching(message) },
    });
  });

  test.each([
    ['DELETE', undefined],
    ['PATCH', { roles: ['user'] }],
    ['PATCH', { $pull: { roles: 'admin' } }],
    ['PATCH', { 'roles.0': 'user' }],
    ['PATCH', { status: 'disabled' }],
    ['PUT', { name: 'No roles' }],
  ])('cannot lock themselves out by %s %j', async (method, json) => {
    expect((await admin.send(method, '/users/admin', json && { json })).status).toBe(403);
  });

  test('never sees a hash', async () => {
    for (const path of [
      '/users',
      '/users/member',
      '/users?rep=hal',
      '/users?keys={"x":"$$ROOT"}',
    ]) {
      expect(JSON.stringify((await admin.get(path)).body)).not.toMatch(/\$2b\$|"password"|"hash"/);
    }
  });

  test.each([
    'filter={"password":{"$regex":"^.2b"}}',
    'filter={"$or":[{"password":{"$gt":""}}]}',
    'filter={"$expr":{"$gt":["$password",""]}}',
    'sort=password',
    'keys={"password":1}',
  ])('cannot probe by %s', async (query) => {
    expect((await admin.get(`/users?${query}`)).status).toBe(403);
  });
});

describe('a user', () => {
  test('reads their own record, without the notes on it', async () => {
    const { body } = await api.get('/users/member', { headers: basicOf('member') });
    expect(body).toMatchObject({ _id: 'member', roles: ['user'], contexts: ['support'] });
    expect(body.notes).toBeUndefined();
  });

  test.each([
    ['PATCH', '/users/member', { roles: ['admin'] }],
    ['PATCH', '/users/member', { password: 'new', $push: { roles: 'admin' } }],
    ['PATCH', '/users/member', { $set: { 'tags.0': 'secret' } }],
    ['PATCH', '/users/admin', { password: 'new' }],
    ['PATCH', '/users/*?filter={"_id":"admin"}', { password: 'new' }],
    ['PUT', '/users/member', { password: 'new' }],
    ['POST', '/users?wm=upsert', { _id: 'member', password: 'new', roles: ['admin'] }],
    ['DELETE', '/users/member', undefined],
    ['GET', '/users/_size', undefined],
  ])('may not %s %s with %j', async (method, path, json) => {
    expect((await api.with(basicOf('member')).send(method, path, json && { json })).status).toBe(
      403,
    );
  });

  test('changes their password, but not with an API key', async () => {
    await addUser(admin, 'changer');
    const json = { password: 'a new one' };
    const key = await apiKeyOf(api, basicOf('changer'));
    expect((await api.patch('/users/changer', { json, headers: key })).status).toBe(403);
    expect((await api.patch('/users/changer', { json, headers: basicOf('changer') })).status).toBe(
      200,
    );
    expect((await whoIs(api, basic('changer', 'a new one'))).authenticated).toBe(true);
    expect((await whoIs(api, basicOf('changer'))).authenticated).toBe(false);
  });
});

describe('open registration', () => {
  test('makes a plain user', async () => {
    await addUser(api, 'newcomer', { name: 'Newcomer' });
    expect(await whoIs(api, basicOf('newcomer'))).toMatchObject({ role: 'user', tags: [] });
  });

  test.each([
    { roles: ['admin'] },
    { tags: ['secret'] },
    { 'roles.0': 'admin' },
    { $set: { roles: ['admin'] } },
    { team: 'x' },
  ])('refuses %j', async (fields) => {
    expect(
      (await api.post('/users', { json: { _id: 'greedy', password: 'x', ...fields } })).status,
    ).toBe(403);
  });

  test('takes over no account', async () => {
    expect(
      (await api.post('/users?wm=upsert', { json: { _id: 'admin', password: 'mine' } })).status,
    ).toBe(409);
    expect((await whoIs(api, ADMIN)).role).toBe('admin');
  });
});

describe('a second later, on another gateway', () => {
  async function rolesAfter(
    user: string,
    change: (token: Record<string, string>) => Promise<unknown>,
  ) {
    await addUser(admin, user, { roles: ['moderator'] });
    const password = basicOf(user);
    const held = {
      password,
      token: await tokenOf(api, password),
      session: await sessionOf(api, password),
      key: await apiKeyOf(api, password),
    };
    const roles = async () =>
      Object.fromEntries(
        await Promise.all(
          Object.entries(held).map(async ([kind, headers]) => [
            kind,
            (await whoIs(otherGateway, headers)).role,
          ]),
        ),
      );
    expect(Object.values(await roles())).toEqual(Array(4).fill('moderator'));
    await change(held.token);
    await sleep(1000);
    return roles();
  }

  test('a revoked token is refused', async () => {
    const roles = await rolesAfter('revoker', (headers) => api.delete('/token', { headers }));
    expect(roles).toEqual({
      password: 'moderator',
      token: undefined,
      session: 'moderator',
      key: 'moderator',
    });
  });

  test('a changed password has ended all but the API keys', async () => {
    const roles = await rolesAfter('mover', () =>
      admin.patch('/users/mover', { json: { password: 'moved' } }),
    );
    expect(roles).toEqual({ key: 'moderator' });
  });

  test('a changed role holds for every credential', async () => {
    const roles = await rolesAfter('demoted', () =>
      admin.patch('/users/demoted', { json: { roles: ['user'] } }),
    );
    expect(Object.values(roles)).toEqual(Array(4).fill('user'));
  });

  test('a disabled user is refused', async () => {
    expect(
      await rolesAfter('paused', () =>
        admin.patch('/users/paused', { json: { status: 'disabled' } }),
      ),
    ).toEqual({});
  });

  test("a deleted user's credentials do not pass to the next of that name", async () => {
    const roles = await rolesAfter('leaver', async () => {
      await admin.delete('/users/leaver');
      await admin.post('/users', {
        json: { _id: 'leaver', password: `not ${passwordOf('leaver')}` },
      });
    });
    expect(roles).toEqual({});
  });
});

test('a tag may have 200 characters, and HEAD answers a user as GET does', async () => {
  const tagged = async (length: number) =>
    (await admin.patch('/users/tagged', { json: { tags: ['a'.repeat(length)] } })).status;
  await addUser(admin, 'tagged');
  expect([await tagged(200), await tagged(201)]).toEqual([200, 400]);
  const { status } = await fetch(`${api.url}/users/tagged`, {
    method: 'HEAD',
    headers: basicOf('tagged'),
  });
  expect(status).toBe(200);
});
