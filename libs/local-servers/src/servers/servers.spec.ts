import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@nats-io/transport-node';
import { Redis } from 'ioredis';
import { MongoClient } from 'mongodb';
import { WARY_CONNECTIONS } from '#mongo-client';
import {
  commandLinesOf,
  makeTempFolder,
  removeFolder,
  startInfrastructure,
  testEnvironment,
} from '#testing';
import type { Infrastructure } from '#testing';
import { ManagedProcess } from '../process/managed-process.js';
import { planServer } from './servers.js';

async function withRedis<T>(url: string, use: (redis: Redis) => Promise<T>) {
  const redis = new Redis(url, { retryStrategy: () => null }).on('error', () => undefined);
  return use(redis).finally(() => redis.disconnect());
}

describe('Redis and NATS', () => {
  let servers: Infrastructure<'redis' | 'nats'>;
  beforeAll(async () => {
    servers = await startInfrastructure(['redis', 'nats']);
  });
  afterAll(() => servers.stop());

  test('Redis listens on loopback, with AOF and no eviction', async () => {
    const config = (name: string) =>
      withRedis(servers.env.REDIS_URL, (redis) => redis.config('GET', name));
    expect(await config('bind')).toEqual(['bind', '127.0.0.1']);
    expect(await config('appendonly')).toEqual(['appendonly', 'yes']);
    expect(await config('maxmemory-policy')).toEqual(['maxmemory-policy', 'noeviction']);
  });

  test('a killed Redis returns at its address with its data', async () => {
    await withRedis(servers.env.REDIS_URL, (redis) => redis.set('kept', 'yes'));
    await servers.redis.kill();
    await expect(withRedis(servers.env.REDIS_URL, (redis) => redis.ping())).rejects.toThrow();
    await servers.redis.start();
    expect(await withRedis(servers.env.REDIS_URL, (redis) => redis.get('kept'))).toBe('yes');
  });

  test('a stopped NATS returns at its address, on loopback', async () => {
    const { host, username: user, password: pass } = new URL(servers.env.NATS_URL);
    await servers.nats.stop();
    await expect(connect({ servers: host, user, pass })).rejects.toThrow();
    await servers.nats.start();
    const connection = await connect({ servers: host, user, pass });
    expect(connection.info?.host).toBe('127.0.0.1');
    await connection.close();
  });

  test('both refuse a client without the password', async () => {
    const redisUrl = `redis://${new URL(servers.env.REDIS_URL).host}`;
    await expect(withRedis(redisUrl, (redis) => redis.get('kept'))).rejects.toThrow(/NOAUTH/);
    await expect(connect({ servers: new URL(servers.env.NATS_URL).host })).rejects.toThrow(
      /Authorization/i,
    );
  });

  test.each([
    ['redis', 'REDIS_URL'],
    ['nats', 'NATS_URL'],
  ] as const)('the password of %s is in a private file, not in ps', (name, variable) => {
    const command = commandLinesOf([servers[name].pid!]);
    expect(command).toContain(`${name}-server`);
    expect(command).not.toContain(new URL(servers.env[variable]).password);
    const config = join(servers.env.ALMANAC_DATA_DIR, name, `${name}.conf`);
    expect(statSync(config).mode & 0o777).toBe(0o600);
  });
});

describe('in a deep data folder with spaces and signs', () => {
  let root: string;
  let options: Parameters<typeof planServer>[1];
  beforeAll(() => {
    root = makeTempFolder();
    options = {
      dataDir: join(root, `100% "my" $notes`, 'deep '.repeat(30)),
      env: testEnvironment(),
    };
  });
  afterAll(() => removeFolder(root));

  test('a killed database returns at its address with its data', async () => {
    const { url, spec, dispose } = await planServer('database', options);
    let server = await new ManagedProcess(spec).started();
    const client = new MongoClient(url, WARY_CONNECTIONS);
    try {
      const notes = client.db('test').collection('notes');
      await notes.insertOne({ text: 'kept' });
      await server.kill();
      server = await new ManagedProcess(spec).started();
      expect(await notes.findOne()).toMatchObject({ text: 'kept' });
    } finally {
      await client.close();
      await server.stop();
      dispose?.();
    }
  });

  test.each(['.incr.aof', '.base.rdb', '.manifest'])(
    'Redis starts afresh after failing on a damaged %s file',
    async (ending) => {
      const { url, spec } = await planServer('redis', options);
      await (await new ManagedProcess(spec).started()).stop();
      const folder = join(options.dataDir, 'redis', 'appendonlydir');
      const file = readdirSync(folder).find((name) => name.endsWith(ending))!;
      writeFileSync(join(folder, file), 'not what Redis wrote\r\n');

      const failed = new ManagedProcess(spec);
      expect(await failed.ready).toBe(false);
      const server = await new ManagedProcess(spec, { previous: await failed.exited }).started();
      expect(await withRedis(url, (redis) => redis.ping())).toBe('PONG');
      await server.stop();
    },
  );
});
