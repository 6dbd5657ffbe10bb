import { FeedReader } from '#feeds';
import { serveVideoLists, startYouTubeMock, type MockVideoList, type YouTubeMock } from '#testing';
import { VideoLists, watchUrl } from '#youtube';
import { YouTubeLister } from './youtube-lister.js';

const reader = new FeedReader();
let youtube: YouTubeMock, addList: (list: MockVideoList) => void;

beforeAll(async () => {
  youtube = await startYouTubeMock();
  addList = serveVideoLists(youtube);
});
afterAll(() => Promise.all([youtube.close(), reader.close()]));

const idsOf = (length: number) => Array.from({ length }, (_, n) => String(n).padStart(11, 'v'));

async function firstPoll(playlist: Omit<MockVideoList, 'title'>) {
  addList({ ...playlist, title: 'Course' });
  const lister = new YouTubeLister(new VideoLists({ baseUrl: youtube.url }), reader, {} as never);
  const record = { _id: playlist.id, kind: 'playlist', primed: false, about: {} };
  return (await lister.list(record as never, {})).entries.map(({ url }) => url);
}

test("a playlist is listed in its own order, whatever its feed's dates", async () => {
  const videoIds = idsOf(20);
  expect(await firstPoll({ id: 'PLcourse', videoIds })).toEqual(videoIds.map((id) => watchUrl(id)));
}, 60_000);

test('one poll lists 5,000 videos, and no more', async () => {
  const listed = await firstPoll({ id: 'PLlong', videoIds: idsOf(5001), only: 'browse' });
  expect(listed).toEqual(idsOf(5000).map((id) => watchUrl(id)));
}, 60_000);
