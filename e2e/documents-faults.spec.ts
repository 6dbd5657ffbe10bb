import { text } from 'node:stream/consumers';
import { ObjectId } from 'mongodb';
import { eventually, startOpenAiMock, startService, startSiteServer } from '#testing';
import type { OpenAiMock, SiteServer } from '#testing';
import type { Api } from './support/api.js';
import { statusOf } from './support/data.js';
import { addDocument, EVERYWHERE, formOf, found, ingestOf, memo } from './support/documents.js';
import { openStore, placesShowing, segmentsOf, upload } from './support/documents.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';
import { filler } from './support/texts.js';

let services: Services, embedder: OpenAiMock, gate: SiteServer;
let anonymous: Api, admin: Api, store: ReturnType<typeof openStore>;

const PUBLIC = { tags: ['public'] };
/** By the word that a passage must hold to be kept waiting. */
const holds = new Map<string, { reach: () => void; released: Promise<void> }>();

function holdEmbedding(word: string) {
  const [reached, released] = [Promise.withResolvers(), Promise.withResolvers()];
  holds.set(memo(word), { reach: reached.resolve, released: released.promise });
  return { reached: reached.promise, release: released.resolve };
}

beforeAll(async () => {
  [embedder, gate] = await Promise.all([startOpenAiMock(), startSiteServer()]);
  gate.route('/v1/embeddings', async (request, response) => {
    const body = await text(request);
    const hold = [...holds].find(([passage]) => body.includes(passage))?.[1];
    hold?.reach();
    await hold?.released;
    const reply = await fetch(`${embedder.url}/embeddings`, { method: 'POST', body });
    response
      .writeHead(reply.status, { 'content-type': 'application/json' })
      .end(await reply.text());
  });
  services = await startServices(
    {
      ALMANAC_SWEEP_SECONDS: '1',
      ALMANAC_JOB_LOCK_SECONDS: '2',
      ALMANAC_WORKER_CONCURRENCY: '1',
      ALMANAC_EMBED_PROVIDER: 'openai',
      ALMANAC_EMBED_URL: `${gate.url}/v1`,
      ALMANAC_EMBED_MODEL: 'words',
      ALMANAC_EMBED_MAX_TOKENS: '64',
    },
    ['gateway', 'auth', 'content', 'ingestion', 'worker', 'search'],
  );
  anonymous = services.api;
  admin = await anonymous.asAdmin(ADMIN_PASSWORD);
  store = openStore(services);
}, 240_000);

afterAll(async () => {
  await store?.close();
  await Promise.all([services?.dispose(), embedder.close(), gate.close()]);
});

const retag = (id: string, tags: string[]) =>
  statusOf(admin.patch(`/docs.files/${id}`, { json: { tags } }));
const pending = async () => (await found(admin, '/api/dashboard/health')).pending;
const gone = (id: string) => eventually(async () => expect(await store.remainsOf(id)).toEqual([]));
const embedded = (word: string) =>
  embedder.requests.filter(({ inputs }) => inputs.join().includes(memo(word))).length;
/** The word comes in the second batch, so that some passages are stored when it is reached. */
const longText = (word: string) => [...filler(200), memo(word)].join('\n\n');

test('ten files all end as ready, once each, though the worker dies during the third', async () => {
  const words = Array.from({ length: 10 }, (_, n) => `crate${n}`);
  const hold = holdEmbedding('crate2');
  const ids: string[] = [];
  for (const word of words) ids.push(await upload(admin, `${word}.txt`, longText(word)));
  await hold.reached;
  expect(await store.remainsOf(ids[2]!)).toContain('passages');
  expect(await segmentsOf(admin, ids[2]!)).toEqual([]);
  expect(await pending()).toBe(8);
  await services.running.worker.kill();
  hold.release();
  await services.start('worker');

  await eventually(async () => expect(await pending()).toBe(0), { timeoutMs: 120_000 });
  const filter = { 'metadata.ingest.state': 'ready' };
  expect(await found(admin, '/docs.files/_size', { filter })).toEqual({ _size: 10 });
  const { length } = await segmentsOf(admin, ids[0]!);
  for (const [n, id] of ids.entries()) {
    const indexes = (await segmentsOf(admin, id)).map(({ metadata }) => metadata.index);
    expect(indexes).toEqual([...Array(length).keys()]);
    expect((await admin.idsFor(words[n]!))[0]).toBe(id);
  }
  expect(await store.database.collection('searchPassages').countDocuments()).toBe(10 * length);
}, 240_000);

test.each(['idle', 'being embedded'])('a document deleted while %s is gone', async (moment) => {
  const word = moment === 'idle' ? 'quokka' : 'narwhal';
  const hold = holdEmbedding(word);
  const id = await upload(admin, `${word}/a.txt`, longText(word), PUBLIC);
  await hold.reached;
  if (moment === 'idle') {
    hold.release();
    await ingestOf(admin, id);
    expect(await placesShowing(admin, id, word)).toEqual(EVERYWHERE);
  }
  expect(await statusOf(admin.delete(`/docs.files/${id}`))).toBe(204);
  hold.release();
  expect(await placesShowing(admin, id, word)).toEqual([]);
  // The worker takes one job at a time, so the deleted document's has ended by then.
  await addDocument(admin, 'next.txt', memo('next'));
  expect(await store.remainsOf(id)).toEqual([]);
  expect(await placesShowing(admin, id, word)).toEqual([]);
});

test('tags that change during the embedding hold, and retagging embeds nothing', async () => {
  const hold = holdEmbedding('axolotl');
  const id = await upload(admin, 'axolotl/a.txt', memo('axolotl'), PUBLIC);
  await hold.reached;
  expect(await retag(id, ['private'])).toBe(200);
  hold.release();
  await ingestOf(admin, id);
  expect(await placesShowing(anonymous, id, 'axolotl')).toEqual([]);
  expect(await retag(id, ['public'])).toBe(200);
  expect(await placesShowing(anonymous, id, 'axolotl')).toEqual(EVERYWHERE);
  expect(embedded('axolotl')).toBe(1);
});

test('a document can be cancelled and retried, and says so', async () => {
  const hold = holdEmbedding('pangolin');
  const id = await upload(admin, 'pangolin.txt', memo('pangolin'));
  await hold.reached;
  const { sources } = await found(admin, '/api/sources', { state: 'processing' });
  expect(sources).toMatchObject([{ source_id: id, type: 'document', title: 'pangolin.txt' }]);
  expect(await statusOf(admin.post(`/api/sources/${id}/cancel`))).toBe(200);
  expect(await ingestOf(admin, id)).toMatchObject({ state: 'failed', errorCode: 'cancelled' });
  hold.release();
  expect(await statusOf(admin.post(`/docs.files/${id}/retry`))).toBe(202);
  expect(await ingestOf(admin, id)).toMatchObject({ state: 'ready', error: null });
  expect(await admin.idsFor('pangolin')).toEqual([id]);
});

test('what changes while search is down never shows as it was, and catches up', async () => {
  const [hidden, deleted, opened] = [
    await addDocument(admin, 'ibex/a.txt', memo('ibex'), PUBLIC),
    await addDocument(admin, 'tapir/a.txt', memo('tapir'), PUBLIC),
    await addDocument(admin, 'okapi/a.txt', memo('okapi')),
  ];
  await services.running.search.kill();
  expect(await retag(hidden, ['private'])).toBe(503);
  expect(await retag(hidden, ['private'])).toBe(503);
  expect(await retag(opened, ['public'])).toBe(503);
  expect(await statusOf(admin.delete(`/docs.files/${deleted}`))).toBe(204);

  // A copy that sweeps only as it starts leaves search with the old labels.
  await services.running.content.kill();
  const slow = { ...services.env, ALMANAC_SWEEP_SECONDS: '3600' };
  services.running.content = await startService('content', slow);
  await services.start('search');
  expect(await store.remainsOf(deleted)).toContain('passages');
  expect(await placesShowing(anonymous, hidden, 'ibex')).toEqual([]);
  expect(await placesShowing(admin, deleted, 'tapir')).toEqual([]);

  await services.running.content.kill();
  expect(await anonymous.idsFor('ibex')).toEqual([]);
  await services.start('content');
  await gone(deleted);
  await eventually(async () => {
    expect(await placesShowing(anonymous, opened, 'okapi')).toEqual(EVERYWHERE);
    expect(await segmentsOf(admin, hidden)).toMatchObject([{ metadata: { tags: ['private'] } }]);
  });
}, 240_000);

test('a state that the document missed reaches it later', async () => {
  const hold = holdEmbedding('gecko');
  const id = await upload(admin, 'gecko.txt', memo('gecko'));
  await hold.reached;
  await services.running.content.kill();
  await admin.post(`/api/sources/${id}/cancel`);
  hold.release();
  await services.start('content');
  expect(await ingestOf(admin, id)).toMatchObject({ state: 'failed', errorCode: 'cancelled' });
}, 120_000);

test('the sweep clears an upload that a dead gateway left, and no running one', async () => {
  const begunAgo = (seconds: number) =>
    ObjectId.createFromTime(Math.floor(Date.now() / 1000) - seconds);
  const [old, fresh] = [begunAgo(7201), begunAgo(7000)];
  for (const _id of [fresh, old]) {
    await store.database.collection('docs.chunks').insertOne({ files_id: _id, n: 0 });
    await store.database.collection('docs.files').insertOne({ _id, due: ['receive'] });
  }
  await gone(old.toHexString());
  expect(await store.remainsOf(fresh.toHexString())).toEqual(['file', 'chunks']);
  expect(await statusOf(admin.get(`/docs.files/${fresh}`))).toBe(404);
});

test('an upload that cannot become a source is refused, and leaves nothing', async () => {
  const before = await store.totals();
  await services.running.ingestion.kill();
  expect(await statusOf(admin.post('/docs.files', formOf(memo('lemur'))))).toBe(503);
  expect(await found(admin, '/docs.files', { filter: { filename: 'upload.bin' } })).toEqual([]);
  await services.start('ingestion');
  await eventually(async () => expect(await store.totals()).toEqual(before));
}, 120_000);
