import { metadataSchema } from '#contracts';
import { startYouTubeMock } from '#testing';
import type { MockTrack, MockVideo, YouTubeMock } from '#testing';
import { confineSocketsToLoopback, offlineYouTube } from '../test/offline.js';
import { YOUTUBE_CLIENTS } from './clients.js';

confineSocketsToLoopback();

const id = 'rye-bread_1';
let mock: YouTubeMock;

beforeEach(async () => {
  mock = await startYouTubeMock();
});
afterEach(() => mock.close());

function track(language: string, automatic = false): MockTrack {
  const text = `${automatic ? 'automatic' : 'manual'} ${language}`;
  return { language, automatic, cues: [{ start: 0, end: 2, text }] };
}

function fetchVideo(video: Partial<MockVideo>, clients?: string[]) {
  mock.addVideo({ id, title: 'Rye bread', tracks: [track('en')], ...video });
  return offlineYouTube({ baseUrl: mock.url, clients }).fetchVideo(id);
}

describe('a video', () => {
  it.each(['ANDROID', 'IOS', 'MWEB'])('gives details and timed captions to %s', async (client) => {
    const cues = [
      { start: 0.5, end: 2.25, text: "It's rye & water" },
      { start: 70, end: 72, text: 'Wait < 2 days' },
    ];
    const details = { author: 'Bakery', description: 'A loaf', date: '2024-02-29', duration: 80 };
    expect(await fetchVideo({ ...details, tracks: [{ language: 'en', cues }] }, [client])).toEqual({
      metadata: { title: 'Rye bread', language: 'en', ...details },
      blocks: cues.map((cue) => ({ kind: 'caption', ...cue })),
    });
  });

  it('has details that fit the contract', async () => {
    const long = `a${'🍞'.repeat(4000)}`;
    const video = { title: long, author: long, description: long, date: '2023-02-29' };
    const { metadata } = await fetchVideo(video);
    expect(metadataSchema.parse(metadata)).toMatchObject({
      title: `a${'🍞'.repeat(249)}`,
      date: undefined,
    });
  });

  it.each([
    ['manual en', [track('en', true), track('en')]],
    ['manual de-AT', [track('en'), track('de', true), track('de-AT')]],
    ['automatic es', [track('en'), track('es', true)]],
    ['manual en', [track('cs'), track('en')]],
    ['manual ja', [track('ja')]],
  ])('is read from the track "%s"', async (text, tracks) => {
    expect((await fetchVideo({ tracks })).blocks).toMatchObject([{ text }]);
  });
});

describe('unreadable captions', () => {
  it.each(['', '{"transcriptV9": []}'])('give way to the next track: %j', async (rawBody) => {
    const { blocks } = await fetchVideo({
      tracks: [{ language: 'en', rawBody }, track('en', true)],
    });
    expect(blocks).toMatchObject([{ text: 'automatic en' }]);
  });

  it('give way to a fourth track, but not to a fifth', async () => {
    const empty = ['de', 'fr', 'it', 'ja'].map((language) => ({ language, rawBody: '' }));
    const after = (count: number) =>
      fetchVideo({ tracks: [...empty.slice(0, count), track('pt')] }, ['IOS']);
    expect((await after(3)).blocks).toMatchObject([{ text: 'manual pt' }]);
    await expect(after(4)).rejects.toMatchObject({ code: 'captions_unreadable' });
  });

  it('give way to the next client', async () => {
    await expect(fetchVideo({}, ['WEB'])).rejects.toThrow(/empty/);
    expect((await fetchVideo({}, ['WEB', 'ios'])).blocks).toMatchObject([{ text: 'manual en' }]);
  });

  it.each(['', '{"transcriptV9": []}', '<transcript/>'])('end in an error: %j', async (rawBody) => {
    await expect(fetchVideo({ tracks: [{ language: 'en', rawBody }] })).rejects.toMatchObject({
      code: 'captions_unreadable',
      retryable: false,
    });
  });
});

describe('a refusal', () => {
  it.each([
    [{ status: 'private' }, 'video_private', /private/, false, 1],
    [{ status: 'unavailable' }, 'video_unavailable', /unavailable/, false, 3],
    [{ status: 'age-restricted' }, 'video_restricted', /age-restricted/, false, 3],
    [{ status: 'bot-check' }, 'video_blocked', /bot check/, true, 3],
    [{ status: 'rate-limited' }, 'video_blocked', /429/, true, 1],
    [{ tracks: [] }, 'no_captions', /no captions/, false, 3],
  ])('for %j is %s', async (video, code, message, retryable, requests) => {
    await expect(fetchVideo(video as Partial<MockVideo>)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
      retryable,
    });
    expect(mock.requests).toHaveLength(requests);
  });
});

describe('clients', () => {
  it('each introduce themselves differently', async () => {
    await expect(fetchVideo({ tracks: [] }, [...YOUTUBE_CLIENTS])).rejects.toThrow(/no captions/);
    const names = new Set(mock.requests.map(({ headers }) => headers['x-youtube-client-name']));
    expect(names.size).toBe(YOUTUBE_CLIENTS.length);
  });

  it('must be known', () => {
    expect(() => offlineYouTube({ clients: ['NOKIA'] })).toThrow(
      /ALMANAC_YOUTUBE_CLIENTS.*ANDROID, IOS/,
    );
  });
});
