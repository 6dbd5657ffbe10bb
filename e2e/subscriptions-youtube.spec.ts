import { request as forward } from 'node:http';
import { tmpdir } from 'node:os';
import {
  eventually,
  serveVideoLists,
  startOpenAiMock,
  startSiteServer,
  startYouTubeMock,
} from '#testing';
import type { MockVideoList, OpenAiMock, SiteServer, YouTubeMock } from '#testing';
import { apiKeyOf } from './support/accounts.js';
import { basic, type Api } from './support/api.js';
import { commandsIn } from './support/commands.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';

const PATHS = [
  '/feeds/videos.xml',
  '/api/timedtext',
  ...['player', 'browse', 'navigation/resolve_url'].map((name) => `/youtubei/v1/${name}`),
];

let youtube: YouTubeMock, gate: SiteServer, embedder: OpenAiMock, services: Services, admin: Api;
let addList: (list: MockVideoList) => void;
/** How many more requests the gate lets through before it answers 429. */
let allowance = Infinity;
let refused = 0;

beforeAll(async () => {
  [youtube, gate, embedder] = await Promise.all([
    startYouTubeMock(),
    startSiteServer(),
    startOpenAiMock(),
  ]);
  addList = serveVideoLists(youtube);
  for (const path of PATHS) {
    gate.route(path, (request, response) => {
      if (allowance-- <= 0) {
        refused++;
        return void response.writeHead(429).end();
      }
      const { method, headers, url } = request;
      request.pipe(
        forward(youtube.url + url, { method, headers }, (reply) =>
          reply.pipe(response.writeHead(reply.statusCode!, reply.headers)),
        ),
      );
    });
  }
  services = await startServices({
    ALMANAC_YOUTUBE_URL: gate.url,
    ALMANAC_EMBED_URL: embedder.url,
    ALMANAC_EMBED_MODEL: 'test-embedder',
    ALMANAC_HOST_GAP_MS: '0',
    ALMANAC_BACKOFF_SECONDS: '1',
  });
  await services.ready();
  admin = await services.api.asAdmin(ADMIN_PASSWORD);
}, 180_000);

afterAll(async () => {
  await services?.dispose();
  await Promise.all([youtube, gate, embedder].map((server) => server.close()));
});

function videos(letter: string, count: number) {
  return Array.from({ length: count }, (_, n) => {
    const id = letter + String(n).padStart(10, '0');
    const cues = [{ start: 0, end: 5, text: `This is lesson ${n} of the course on knots.` }];
    youtube.addVideo({ id, title: `Lesson ${n}`, tracks: [{ language: 'en', cues }] });
    return id;
  });
}

const channelId = (letter: string) => `UC${letter.repeat(22)}`;
const follow = (url: string, options = {}) =>
  admin.post('/api/subscriptions', { json: { url, ...options } });
const read = async (id: string) => (await admin.get(`/api/subscriptions/${id}`)).body;
const poll = async (id: string) => (await admin.post(`/api/subscriptions/${id}/poll`)).body;
const becomes = (id: string, expected: object, timeoutMs = 50_000) =>
  eventually(async () => expect(await read(id)).toMatchObject(expected), { timeoutMs });

test.each([
  ['a', undefined],
  ['b', 'feed'],
  ['c', 'browse'],
] as const)('channel %s is followed where YouTube serves only: %s', async (letter, only) => {
  const id = channelId(letter);
  const [newest, ...videoIds] = videos(letter, 40);
  addList({ id, title: 'Knots & co', videoIds, only });
  expect((await follow(id, { backfill: 1 })).body).toMatchObject({ id, kind: 'channel' });
  await becomes(id, { entries: { ready: 1 } });
  videoIds.unshift(newest!);
  expect((await poll(id)).last_result).toMatchObject({ outcome: 'new_entries', new_entries: 1 });
  await becomes(id, { entries: { ready: 2, waiting: 0, processing: 0 } });
  const { body } = await services.api.get(`/api/channels/${id}`);
  expect(body.channel).toMatchObject({
    name: 'Knots & co',
    url: `https://www.youtube.com/channel/${id}`,
  });
  expect(body.videos.map(({ video_id }: any) => video_id).sort()).toEqual(videoIds.slice(0, 2));
});

test('the command line waits for the first poll of a channel, and for its videos', async () => {
  const id = channelId('w');
  addList({ id, title: 'Splices', videoIds: videos('w', 1) });
  const { authorization } = await apiKeyOf(services.api, basic('admin', ADMIN_PASSWORD));
  const env = { ALMANAC_URL: admin.url, ALMANAC_API_KEY: authorization.slice('Bearer '.length) };
  const { output } = await commandsIn(tmpdir()).almanac(['follow', '--wait', id], env).ended;
  expect(output).toBe('Following the channel "Splices" (active): 1 ready, 0 to come, 0 failed.\n');
});

test('a handle and a link are one channel, and one that does not exist is refused', async () => {
  addList({ id: channelId('d'), title: 'Empty', handle: '@empty', videoIds: [] });
  expect((await follow('@empty')).body).toMatchObject({ id: channelId('d'), duplicate: false });
  expect((await follow(`youtube.com/channel/${channelId('d')}/videos`)).body.duplicate).toBe(true);
  for (const missing of ['@nobody', channelId('z')]) {
    expect((await follow(missing)).body).toMatchObject({
      status: 422,
      detail: expect.stringContaining('no such channel'),
    });
  }
});

test('a poll costs one request, unless more is new than the feed shows', async () => {
  const id = channelId('e');
  const videoIds = videos('e', 50);
  addList({ id, title: 'Busy', videoIds });
  await follow(id, { backfill: 0 });
  await becomes(id, { last_result: { outcome: 'unchanged' } });
  const before = gate.requests.length;
  await poll(id);
  expect(gate.requests).toHaveLength(before + 1);
  videoIds.unshift(...videos('f', 35));
  expect((await poll(id)).last_result.new_entries).toBe(35);
  await admin.delete(`/api/subscriptions/${id}`);
});

test('a video added to the end of a long playlist is found', async () => {
  const [last, ...videoIds] = videos('g', 70);
  addList({ id: 'PLcourse', title: 'Course', videoIds, layout: 'lockups' });
  await follow('https://www.youtube.com/playlist?list=PLcourse', { backfill: 0 });
  await becomes('PLcourse', { kind: 'playlist', entries: { skipped: 69 } });
  videoIds.push(last!);
  await poll('PLcourse');
  await becomes('PLcourse', { entries: { ready: 1 } });
  expect((await admin.get(`/api/videos/${last}`)).status).toBe(200);
});

test('a 150-video channel backs off as a whole at a 429, and resumes by itself [long]', async () => {
  const [id, bystander] = [channelId('h'), channelId('i')];
  addList({ id: bystander, title: 'Bystander', videoIds: [] });
  await follow(bystander);
  await becomes(bystander, { last_result: { outcome: 'unchanged' } });
  addList({ id, title: 'Long course', videoIds: videos('h', 150) });

  allowance = 9;
  await follow(id, { backfill: 150 });
  const blocked = {
    state: 'blocked',
    last_result: { outcome: 'blocked', error: { code: 'video_blocked' } },
  };
  await becomes(id, blocked);
  const waits = new Set<string>();
  await eventually(async () => {
    const { channel } = (await services.api.get(`/api/channels/${id}`)).body;
    if (channel.blocked_until) waits.add(channel.blocked_until);
    expect(waits.size).toBe(3);
  });
  expect(await read(bystander)).toMatchObject(blocked);
  const { entries } = await read(id);
  expect(entries.waiting).toBeGreaterThan(140);
  expect(entries.failed).toBe(0);
  // Those that were under way, and then one for each attempt to resume.
  expect(refused).toBeLessThanOrEqual(12);

  allowance = Infinity;
  await becomes(id, { state: 'active', entries: { ready: 150 } }, 240_000);
  expect((await services.api.get(`/api/channels/${id}`)).body.total).toBe(150);
  expect((await admin.get(`/api/sources?channel=${id}&state=ready`)).body.total).toBe(150);
}, 300_000);
