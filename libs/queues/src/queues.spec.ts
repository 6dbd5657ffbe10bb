import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { jest } from '@jest/globals';
import type { Redis } from 'ioredis';
import { AlmanacError, StartupError, type StageJob } from '#contracts';
import { requestIdOrNew } from '#logging';
import { eventually, startInfrastructure, type Infrastructure } from '#testing';
import { checkRedis, JobConsumer, JobProducer } from './index.js';
import { connectRedis } from './redis.js';

let infrastructure: Infrastructure<'redis'>;
let producer: JobProducer;
let consumer: JobConsumer | undefined;
let runs: string[];
let admin: Redis;

const job = (sourceId: string, revision = 1): StageJob => ({
  sourceId,
  revision,
  stage: 'extract',
  requestId: 'request-7',
});

function consume(handle: () => void = () => undefined, redisUrl = infrastructure.env.REDIS_URL) {
  const options = {
    redisUrl,
    concurrency: { extract: 1 },
    lockMs: 5000,
  };
  consumer = new JobConsumer(options, async ({ sourceId, revision }) => {
    runs.push(`${sourceId}@${revision}`);
    handle();
  });
}

const urlWith = (parts: Partial<URL>) =>
  Object.assign(new URL(infrastructure.env.REDIS_URL), parts).href;

const drained = () =>
  eventually(async () =>
    expect((await producer.depths()).extract).toEqual({
      waiting: 0,
      active: 0,
      delayed: 0,
      oldest_waiting_seconds: 0,
    }),
  );

beforeAll(async () => {
  infrastructure = await startInfrastructure(['redis']);
  producer = new JobProducer(infrastructure.env.REDIS_URL);
  await producer.checkServer();
  admin = connectRedis(infrastructure.env.REDIS_URL, {});
});

beforeEach(() => {
  runs = [];
});

afterEach(() => consumer?.close());

afterAll(async () => {
  producer.close();
  admin.disconnect();
  await infrastructure.stop();
});

test('a server that has become a replica is dialled anew', async () => {
  const { hostname, port } = new URL(infrastructure.env.REDIS_URL);
  const redis = connectRedis(infrastructure.env.REDIS_URL, {});
  try {
    const first = await redis.client('ID');
    await redis.replicaof(hostname, port);
    await expect(redis.set('key', 'value')).rejects.toThrow('READONLY');
    await eventually(async () => expect(await redis.client('ID')).not.toBe(first));
  } finally {
    await redis.replicaof('NO', 'ONE');
    redis.disconnect();
  }
});

test.each([
  [{ password: 'wrong' }, 'Check the credentials'],
  [{ password: '' }, 'Check the credentials'],
  [{ pathname: '/99' }, 'Check the database number'],
])('a URL with %j stops the start', async (parts, remedy) => {
  const refused = new JobProducer(urlWith(parts));
  try {
    await expect(checkRedis(urlWith(parts))).rejects.toThrow(remedy);
    await eventually(() => expect(refused.checkServer()).rejects.toBeInstanceOf(StartupError));
  } finally {
    refused.close();
  }
});

test('a server that takes the connection and stays silent is dialled anew', async () => {
  const silent = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
  await once(silent, 'listening');
  jest.useFakeTimers({ advanceTimers: true });
  const redis = connectRedis(`redis://127.0.0.1:${(silent.address() as AddressInfo).port}`, {});
  try {
    const [socket] = await once(silent, 'connection');
    await once(socket, 'data');
    jest.advanceTimersByTime(20_000);
    expect(await once(silent, 'connection')).toHaveLength(1);
  } finally {
    redis.disconnect();
    jest.useRealTimers();
    silent.close();
  }
});

test("a user with Almanac's keys and no dangerous command can work", async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => undefined);
  await admin.call('acl', 'setuser', 'app', 'on', '>secret', '~almanac:*', '+@all', '-@dangerous');
  const url = urlWith({ username: 'app', password: 'secret' });
  const limited = new JobProducer(url);
  try {
    await limited.checkServer();
    consume(undefined, url);
    await eventually(() => limited.enqueue([job('limited')]));
    await drained();
    expect(runs).toEqual(['limited@1']);
  } finally {
    limited.close();
    warn.mockRestore();
  }
});

test('a worker that Redis refuses asks again once a second, and recovers', async () => {
  await admin.call('acl', 'setuser', 'keyless', 'on', '>secret', '+@all');
  const refusals = async () =>
    ((await admin.call('acl', 'log')) as any[][])
      .filter((entry) => entry.includes('keyless'))
      .reduce((sum, [, count]) => sum + count, 0);
  const startedAt = performance.now();
  consume(undefined, urlWith({ username: 'keyless', password: 'secret' }));
  await eventually(async () => expect(await refusals()).toBeGreaterThan(2));
  expect(performance.now() - startedAt).toBeGreaterThan(900);
  await admin.call('acl', 'setuser', 'keyless', '~almanac:*');
  await producer.enqueue([job('later')]);
  await drained();
  expect(runs).toEqual(['later@1']);
});

test('any source id makes a job, once for each revision', async () => {
  await producer.enqueue([job('12345'), job('http://host:8080/a'), job('12345'), job('12345', 2)]);
  consume();
  await drained();
  expect(runs).toEqual(['12345@1', 'http://host:8080/a@1', '12345@2']);
});

test('a queue that was not chosen is left to others', async () => {
  await producer.enqueue([{ ...job('other'), stage: 'transcribe' }, job('own')]);
  consume();
  await drained();
  expect(runs).toEqual(['own@1']);
  expect((await producer.depths()).transcribe).toMatchObject({ waiting: 1, active: 0 });
});

test('the age of a queue is that of its oldest job, even one in the background', async () => {
  await producer.enqueue([{ ...job('old'), background: true }]);
  const age = async () => (await producer.depths()).extract.oldest_waiting_seconds;
  await eventually(async () => expect(await age()).toBeGreaterThan(0.3));
  await producer.enqueue([job('new')]);
  expect(await age()).toBeGreaterThan(0.3);
  consume();
  await drained();
});

test('a bulk import waits behind a later job of a person', async () => {
  await producer.enqueue([{ ...job('bulk'), background: true }, job('urgent')]);
  expect((await producer.depths()).extract.waiting).toBe(2);
  consume();
  await drained();
  expect(runs).toEqual(['urgent@1', 'bulk@1']);
});

test('a job runs under its request id', async () => {
  consume(() => runs.push(requestIdOrNew()));
  await producer.enqueue([job('a')]);
  await drained();
  expect(runs).toEqual(['a@1', 'request-7']);
});

test('a passing fault is retried', async () => {
  consume(() => {
    if (runs.length < 3) throw new AlmanacError('unreachable', 'Not now.', { retryable: true });
  });
  await producer.enqueue([job('b')]);
  await drained();
  expect(runs).toHaveLength(3);
});

test('a hopeless job runs once, and again when it is queued again', async () => {
  consume(() => {
    throw new AlmanacError('empty_content', 'Never.');
  });
  for (const count of [1, 2]) {
    await producer.enqueue([job('c')]);
    await drained();
    expect(runs).toHaveLength(count);
  }
});

test('with Redis away queueing fails rather than waits, and both sides recover', async () => {
  consume();
  await infrastructure.redis.kill();
  await expect(producer.enqueue([job('lost')])).rejects.toThrow();
  await infrastructure.redis.start();
  await eventually(() => producer.enqueue([job('d')]));
  await drained();
  expect(runs).toEqual(['d@1']);
});
