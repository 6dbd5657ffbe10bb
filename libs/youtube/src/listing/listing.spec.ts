import fc from 'fast-check';
import { AlmanacError } from '#contracts';
import { serveVideoLists, startYouTubeMock, type MockVideoList, type YouTubeMock } from '#testing';
import { confineSocketsToLoopback, offlineGuard } from '../../test/offline.js';
import { readListPage } from './browse-reply.js';
import { parseVideoList, type VideoList } from './list-url.js';
import { VideoLists } from './video-lists.js';

const channelId = (letter: string) => `UC${letter.repeat(22)}`;
const CHANNEL = { kind: 'channel', id: channelId('a') };
const PLAYLIST = { kind: 'playlist', id: 'PL0123456789abcdef' };

describe('links', () => {
  test.each([
    [CHANNEL.id, CHANNEL],
    [`youtube.com/channel/${CHANNEL.id}/videos?view=0`, CHANNEL],
    [`http://www.youtube.com/feeds/videos.xml?channel_id=${CHANNEL.id}`, CHANNEL],
    [PLAYLIST.id, PLAYLIST],
    [`https://music.youtube.com/playlist?list=${PLAYLIST.id}&si=x`, PLAYLIST],
    [`https://youtu.be/abcdefghijk?list=${PLAYLIST.id}`, PLAYLIST],
    [' @some.one ', { kind: 'named', path: '/@some.one' }],
    ['https://m.youtube.com/%40caf%C3%A9/videos', { kind: 'named', path: '/@caf%C3%A9' }],
    ['https://www.youtube.com/c/Name/about', { kind: 'named', path: '/c/Name' }],
    ['https://www.youtube.com/user/Name', { kind: 'named', path: '/user/Name' }],
    ['https://www.youtube.com/Name', { kind: 'named', path: '/Name' }],
    ['https://youtube.com.example/@name', undefined],
  ])('%s', (input, list) => expect(parseVideoList(input)).toEqual(list));

  test.each([
    ['https://www.youtube.com/watch?v=abcdefghijk', 'single video'],
    ['https://youtu.be/abcdefghijk', 'single video'],
    ['https://www.youtube.com/playlist?list=WL', 'personal'],
    ['UCshort', 'malformed channel id'],
  ])('%s is refused', (input, cause) => expect(() => parseVideoList(input)).toThrow(cause));

  test('any link gives a plain id or path, or an expected error', () => {
    const start = fc.constantFrom('', '@', 'c/', 'channel/', 'playlist?list=', 'x?user=');
    fc.assert(
      fc.property(start, fc.string({ unit: 'binary' }), (prefix, rest) => {
        let list;
        try {
          list = parseVideoList(`https://www.youtube.com/${prefix}${rest}`)!;
        } catch (error) {
          return expect(error).toBeInstanceOf(AlmanacError);
        }
        expect(list.kind === 'named' ? list.path : list.id).toMatch(/^[\w%@/.~!*'()-]+$/);
      }),
      { seed: 5, numRuns: 300 },
    );
  });
});

test('recommendations, other lists and side panels are no part of a page', () => {
  const more = (token: string) => ({
    continuationItemRenderer: { continuationCommand: { token } },
  });
  const contents = [
    { playlistVideoRenderer: { videoId: 'aaaaaaaaaaa' } },
    { lockupViewModel: { contentId: 'bbbbbbbbbbb', contentType: 'LOCKUP_CONTENT_TYPE_PLAYLIST' } },
    more('next'),
    {
      playlistVideoRenderer: {
        videoId: 'ccccccccccc',
        style: 'PLAYLIST_VIDEO_RENDERER_STYLE_RECOMMENDED_VIDEO',
      },
    },
    more('recommendations'),
  ];
  expect(readListPage({ header: more('about'), contents })).toMatchObject({
    videoIds: ['aaaaaaaaaaa'],
    continuation: 'next',
  });
});

describe('requests', () => {
  confineSocketsToLoopback();
  let youtube: YouTubeMock, lists: VideoLists, addList: (list: MockVideoList) => void;
  const videoIds = Array.from({ length: 70 }, (_, n) => `video${String(n).padStart(6, '0')}`);
  const walk = async (list: VideoList) =>
    (await Array.fromAsync(lists.pages(list))).flatMap((page) => page.videoIds);

  beforeAll(async () => {
    youtube = await startYouTubeMock();
    addList = serveVideoLists(youtube);
    lists = new VideoLists({ baseUrl: youtube.url }, offlineGuard());
  });
  afterAll(() => youtube.close());

  test.each([
    ['channel', channelId('b'), 'renderers'],
    ['playlist', 'PLrenderers', 'renderers'],
    ['playlist', 'PLlockups', 'lockups'],
    ['playlist', 'PLshorts', 'shorts'],
  ] as const)(
    'every page of the %s %s is read',
    async (kind, id, layout) => {
      addList({ id, title: 'T', videoIds, layout });
      expect(await walk({ kind, id })).toEqual(videoIds);
    },
    30_000,
  );

  test('a channel with no Videos tab is listed by its uploads, not by its Home tab', async () => {
    addList({ id: channelId('c'), title: 'Live', videoIds: [], featuredIds: ['not-its-own'] });
    addList({ id: `UU${'c'.repeat(22)}`, title: 'Uploads', videoIds });
    expect(await walk({ kind: 'channel', id: channelId('c') })).toEqual(videoIds);
  });

  test.each([
    ['browse', 'd'],
    ['feed', 'e'],
  ] as const)('a handle is resolved where only %s is served', async (only, letter) => {
    addList({ id: channelId(letter), title: 'T', handle: `@${only}`, videoIds, only });
    expect((await lists.resolve({ kind: 'named', path: `/@${only}` })).id).toBe(channelId(letter));
  });

  test('what does not exist is named', async () => {
    await expect(lists.resolve({ kind: 'named', path: '/@nobody' })).rejects.toThrow(
      'no such channel',
    );
    await expect(walk({ kind: 'playlist', id: 'PLnone' })).rejects.toThrow('no such playlist');
  });
});
