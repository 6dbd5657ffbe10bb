import { readFileSync } from 'node:fs';
import { loadSettings } from './index.js';
import { variablesSchema } from './variables.js';

test('nothing needs to be set, and an empty variable counts as unset', () => {
  expect(loadSettings({ ALMANAC_PORT: '', ALMANAC_LLM_URL: '' })).toMatchObject({
    http: {
      host: '127.0.0.1',
      port: 8080,
      publicUrl: 'http://127.0.0.1:8080',
      sourceWaitMs: 25_000,
    },
    embedder: { provider: 'packaged' },
    languageModel: undefined,
  });
});

test('every bad variable is named, and no value is shown', () => {
  const load = () =>
    loadSettings({
      ALMANAC_PORT: '99999',
      REDIS_URL: 'http://:hunter2@host',
      ALMANAC_JWT_SECRET: 'hunter2',
      ALMANAC_FETCH_ALLOW: 'host:80,hunter2',
      ALMANAC_LLM_PROVIDER: 'hunter2',
    });
  for (const name of [
    'ALMANAC_PORT',
    'REDIS_URL',
    'ALMANAC_JWT_SECRET',
    'ALMANAC_FETCH_ALLOW',
    'ALMANAC_LLM_PROVIDER',
  ]) {
    expect(load).toThrow(`${name} must`);
  }
  expect(load).not.toThrow(/hunter2|99999/);
});

test.each([
  [{ ALMANAC_HOST: '::1' }, 'http://[::1]:8080'],
  [{ ALMANAC_HOST: '0.0.0.0', ALMANAC_PORT: '80' }, 'http://localhost:80'],
  [{ ALMANAC_PUBLIC_URL: 'https://library.example/' }, 'https://library.example'],
])('the public URL follows %j', (env, publicUrl) => {
  expect(loadSettings(env).http.publicUrl).toBe(publicUrl);
});

test.each([
  ['NATS_URL', 'nats://a,nats://b', 'name one server'],
  ['NATS_URL', 'nats://user:pass@a:4222,b:4222', 'name one server'],
  ['NATS_URL', 'nats://user:100%@host', 'have each %'],
  ['REDIS_URL', 'redis://:50%off@host', 'have each %'],
  ['REDIS_URL', 'redis://host/jobs', 'have a number'],
  ['REDIS_URL', 'redis://host?keyPrefix=a', 'have no options'],
  ['REDIS_URL', 'redis://host:port', 'be a URL'],
])('%s=%s is refused', (name, url, rule) => {
  expect(() => loadSettings({ [name]: url })).toThrow(`${name} must ${rule}`);
});

test('a server URL may have a comma in its password, a database and an address family', () => {
  const REDIS_URL = 'rediss://user:a,b%25@[::1]:6380/3?family=6&tlsCAFile=/a,b.pem';
  expect(loadSettings({ REDIS_URL }).redisUrl).toBe(REDIS_URL);
});

test('lists forgive spaces and a last comma', () => {
  const { fetch } = loadSettings({ ALMANAC_FETCH_ALLOW: 'wiki:80, [::1]:8443,' });
  expect(fetch.allow).toEqual(['wiki:80', '[::1]:8443']);
});

test.each([
  [{ ALMANAC_LLM_MODEL: 'm' }, 'ALMANAC_LLM_URL'],
  [{ ALMANAC_LLM_PROVIDER: 'ollama' }, 'ALMANAC_LLM_MODEL'],
  [{ ALMANAC_LLM_PROVIDER: 'bedrock', ALMANAC_LLM_MODEL: 'm' }, 'AWS_REGION'],
  [
    { ALMANAC_LLM_PROVIDER: 'bedrock', ALMANAC_LLM_MODEL: 'm', AWS_REGION: 'r' },
    'AWS_ACCESS_KEY_ID',
  ],
  [{ ALMANAC_EMBED_URL: 'http://host/v1' }, 'ALMANAC_EMBED_MODEL'],
])('a model that is half set up (%j) is refused', (env, missing) => {
  expect(() => loadSettings(env)).toThrow(`${missing} must be set`);
});

test('a worker takes every queue, or those that are named', () => {
  const queues = (env: Record<string, string>) => loadSettings(env).pipeline.queues;
  expect(queues({})).toEqual({ extract: 4, transcribe: 1, summarize: 4, embed: 4, written: 4 });
  expect(
    queues({ ALMANAC_WORKER_QUEUES: 'extract=64, embed', ALMANAC_WORKER_CONCURRENCY: '2' }),
  ).toEqual({ extract: 64, embed: 2 });
  for (const ALMANAC_WORKER_QUEUES of [',', 'embed=0', 'embed=65', 'embed=', 'laundry']) {
    expect(() => queues({ ALMANAC_WORKER_QUEUES })).toThrow('ALMANAC_WORKER_QUEUES must');
  }
});

test('the manual lists every variable', () => {
  const manual = readFileSync(new URL('../../../docs/configuration.md', import.meta.url), 'utf8');
  expect(
    Object.keys(variablesSchema.shape).filter((name) => !manual.includes(`\`${name}\``)),
  ).toEqual([]);
});

test.each(['', '/', '/api', '/v1/'])("Ollama's embeddings are found from the path '%s'", (path) => {
  const { embedder } = loadSettings({
    ALMANAC_EMBED_PROVIDER: 'ollama',
    ALMANAC_EMBED_MODEL: 'm',
    ALMANAC_EMBED_URL: `http://host:11434${path}`,
  });
  expect(embedder).toMatchObject({ url: 'http://host:11434/v1' });
});
