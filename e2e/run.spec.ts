import 'reflect-metadata';
import { checkNats } from '#bus';
import { StartupError } from '#contracts';
import { ManagedProcess, nodeProcess } from '#local-servers';
import { checkRedis } from '#queues';
import { eventually, freePort, testEnvironment } from '#testing';
import { commandsIn } from './support/commands.js';
import { startTlsServers } from './support/tls-servers.js';

let servers: Awaited<ReturnType<typeof startTlsServers>>;

beforeAll(async () => {
  servers = await startTlsServers();
});
afterAll(() => servers?.stop());

const almanac = (args: string[], env: Record<string, string> = {}) =>
  commandsIn(servers.env.ALMANAC_DATA_DIR).almanac(args, { ...servers.env, ...env }).ended;

function changed(url: string, change: (url: URL) => void) {
  const copy = new URL(url);
  change(copy);
  return copy.href;
}

describe('almanac doctor', () => {
  test('finds nothing to fix in a sound set-up', async () => {
    const { code, output } = await almanac(['doctor'], { ALMANAC_PORT: String(await freePort()) });
    expect({ code, output }).toMatchObject({ code: 0 });
    expect(output).toMatch(/^ok +Embeddings .* 384 dimensions/m);
    expect(output).toMatch(/^ok +Database .* change streams/m);
  }, 120_000);

  test('names every fault with its remedy, and shows no password', async () => {
    const { REDIS_URL, NATS_URL, MONGODB_URI, ALMANAC_DATA_DIR } = servers.env;
    const { code, output } = await almanac(['doctor'], {
      ALMANAC_DATA_DIR: `${ALMANAC_DATA_DIR}/ca.crt/data`,
      ALMANAC_PORT: new URL(REDIS_URL).port,
      MONGODB_URI: MONGODB_URI.replace('ca.crt', 'none.crt'),
      REDIS_URL: changed(REDIS_URL, (url) => (url.password = 'hunter2')),
      NATS_URL: changed(NATS_URL, (url) => (url.password = 'hunter2')),
    });
    expect(code).toBe(1);
    expect(output.split('\n').filter((line) => line.startsWith('FIX'))).toEqual(
      [
        /not a directory.*ALMANAC_DATA_DIR/,
        /is taken.*ALMANAC_PORT/,
        /none\.crt.*MONGODB_URI/,
        /WRONGPASS.*REDIS_URL/,
        /credentials in NATS_URL/,
      ].map((line) => expect.stringMatching(line)),
    );
    expect(output).not.toContain('hunter2');
  }, 120_000);
});

test.each<[string, (url: URL) => void, string]>([
  ['an unknown authority', (url) => url.searchParams.delete('tlsCAFile'), 'as tlsCAFile'],
  ['another host name', (url) => (url.hostname = 'localhost'), 'Check the host'],
])('REDIS_URL with %s is refused for good', async (_, change, remedy) => {
  await expect(checkRedis(changed(servers.env.REDIS_URL, change))).rejects.toThrow(remedy);
});

describe('a service that is run alone', () => {
  let service: ManagedProcess, monitor: string;
  const loaded = new Set<string>();
  const probe = async (path: string) => {
    const response = await fetch(monitor + path);
    return { status: response.status, text: await response.text() };
  };

  beforeAll(async () => {
    const ALMANAC_MONITOR_PORT = String(await freePort());
    monitor = `http://127.0.0.1:${ALMANAC_MONITOR_PORT}`;
    const env = testEnvironment({ ...servers.env, ALMANAC_MONITOR_PORT, NODE_DEBUG: 'esm' });
    const spec = nodeProcess('ingestion', 'apps/cli/src/main.js', env, ['run', 'ingestion']);
    const onLine = (line: string) =>
      loaded.add(/node_modules\/((@[\w-]+\/)?[\w-]+)/.exec(line)?.[1] ?? '');
    service = new ManagedProcess(spec, { onLine });
    await service.started();
  }, 180_000);
  afterAll(() => service?.kill());

  test('reaches all three servers over TLS', async () => {
    await eventually(async () => expect((await probe('/readyz')).status).toBe(200));
    const { checks } = JSON.parse((await probe('/readyz')).text);
    expect(checks).toMatchObject({ nats: true, redis: true, mongodb: true });
    expect((await probe('/metrics')).text).toMatch(/^almanac_queue_jobs\{.*service="ingestion"/m);
  });

  test('loads no tracing library unless asked to trace', () => {
    expect(loaded).toContain('commander');
    expect(loaded).not.toContain('@opentelemetry/sdk-trace');
  });

  test('without Redis is alive but not ready, and reports no stale depth', async () => {
    await servers.redis.kill();
    await eventually(async () =>
      expect(await probe('/readyz')).toEqual({
        status: 503,
        text: expect.stringContaining('"redis":false'),
      }),
    );
    expect((await probe('/livez')).status).toBe(200);
    expect((await probe('/metrics')).text).not.toMatch(/^almanac_queue_jobs/m);
  });

  test('stops on Ctrl-C', async () => {
    process.kill(service.pid!, 'SIGINT');
    expect((await service.exited).code).toBe(0);
  });
});

test.each<[string, (url: URL) => void, string]>([
  ['a wrong password', (url) => (url.password = 'wrong'), 'Check the credentials'],
  ['an unknown authority', (url) => url.searchParams.delete('tlsCAFile'), 'as tlsCAFile'],
  ['another host name', (url) => (url.hostname = 'localhost'), 'Check the host'],
  ['a missing file', (url) => url.searchParams.set('tlsCAFile', 'none'), 'cannot be read'],
  ['a misspelt option', (url) => url.searchParams.set('tlsCaFile', 'x'), 'takes no TLS option'],
  ['a scheme without TLS', (url) => (url.protocol = 'nats:'), 'one without TLS'],
])('NATS_URL with %s is refused for good', async (_, change, remedy) => {
  const checking = checkNats(changed(servers.env.NATS_URL, change));
  await expect(checking).rejects.toThrow(remedy);
  await expect(checking).rejects.toBeInstanceOf(StartupError);
});

test('a missing client certificate is named, however NATS hangs up', async () => {
  const url = changed(servers.env.NATS_URL, (url) =>
    url.searchParams.delete('tlsCertificateKeyFile'),
  );
  expect(await checkNats(url).catch(String)).toContain('as tlsCertificateKeyFile');
});

test('a NATS that is away is no reason to give up', async () => {
  expect(await checkNats(`nats://127.0.0.1:${await freePort()}`)).toContain('refused');
});

test('what cannot be run is refused', async () => {
  expect((await almanac(['run', 'redis'])).output).toContain('the services are gateway, auth');
  expect((await almanac(['run', 'auth', '--queues', 'embed'])).output).toContain('only the worker');
  expect(await almanac(['run', 'worker', '--queues', 'embed,laundry'])).toEqual({
    code: 78,
    output: expect.stringContaining('NAME is one of extract, transcribe'),
  });
}, 120_000);
