import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { MongoClient } from 'mongodb';
import { WARY_CONNECTIONS } from '#mongo-client';
import { SERVICE_NAMES } from '#contracts';
import { eventually, startSiteServer, startStack, type SiteServer, type Stack } from '#testing';
import { tokenOf } from '../support/accounts.js';
import { Api, basic } from '../support/api.js';
import { ask, ended } from '../support/chat.js';
import { ingestOf, memo } from '../support/documents.js';
import { NOTES, Traffic } from './traffic.js';

/** Set by `npm run chaos`. The short form restarts half the copies, and leaves less time between faults. */
const IS_FULL = process.env.CHAOS_SOURCES !== undefined;
const SOURCES = Number(process.env.CHAOS_SOURCES ?? 15);
const PATIENT = { timeoutMs: 180_000 };
const LIMIT_MS = 600_000;
const KEPT_LOGS = '.cache/chaos-logs';
const GAP_MS = 700;
const SECOND_COPIES = SERVICE_NAMES.map((name) => `${name}-2`);
const OUTAGES = [503, 504, 'ECONNRESET', 'EPIPE', 'UND_ERR_SOCKET'];

let site: SiteServer, stack: Stack, admin: Api, traffic: Traffic;

beforeAll(async () => {
  if (!Number.isInteger(SOURCES) || SOURCES < 1) throw new Error('CHAOS_SOURCES must be a count.');
  site = await startSiteServer();
  stack = await startStack({
    embedded: true,
    args: ['--scale', SERVICE_NAMES.map((name) => `${name}=2`).join()],
    env: {
      ALMANAC_FETCH_ALLOW: site.host,
      ALMANAC_DIGEST_TIME: 'off',
      ALMANAC_TOKEN_TTL_SECONDS: '7200',
      ALMANAC_USER_WRITES_PER_MINUTE: '1000',
      ...(!IS_FULL && { ALMANAC_SWEEP_SECONDS: '2', ALMANAC_JOB_LOCK_SECONDS: '4' }),
    },
  });
  const api = new Api(stack.url);
  const credentials = await tokenOf(api, basic('admin', stack.adminPassword));
  admin = api.with(credentials);
  for (const path of ['/', '/ledger']) await admin.put(path);
  traffic = new Traffic(stack.url, credentials, site);
}, LIMIT_MS);

afterAll(async () => {
  await traffic?.stop();
  rmSync(KEPT_LOGS, { recursive: true, force: true });
  if (stack) cpSync(join(stack.dataDir, 'logs'), KEPT_LOGS, { recursive: true });
  await Promise.all([stack?.dispose(), site?.close()]);
}, LIMIT_MS);

/** Looks seldom, since the dashboard asks every service. */
function untilDashboard(check: (health: any) => void) {
  return eventually(async () => {
    await sleep(GAP_MS);
    check((await admin.get('/api/dashboard/health')).body);
  }, PATIENT);
}

const endedPids = new Set<number>();

function end(name: string, signal: NodeJS.Signals) {
  const pid = stack.pidOf(name);
  endedPids.add(pid);
  process.kill(pid, signal);
}

function allAreBack() {
  return untilDashboard(({ services }) => {
    const copies = SERVICE_NAMES.flatMap((name) => services[name].copies);
    const away = [...SERVICE_NAMES, ...SECOND_COPIES].flatMap((name) => {
      const pid = stack.pidOf(name);
      const copy = copies.find(({ id }) => id.endsWith(`:${pid}`));
      return copy?.ready && !endedPids.has(pid) ? [] : [{ name, checks: copy?.checks }];
    });
    expect(away).toEqual([]);
  });
}

async function emptyRedis() {
  const redis = new Redis(stack.connections.REDIS_URL).on('error', () => undefined);
  await redis.flushall().finally(() => redis.disconnect());
}

/** Both, since either may belong to the copy that is still starting. */
function deleteIndexes() {
  for (const name of ['0', '1']) {
    rmSync(join(stack.dataDir, 'search-index', name), { recursive: true, maxRetries: 5 });
  }
}

function timesReady(): Map<string, unknown[]> {
  const folder = join(stack.dataDir, 'logs');
  const lines = readdirSync(folder)
    .flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n'))
    .filter((line) => line.includes('"A source is ready"'));
  return Map.groupBy(lines, (line) => JSON.parse(line).sourceId);
}

test(
  'a rolling restart under load fails no request',
  async () => {
    traffic.start();
    for (const wave of IS_FULL ? [SERVICE_NAMES, SECOND_COPIES] : [SERVICE_NAMES]) {
      await traffic.addSources(2);
      for (const name of wave) end(name, 'SIGTERM');
      await allAreBack();
    }
    await traffic.stop();
    expect(traffic.failures.splice(0)).toEqual([]);
    expect(traffic.turns.size).toBeGreaterThan(0);
    for (const id of traffic.turns.keys()) {
      expect(await ended(admin, id)).toMatchObject({ status: 'complete' });
    }
  },
  LIMIT_MS,
);

describe(`with every part killed in turn while ${SOURCES} sources come in`, () => {
  beforeAll(async () => {
    const faults = [
      ...[...SECOND_COPIES, 'redis', 'nats', 'database'].map((name) => () => end(name, 'SIGKILL')),
      emptyRedis,
      deleteIndexes,
    ];
    const earlier = traffic.sources.size;
    const dueBefore = (fault: number) => Math.ceil((SOURCES * fault) / faults.length);
    traffic.start();
    for (const [index, strike] of faults.entries()) {
      await traffic.addSources(dueBefore(index + 1) - dueBefore(index));
      await strike();
      await (IS_FULL ? allAreBack() : sleep(GAP_MS));
    }
    await allAreBack();
    await traffic.stop();
    expect(traffic.sources.size).toBe(earlier + SOURCES);
    await untilDashboard(({ pending }) => expect(pending).toBe(0));

    const { requests, failures, slowestMs, sources, uploads, turns, records, notes } = traffic;
    const writes = sources.size + uploads.size + turns.size + records.size + notes.size;
    process.stdout.write(
      `${faults.length} faults; ${requests} requests, ${failures.length} of them failed, the slowest ` +
        `took ${Math.round(slowestMs)} ms; ${writes} acknowledged writes\n`,
    );
  }, LIMIT_MS);

  test('no request hangs, and those that fail say that a part was away', () => {
    expect(traffic.failures.length).toBeGreaterThan(0);
    expect(traffic.failures.filter(({ outcome }) => !OUTAGES.includes(outcome))).toEqual([]);
  });

  test(
    'every accepted source is ready exactly once',
    async () => {
      const client = await MongoClient.connect(stack.connections.MONGODB_URI, WARY_CONNECTIONS);
      const all = (name: string) => client.db('almanac').collection<any>(name).find().toArray();
      const [sources, videos, items, passages] = await Promise.all(
        ['sources', 'videos', 'searchItems', 'searchPassages'].map(all),
      ).finally(() => client.close());
      expect(videos!.map(({ _id }) => _id).sort()).toEqual([...traffic.sources.keys()].sort());

      const announced = timesReady();
      expect(announced.size).toBeGreaterThan(0);
      expect([...announced.values()].filter(({ length }) => length > 1)).toEqual([]);
      for (const [id, word] of traffic.sources) {
        const key = `video:${id}`;
        expect(sources!.find(({ _id }) => _id === id)).toMatchObject({
          state: 'ready',
          revision: 1,
        });
        expect(passages!.filter((passage) => passage.key === key)).toHaveLength(
          items!.find(({ _id }) => _id === key).item.passageCount,
        );
        // Either copy of search may answer, and each must know it.
        expect([await admin.idsFor(word), await admin.idsFor(word)]).toEqual([[id], [id]]);
      }
    },
    LIMIT_MS,
  );

  test(
    'every acknowledged write is there',
    async () => {
      const { records, notes, uploads, turns } = traffic;
      expect([records, notes, uploads, turns].map(({ size }) => size)).not.toContain(0);
      for (const _id of records)
        expect((await admin.get(`/ledger/${_id}`)).body).toMatchObject({ _id });
      for (const word of notes) {
        expect((await admin.get(`${NOTES}/${word}`)).body).toMatchObject({ content: memo(word) });
        expect(await admin.idsFor(word)).toHaveLength(1);
      }
      for (const [id, word] of uploads) {
        expect(await ingestOf(admin, id)).toMatchObject({ state: 'ready' });
        expect((await admin.get(`/docs.files/${id}/binary`)).body).toBe(memo(word));
        expect(await admin.idsFor(word)).toEqual([id]);
      }
      for (const [id, prompt] of turns) expect(await ended(admin, id)).toMatchObject({ prompt });
    },
    LIMIT_MS,
  );

  test('chat answers from the library afterwards', async () => {
    const word = [...traffic.sources.values()].at(-1)!;
    const { status, text } = await ask(admin, `When is a second look at the ${word} planned?`);
    expect({ status, text }).toEqual({ status: 'complete', text: expect.stringContaining(word) });
  });
});
