import { createHash } from 'node:crypto';
import { request } from 'node:http';
import { eventually, sampleDocx, samplePdf, scannedPdf, speechSample } from '#testing';
import { startOpenAiMock, startSiteServer, startSpeechMock } from '#testing';
import type { OpenAiMock, SiteServer, SpeechMock } from '#testing';
import { addUser, basicOf, tokenOf } from './support/accounts.js';
import { basic, bearer, type Api } from './support/api.js';
import { query, statusOf } from './support/data.js';
import { addDocument, EVERYWHERE, formOf, found, ingestOf, memo } from './support/documents.js';
import { openStore, passagesFor, placesShowing, segmentsOf, upload } from './support/documents.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';
import { article, PIZZA, SOURDOUGH, TELESCOPES } from './support/texts.js';

let services: Services, site: SiteServer, model: OpenAiMock, speech: SpeechMock;
let anonymous: Api, admin: Api, hr: Api, store: ReturnType<typeof openStore>;

const PUBLIC = { tags: ['public'] };
const SUMMARY = { summary: 'On bread.', key_points: ['Feed it.'], full_summary: 'On bread.' };

beforeAll(async () => {
  site = await startSiteServer();
  model = await startOpenAiMock({
    reply: () => JSON.stringify({ ...SUMMARY, tags: ['baking'], relevant: true }),
  });
  speech = await startSpeechMock({
    reply: () => ({ segments: [{ start: 2.5, end: 5, text: speechSample().words }] }),
  });
  services = await startServices(
    {
      ALMANAC_FETCH_ALLOW: site.host,
      ALMANAC_MEDIA_MAX_MB: '1',
      ALMANAC_LLM_PROVIDER: 'openai',
      ALMANAC_LLM_URL: model.url,
      ALMANAC_LLM_MODEL: 'writer',
      ALMANAC_SPEECH_PROVIDER: 'openai',
      ALMANAC_SPEECH_URL: speech.url,
      ALMANAC_SPEECH_MODEL: 'listener',
    },
    ['gateway', 'auth', 'chat', 'content', 'ingestion', 'worker', 'search'],
  );
  anonymous = services.api;
  admin = await anonymous.asAdmin(ADMIN_PASSWORD);
  await addUser(admin, 'clerk', { tags: ['hr'] });
  hr = anonymous.with(await tokenOf(anonymous, basicOf('clerk')));
  store = openStore(services);
}, 240_000);

afterAll(async () => {
  await store?.close();
  await Promise.all([services?.dispose(), site.close(), model.close(), speech.close()]);
});

const patch = (id: string, json: unknown) => statusOf(admin.patch(`/docs.files/${id}`, { json }));
const metadataOf = async (id: string) => (await found(admin, `/docs.files/${id}`)).metadata;
const names = (documents: any[]) => documents.map(({ filename }) => filename);

describe('an upload', () => {
  test('becomes text, segments and a result that opens at its page', async () => {
    const pdf = samplePdf([[SOURDOUGH[2]!.slice(0, 60)], ['The astrolabe measures the stars.']]);
    const metadata = { filename: 'guides/sky/tools.pdf', ...PUBLIC, tenant: 7, sha256: 'mine' };
    const reply = await admin.post('/docs.files', formOf(pdf, { ...metadata, ingest: { a: 1 } }));
    const id = reply.body._id.$oid;
    const location = `${anonymous.url}/docs.files/${id}`;
    expect([reply.status, reply.headers.get('location')]).toEqual([201, location]);
    expect(await statusOf(admin.get(`/api/sources/${id}`))).toBe(200);

    await ingestOf(admin, id);
    expect(await found(anonymous, `/docs.files/${id}`)).toEqual({
      _id: { $oid: id },
      filename: metadata.filename,
      length: pdf.length,
      chunkSize: 255 * 1024,
      uploadDate: { $date: expect.any(Number) },
      metadata: {
        ...metadata,
        contentType: 'application/pdf',
        sha256: createHash('sha256').update(pdf).digest('hex'),
        ingest: { state: 'ready', stage: null, progress: 1, error: null, errorCode: null },
        _etag: { $oid: expect.any(String) },
      },
    });
    expect(await found(anonymous, `/docs.files/${id}/text`)).toContain('The astrolabe measures');
    const [hit] = await anonymous.search('astrolabe', { types: 'document' });
    expect(hit).toMatchObject({ type: 'document', id, title: metadata.filename, page: 2 });
    expect(hit.url).toBe(`${location}/binary#page=2`);
    expect(Buffer.from(await (await fetch(hit.url)).arrayBuffer())).toEqual(pdf);

    const segments = await segmentsOf(anonymous, id);
    const shown = { filename: metadata.filename, ...PUBLIC, index: 1, page: 2 };
    const pathPrefixes = ['guides/', 'guides/sky/'];
    expect(segments[1]).toEqual({
      _id: { $oid: expect.any(String) },
      text: 'The astrolabe measures the stars.',
      metadata: { ...shown, pathPrefixes, fileId: id },
    });
    const [passage] = await passagesFor(anonymous, 'an instrument for observing the night sky');
    expect(passage).toMatchObject({ _id: segments[1]._id, metadata: { ...shown, pathPrefixes } });
    expect(model.requests).toEqual([]);
  }, 120_000);

  test('may have its metadata first, or none', async () => {
    const body: any = new FormData();
    body.append('metadata', new Blob(['{"tags": ["a", "a"], "pathPrefix": "/inbox"}']));
    body.append('file', new Blob([sampleDocx([memo('turbine')])]), 'Žita.docx');
    const id = (await admin.post('/docs.files', { body })).body._id.$oid;
    expect(await ingestOf(admin, id)).toMatchObject({ state: 'ready' });
    expect((await segmentsOf(admin, id))[0].metadata).toMatchObject({
      filename: 'Žita.docx',
      tags: ['a'],
      pathPrefixes: ['inbox/'],
    });
    const bare = await admin.post('/docs.files', formOf('Bare.', undefined, 'bare.txt'));
    expect(await metadataOf(bare.body._id.$oid)).toMatchObject({ filename: 'bare.txt', tags: [] });
  });

  test('of a recording is transcribed, and can be played from a second', async () => {
    const { wav } = speechSample();
    const id = await addDocument(admin, 'talks/island.wav', wav, PUBLIC);
    const [hit] = await anonymous.search('lighthouse');
    expect(hit).toMatchObject({ id, seconds: expect.any(Number) });
    expect(hit.url).toBe(`${anonymous.url}/docs.files/${id}/binary#t=${hit.seconds}`);
    const part = await fetch(hit.url, { headers: { range: 'bytes=100-199' } });
    expect(part.headers.get('content-range')).toBe(`bytes 100-199/${wav.length}`);
    expect(Buffer.from(await part.arrayBuffer())).toEqual(wav.subarray(100, 200));
  }, 120_000);

  test('of several chunks comes back whole or in ranges, and a page runs no script', async () => {
    const bytes = Buffer.from(Uint32Array.from({ length: 400_000 }, (_, n) => n).buffer);
    const url = `${anonymous.url}/docs.files/${await upload(admin, 'n.bin', bytes, PUBLIC)}/binary`;
    const read = async (headers = {}) =>
      Buffer.from(await (await fetch(url, { headers })).arrayBuffer());
    expect((await read()).equals(bytes)).toBe(true);
    expect((await read({ range: 'bytes=261000-' })).equals(bytes.subarray(261_000))).toBe(true);
    expect((await fetch(url, { headers: { range: 'bytes=1600000-' } })).status).toBe(416);

    const id = await upload(admin, 'a "b".html', article('Page', [memo('page')]), PUBLIC);
    const { headers } = await anonymous.get(`/docs.files/${id}/binary`);
    expect(headers.get('content-security-policy')).toMatch(/^sandbox;/);
    expect(headers.get('content-disposition')).toMatch(/^inline; filename="a _b_.html"/);
    const again = { headers: { 'if-none-match': headers.get('etag')! } };
    expect(await statusOf(anonymous.get(`/docs.files/${id}/binary`, again))).toBe(304);
  });

  test('of a scan, of half a PDF and of a good one each has its own outcome', async () => {
    const good = samplePdf([[memo('barometer')]]);
    const ids = [
      await upload(admin, 'scan.pdf', await scannedPdf([[memo('windmill')]])),
      await upload(admin, 'half.pdf', good.subarray(0, good.length / 2)),
      await upload(admin, 'empty.txt', ''),
      await upload(admin, 'good.pdf', good),
    ];
    expect(await Promise.all(ids.map((id) => ingestOf(admin, id)))).toMatchObject([
      { state: 'ready' },
      {
        state: 'failed',
        stage: 'extract',
        errorCode: 'damaged',
        error: expect.stringMatching(/damaged/),
      },
      { state: 'failed', error: 'The file is empty.' },
      { state: 'ready' },
    ]);
    expect(await admin.idsFor('windmill')).toEqual([ids[0]]);
    expect(await admin.idsFor('barometer')).toEqual([ids[3]]);
    const filter = { 'metadata.ingest.errorCode': 'damaged' };
    expect(names(await found(admin, '/docs.files', { filter }))).toEqual(['half.pdf']);
    expect(await admin.get(`/docs.files/${ids[2]}/text`)).toMatchObject({
      status: 409,
      body: { message: 'The document has no text. The file is empty.' },
    });
    expect(await statusOf(admin.post(`/docs.files/${ids[3]}/retry`))).toBe(409);
  }, 180_000);

  test.each([
    ['{"filename": ', /must be a JSON object/],
    [{ filename: 'a/' }, /filename: must end in the name of a file/],
    [{ filename: 'a\r\nb' }, /control characters/],
    [{ filename: `${'a/'.repeat(33)}b` }, /32 folders/],
    [{ tags: 'public' }, /tags: must be an array/],
    [{ contentType: 'text/html\nx: y' }, /contentType/],
    [{ $set: { tags: [] } }, /"\$set"/],
    [{ _id: 'mine' }, /"_id"/],
    [{ notes: 'x'.repeat(64 * 1024) }, /64 KB/],
  ])('with bad metadata is refused, and leaves nothing (%#)', async (metadata, message) => {
    const before = await store.totals();
    const { status, body } = await admin.post('/docs.files', formOf('x'.repeat(300_000), metadata));
    expect([status, body.message]).toEqual([400, expect.stringMatching(message)]);
    expect(await store.totals()).toEqual(before);
  });

  test('of a document past 100 MB is refused, and leaves nothing', async () => {
    const before = await store.totals();
    expect(
      await admin.post('/docs.files', formOf(Buffer.alloc(100 * 2 ** 20 + 1, 'a'))),
    ).toMatchObject({
      status: 413,
      body: { message: 'A document may have 100 MB.' },
    });
    expect(await store.totals()).toEqual(before);
  }, 180_000);

  test('that is too large, has no file or is broken off leaves nothing', async () => {
    const before = await store.totals();
    const long = Buffer.concat([speechSample().wav], 2 ** 20 + 1);
    expect(await admin.post('/docs.files', formOf(long))).toMatchObject({
      status: 413,
      body: { message: 'A recording may have 1 MB.' },
    });
    expect(await statusOf(admin.post('/docs.files', { json: { filename: 'a' } }))).toBe(400);
    expect(await store.totals()).toEqual(before);

    const headers = {
      ...basic('admin', ADMIN_PASSWORD),
      'content-type': 'multipart/form-data; boundary=b',
    };
    const sending = request(`${anonymous.url}/docs.files`, { method: 'POST', headers });
    sending.on('error', () => undefined);
    sending.write('--b\r\ncontent-disposition: form-data; name="file"; filename="a.txt"\r\n\r\n');
    sending.write('x'.repeat(3_000_000));
    await eventually(async () => expect((await store.totals())[1]).toBeGreaterThan(before[1]));
    sending.destroy();
    await eventually(async () => expect(await store.totals()).toEqual(before));
  });
});

describe('access', () => {
  let id: string;
  beforeAll(async () => {
    id = await addDocument(admin, 'payroll/rates.txt', memo('payroll'), { tags: ['hr'] });
  });

  test('follows the tags everywhere, and changes with them at once', async () => {
    const tagsOf = async (api: Api) => (await found(api, '/api/tags')).map(({ tag }) => tag);
    expect(await placesShowing(anonymous, id, 'payroll')).toEqual([]);
    expect(await placesShowing(hr, id, 'payroll')).toEqual(EVERYWHERE);
    expect(await tagsOf(anonymous)).not.toContain('hr');
    expect(await tagsOf(hr)).toContain('hr');
    const [{ _id }] = await segmentsOf(admin, id);

    expect(await patch(id, { tags: ['public'] })).toBe(200);
    expect(await placesShowing(anonymous, id, 'payroll')).toEqual(EVERYWHERE);
    expect(await patch(id, { tags: ['board'] })).toBe(200);
    expect(await placesShowing(hr, id, 'payroll')).toEqual([]);
    expect(await placesShowing(admin, id, 'payroll')).toEqual(EVERYWHERE);
    expect(await segmentsOf(admin, id)).toMatchObject([{ _id, metadata: { tags: ['board'] } }]);
    expect(await patch(id, { tags: ['hr'] })).toBe(200);
  });

  test('of an API token and an agent is by their tags', async () => {
    const json = { username: 'reader', contexts: [], tags: ['hr'] };
    const reader = anonymous.with(bearer((await admin.post('/apiTokens', { json })).body.token));
    expect(await reader.idsFor('payroll')).toEqual([id]);
    expect(JSON.stringify(await passagesFor(admin, 'payroll', { agent: 'default' }))).not.toContain(
      id,
    );
    expect(await statusOf(admin.get('/textSegments/_aggrs/search?prompt=a&agent=x'))).toBe(404);
    expect(await statusOf(anonymous.with(bearer('expired')).get('/docs.files'))).toBe(401);
  });

  test('covers related items, while passages come from the library too', async () => {
    site.page('/bread', article('Sourdough', SOURDOUGH));
    const { source_id } = (await admin.add(`${site.url}/bread`)).body;
    const secret = await addDocument(admin, 'pizza.md', PIZZA.join('\n\n'), { tags: ['hr'] });
    const related = async (api: Api) =>
      (await found(api, `/api/videos/${source_id}/related`, { k: 20 })).results.map(({ id }) => id);
    expect((await related(hr))[0]).toBe(secret);
    expect(await related(anonymous)).not.toContain(secret);
    expect((await passagesFor(anonymous, 'feeding wild yeast'))[0].metadata).toMatchObject({
      type: 'video',
      id: source_id,
      tags: expect.arrayContaining(['public']),
    });
  });

  test('to write is for admins, and a refusal tells nothing of a hidden document', async () => {
    const writes = (api: Api) =>
      Promise.all(
        [
          api.post('/docs.files', formOf('x')),
          api.patch(`/docs.files/${id}`, { json: PUBLIC }),
          api.delete(`/docs.files/${id}`),
          api.delete(`/docs.files/*${query({ filter: { length: { $gt: 0 } } })}`),
          api.post(`/docs.files/${id}/retry`),
          api.post(`/api/sources/${id}/refresh`),
          api.delete(`/api/sources/${id}`),
        ].map(statusOf),
      );
    expect(await writes(anonymous)).toEqual(Array(7).fill(401));
    expect(await writes(hr)).toEqual(Array(7).fill(403));
    const hidden = await upload(admin, 'board.txt', memo('merger'));
    expect(await statusOf(hr.delete(`/api/sources/${hidden}`))).toBe(404);
    expect(await statusOf(hr.post(`/api/sources/${hidden}/cancel`))).toBe(404);
    expect(await found(hr, '/api/sources')).toEqual({ sources: [], total: 0 });
  });

  test.each([
    ['/textSegments', { filter: { vector: { $exists: true } } }],
    ['/textSegments', { sort: { vector: 1 } }],
    ['/textSegments', { keys: { text: '$vector' } }],
    ['/docs.files', { filter: { 'text.revision': 1 } }],
    ['/docs.files', { filter: { $or: [{ $expr: { $eq: ['$filename', 'a'] } }] } }],
  ])('does not let %s be asked %j', async (path, parameters) => {
    expect(await statusOf(hr.get(path + query(parameters)))).toBe(403);
  });

  test('never shows a vector', async () => {
    const [segment] = await found(admin, '/textSegments', { keys: { vector: 1 } });
    expect(Object.keys(segment)).toEqual(['_id']);
  });
});

describe('managing', () => {
  const filter = { 'metadata.tags': { $in: ['set'] } };
  const FILES = ['set/a/one.txt', 'set/a/deep/two.txt', 'set/b/three.txt', 'set/four.txt'];
  let ids: string[];
  beforeAll(async () => {
    const add = (name: string, n: number) =>
      addDocument(admin, name, TELESCOPES[n]!, {
        tags: ['set', `n${n}`],
        pathPrefix: name.slice(0, 4),
      });
    ids = await Promise.all(FILES.map(add));
  });

  test('lists with filter, sort, paging and keys', async () => {
    const page = { filter, sort: { filename: -1 }, pagesize: 3, page: 2, keys: { filename: 1 } };
    expect(await found(admin, '/docs.files', page)).toEqual([
      { _id: { $oid: ids[1] }, filename: FILES[1] },
    ]);
    expect(await found(admin, '/docs.files/_size', { filter })).toEqual({ _size: 4 });
    expect(await statusOf(admin.get('/docs.files?filter={'))).toBe(400);
    expect(await statusOf(admin.get('/docs.files/nonsense/text'))).toBe(404);
  });

  test('lists the folders in a folder', async () => {
    const paths = (parameters: object) =>
      found(admin, '/listPaths', { path: 'set/', ...parameters });
    expect(await paths({})).toEqual({
      data: ['set/a/', 'set/b/'],
      page: 1,
      pagesize: 20,
      hasMore: false,
    });
    expect(await paths({ pagesize: 1 })).toMatchObject({ data: ['set/a/'], hasMore: true });
    expect(await paths({ pagesize: 1, page: 2 })).toMatchObject({
      data: ['set/b/'],
      hasMore: false,
    });
    expect((await paths({ tags: 'n2,n3' })).data).toEqual(['set/b/']);
    expect((await paths({ path: 'set/a' })).data).toEqual(['set/a/deep/']);
    expect((await paths({ path: '', tags: 'set' })).data).toEqual(['set/']);
  });

  test('a PATCH merges, loses no concurrent one, and cannot set what is ours', async () => {
    const [id] = ids as [string];
    const before = await metadataOf(id);
    const patches = [
      { a: 1 },
      { 'b.c': 2 },
      { 'b.d': 3 },
      { 'metadata.tags': ['x'] },
      { e: 4, 'ingest.state': 'x', sha256: 'x' },
    ];
    expect(await Promise.all(patches.map((json) => patch(id, json)))).toEqual(Array(5).fill(200));
    expect(await metadataOf(id)).toEqual({
      ...before,
      ...{ a: 1, b: { c: 2, d: 3 }, metadata: { tags: ['x'] }, e: 4 },
      _etag: expect.anything(),
    });
    expect(await patch(id, { ingest: { state: 'failed' } })).toBe(400);
    expect(await patch(id, { tags: [1] })).toBe(400);
    const stale = { json: { a: 2 }, headers: { 'if-match': before._etag.$oid } };
    expect(await statusOf(admin.patch(`/docs.files/${id}`, stale))).toBe(412);
  });

  test('renaming changes titles and paths, and a refresh keeps them', async () => {
    const id = ids[2]!;
    const filename = 'optics/gimbal.txt';
    const expectRenamed = async () => {
      expect(await admin.search('gimbal', { hybrid: 'false' })).toMatchObject([
        { id, title: filename },
      ]);
      expect(await segmentsOf(admin, id)).toMatchObject([
        { metadata: { filename, pathPrefixes: ['optics/'] } },
      ]);
      expect((await found(admin, '/listPaths', { tags: 'n2' })).data).toEqual(['optics/']);
      expect(await found(admin, `/api/sources/${id}`)).toMatchObject({
        type: 'document',
        title: filename,
      });
    };
    expect(await patch(id, { filename })).toBe(200);
    await expectRenamed();
    expect(await statusOf(admin.post(`/api/sources/${id}/refresh`))).toBe(202);
    expect(await ingestOf(admin, id)).toMatchObject({ state: 'ready' });
    await expectRenamed();
    expect(await found(admin, `/docs.files/${id}/text`)).toBe(TELESCOPES[2]);
  });

  test('deleting by id, as a source or by filter leaves nothing', async () => {
    expect(await statusOf(admin.delete(`/docs.files/${ids[0]}`))).toBe(204);
    expect(await statusOf(admin.delete(`/docs.files/${ids[0]}`))).toBe(404);
    expect(await statusOf(admin.delete(`/api/sources/${ids[1]}`))).toBe(204);
    expect(await statusOf(admin.delete('/docs.files/*'))).toBe(400);
    expect((await admin.delete(`/docs.files/*${query({ filter })}`)).body).toEqual({ deleted: 2 });
    expect(await Promise.all(ids.map(store.remainsOf))).toEqual([[], [], [], []]);
    expect(await admin.idsFor('telescope galaxies equatorial astronomers')).toEqual([]);
    expect(await admin.idsFor('payroll')).toHaveLength(1);
  });
});
