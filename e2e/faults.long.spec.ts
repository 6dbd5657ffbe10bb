import { Redis } from 'ioredis';
import { MongoClient } from 'mongodb';
import { WARY_CONNECTIONS } from '#mongo-client';
import { eventually, startService, startSiteServer, type SiteServer } from '#testing';
import type { Api } from './support/api.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';
import { note } from './support/texts.js';

let site: SiteServer, services: Services, admin: Api;

beforeAll(async () => {
  site = await startSiteServer();
  services = await startServices({
    ALMANAC_FETCH_ALLOW: site.host,
    ALMANAC_SWEEP_SECONDS: '1',
    ALMANAC_JOB_LOCK_SECONDS: '2',
  });
  admin = await services.api.asAdmin(ADMIN_PASSWORD);
}, 180_000);

beforeEach(() => services.ready());
afterAll(() => Promise.all([services?.dispose(), site.close()]));

function submit(word: string) {
  site.page(`/${word}`, note(word));
  return admin.submit(`${site.url}/${word}`);
}

async function expectReadyOnce(word: string, id: string) {
  expect((await admin.settled(id)).state).toBe('ready');
  expect(await admin.idsFor(word)).toEqual([id]);
}

/** Holds the first fetch of a page open, and serves the later ones. */
async function submitAndHold(word: string) {
  let fetches = 0;
  site.route(`/${word}`, (_, response) => {
    if (++fetches > 1) response.writeHead(200, { 'content-type': 'text/html' }).end(note(word));
  });
  const id = await admin.submit(`${site.url}/${word}`);
  await eventually(() => expect(fetches).toBe(1));
  return id;
}

async function withRedis(command: (redis: Redis) => Promise<unknown>) {
  const redis = new Redis(services.env.REDIS_URL);
  await command(redis).finally(() => redis.disconnect());
}

test.each(['kill', 'stop'] as const)('a job survives a worker %s', async (ending) => {
  const word = `${ending}switch`;
  const id = await submitAndHold(word);
  await services.running.worker[ending]();
  await services.start('worker');
  await expectReadyOnce(word, id);
});

test('the sweep requeues what an emptied Redis forgot', async () => {
  await services.running.worker.stop();
  const words = ['abacus', 'bellows', 'crucible'];
  const ids = await Promise.all(words.map(submit));
  expect((await admin.get('/api/dashboard/health')).body).toMatchObject({
    status: 'degraded',
    pending: 3,
  });
  await withRedis((redis) => redis.flushall());
  await services.start('worker');
  for (const [index, word] of words.entries()) await expectReadyOnce(word, ids[index]!);
});

test('with Redis down a source is accepted, and finished when it is back', async () => {
  await services.redis.kill();
  const id = await submit('dynamo');
  await eventually(async () => expect((await admin.get('/api/ready')).status).toBe(503));
  await services.redis.start();
  await expectReadyOnce('dynamo', id);
});

test('a source deleted while search is down leaves the index when it is back', async () => {
  const id = await submit('easel');
  await expectReadyOnce('easel', id);
  await services.running.search.stop();

  const refused = await admin.get('/api/search?q=easel');
  expect(refused).toMatchObject({
    status: 503,
    body: { detail: 'The search service is unavailable.' },
  });
  expect(refused.headers.get('retry-after')).toBe('2');
  expect((await admin.get(`/api/videos/${id}`)).status).toBe(200);
  const waiting = await submit('forge');
  expect((await admin.delete(`/api/sources/${id}`)).status).toBe(204);

  await services.start('search');
  await eventually(async () => expect(await admin.idsFor('easel')).toEqual([]));
  await expectReadyOnce('forge', waiting);
});

test('a service that hangs gives 504', async () => {
  const { pid } = services.running.content;
  process.kill(pid, 'SIGSTOP');
  const reply = await admin.get('/api/tags').finally(() => process.kill(pid, 'SIGCONT'));
  expect(reply).toMatchObject({ status: 504, body: { code: 'timeout' } });
});

test.each(['nats', 'database'] as const)(
  'with %s down requests get 503, and all recovers',
  async (server) => {
    await services[server].kill();
    await eventually(async () => expect((await services.api.get('/api/ready')).status).toBe(503));
    expect((await services.api.get('/api/videos')).status).toBe(503);
    expect((await services.api.get('/api/health')).status).toBe(200);
    await services[server].start();
    await services.ready();
    const word = `${server}back`;
    await expectReadyOnce(word, await submit(word));
  },
);

test('with two copies of the services, one request does its work once', async () => {
  const names = ['ingestion', 'content', 'worker'];
  const copies = await Promise.all(names.map((name) => startService(name, services.env)));
  try {
    const words = ['gimlet', 'harrow', 'inkwell', 'jigsaw', 'kiln', 'lathe'];
    const ids = await Promise.all(words.map(submit));
    for (const [index, word] of words.entries()) {
      await expectReadyOnce(word, ids[index]!);
      expect(site.requests.filter(({ url }) => url === `/${word}`)).toHaveLength(1);
    }
  } finally {
    await Promise.all(copies.map((copy) => copy.stop()));
  }
}, 120_000);

test('a Redis that may evict jobs is refused at start', async () => {
  await withRedis((redis) => redis.config('SET', 'maxmemory-policy', 'allkeys-lru'));
  await expect(startService('ingestion', services.env)).rejects.toThrow(/set it to noeviction/);
  await withRedis((redis) => redis.config('SET', 'maxmemory-policy', 'noeviction'));
});

test('data of a newer format is refused at start', async () => {
  const client = await MongoClient.connect(services.env.MONGODB_URI, WARY_CONNECTIONS);
  const format = client.db('almanac').collection('format');
  expect(await format.find().toArray()).toEqual([{ _id: 'almanac', version: 1 }]);
  await format.updateOne({}, { $set: { version: 2 } });
  await expect(startService('content', services.env)).rejects.toThrow(/format version 2.*Upgrade/s);
  await format.updateOne({}, { $set: { version: 1 } });
  await client.close();
});
