import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, samplePdf, speechSample, startSiteServer, startYouTubeMock } from '#testing';
import type { SiteServer, YouTubeMock } from '#testing';
import { addUser, basicOf } from './support/accounts.js';
import type { Api } from './support/api.js';
import { formOf } from './support/documents.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';
import { note } from './support/texts.js';

const { wav, words } = speechSample();
const spoken = (text: string) => text.toLowerCase().match(/[a-z]+/g)!;
const longestWord = spoken(words).reduce((a, b) => (b.length > a.length ? b : a));

let site: SiteServer, youtube: YouTubeMock, services: Services, admin: Api;

beforeAll(async () => {
  [site, youtube] = await Promise.all([startSiteServer(), startYouTubeMock()]);
  services = await startServices({
    ALMANAC_FETCH_ALLOW: site.host,
    ALMANAC_YOUTUBE_URL: youtube.url,
    ALMANAC_MEDIA_MAX_MB: '1',
  });
  admin = await services.api.asAdmin(ADMIN_PASSWORD);
}, 180_000);

afterAll(() => Promise.all([services?.dispose(), site.close(), youtube.close()]));

const act = (action: string, id: string, api = admin) => api.post(`/api/sources/${id}/${action}`);
const itemOf = async (id: string) => (await admin.get(`/api/videos/${id}`)).body;
const hitFor = async (id: string, q: string) =>
  (await admin.search(q, { hybrid: 'false' })).find((hit) => hit.id === id);

describe('a URL may lead to', () => {
  test('a PDF, whatever its server calls it, and hits open its page', async () => {
    const pages = [
      ['The first page is about the weather.'],
      ['The second page is about the gyroscope.'],
    ];
    site.page('/download', samplePdf(pages, 'Field report'), {
      'content-type': 'application/octet-stream',
    });
    const { source_id: id } = (await admin.add(`${site.url}/download`)).body;
    expect(await itemOf(id)).toMatchObject({ title: 'Field report', format: 'pdf' });
    expect(await hitFor(id, 'gyroscope')).toMatchObject({
      page: 2,
      url: `${site.url}/download#page=2`,
    });
  });

  test('a recording, which is transcribed with times', async () => {
    site.page('/Morning%20talk.wav', wav, { 'content-type': 'application/octet-stream' });
    const url = `${site.url}/Morning%20talk.wav`;
    const id = await admin.submit(url);
    expect((await admin.settled(id, 150_000)).state).toBe('ready');
    const item = await itemOf(id);
    expect(item).toMatchObject({
      title: 'Morning talk',
      format: 'speech',
      language: 'en',
      media_url: url,
    });
    expect(spoken(item.transcript)).toEqual(spoken(words));
    expect(item.segments.at(-1).end).toBeGreaterThan(item.duration / 2);
    expect((await hitFor(id, longestWord)).url).toMatch(/\.wav#t=\d+$/);
    expect(readdirSync(join(services.env.ALMANAC_DATA_DIR, 'scratch'))).toEqual([]);
  }, 180_000);

  test('a YouTube video without captions', async () => {
    youtube.addVideo({ id: 'sound-only1', title: 'Unscripted', tracks: [], audio: wav });
    const source = await admin.settled(await admin.submit('https://youtu.be/sound-only1'), 150_000);
    expect(source).toMatchObject({ state: 'ready', title: 'Unscripted' });
    expect((await hitFor('sound-only1', longestWord)).url).toMatch(/watch\?v=sound-only1&t=\d+s$/);
  }, 180_000);
});

describe('a recording may have ALMANAC_MEDIA_MAX_MB, and not a byte more', () => {
  const silence = (bytes: number) => Buffer.concat([wav.subarray(0, 44)], bytes);
  const [fits, tooLarge] = [silence(2 ** 20), silence(2 ** 20 + 1)];
  const codeOf = async (url: string) =>
    (await admin.settled(await admin.submit(url), 150_000)).error_code;

  test('at a URL', async () => {
    site.page('/fits.wav', fits);
    site.page('/large.wav', tooLarge);
    expect(await codeOf(`${site.url}/fits.wav`)).toBe('empty_content');
    expect(await codeOf(`${site.url}/large.wav`)).toBe('too_large');
  }, 180_000);

  test('on YouTube', async () => {
    youtube.addVideo({ id: 'large-sound', title: 'Long', tracks: [], audio: tooLarge });
    expect(await codeOf('https://youtu.be/large-sound')).toBe('too_large');
  });

  test('as an upload', async () => {
    expect((await admin.post('/docs.files', formOf(tooLarge))).status).toBe(413);
  });
});

test('a long transcription holds up no page, and a cancel ends it', async () => {
  let open = 0;
  site.route('/endless.wav', (_, response) => {
    open++;
    response.on('close', () => open--).write(wav);
  });
  const id = await admin.submit(`${site.url}/endless.wav`);
  await eventually(async () =>
    expect((await admin.get(`/api/sources/${id}`)).body).toMatchObject({
      state: 'processing',
      stage: 'transcribe',
    }),
  );
  site.page('/quick', note('metronome'));
  expect((await admin.add(`${site.url}/quick`)).body.state).toBe('ready');
  expect((await admin.get('/api/sources?state=processing')).body).toMatchObject({
    total: 1,
    sources: [{ source_id: id }],
  });

  expect((await act('cancel', id)).body).toMatchObject({
    state: 'failed',
    error_code: 'cancelled',
  });
  await eventually(() => expect(open).toBe(0));
  expect(await act('cancel', id)).toMatchObject({
    status: 409,
    body: { detail: expect.stringContaining('is failed') },
  });

  site.page('/endless.wav', note('glockenspiel'));
  expect((await act('retry', id)).status).toBe(202);
  expect((await admin.settled(id)).state).toBe('ready');
  expect(await admin.idsFor('glockenspiel')).toEqual([id]);
});

test('a refresh replaces the text, and one that fails keeps it', async () => {
  site.page('/news', note('harpsichord'));
  const { source_id: id } = (await admin.add(`${site.url}/news`)).body;
  expect((await act('retry', id)).status).toBe(409);

  site.page('/news', note('clavichord'));
  await act('refresh', id);
  expect((await admin.settled(id)).state).toBe('ready');
  expect([await admin.idsFor('harpsichord'), await admin.idsFor('clavichord')]).toEqual([[], [id]]);

  site.route('/news', (_, response) => response.writeHead(410).end());
  await act('refresh', id);
  expect((await admin.settled(id)).error).toContain('410');
  expect((await itemOf(id)).transcript).toContain('clavichord');
  expect(await admin.idsFor('clavichord')).toEqual([id]);
});

test('a user manages the sources that they added, and no others', async () => {
  await addUser(admin, 'member');
  const member = services.api.with(basicOf('member'));
  site.page('/theirs', note('ocarina'));
  site.page('/mine', note('dulcimer'));
  const theirs = (await admin.add(`${site.url}/theirs`)).body.source_id;
  const mine = (await member.add(`${site.url}/mine`)).body.source_id;
  await member.add(`${site.url}/theirs`);

  expect((await member.get('/api/sources')).body).toMatchObject({
    total: 1,
    sources: [{ source_id: mine }],
  });
  expect((await act('refresh', theirs, member)).status).toBe(403);
  expect((await member.delete(`/api/sources/${theirs}`)).status).toBe(403);
  expect((await member.delete(`/api/sources/${mine}`)).status).toBe(204);
});
