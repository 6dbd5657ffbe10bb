import { json } from 'node:stream/consumers';
import { escapeUTF8 } from 'entities';
import type { YouTubeMock } from './youtube-mock.js';

const FEED_LENGTH = 15;
const PAGE_LENGTH = 30;
const VISITOR_DATA = 'CgttYWRlLXVwLWlk';

export interface MockVideoList {
  /** A channel's id starts with UC, and any other is a playlist's. */
  id: string;
  title: string;
  /** With its @. */
  handle?: string;
  /** A channel's newest first. It may be changed while the mock runs. */
  videoIds: string[];
  /** Where only one of the two is served. */
  only?: 'feed' | 'browse';
  /** YouTube has served lists in each. */
  layout?: 'renderers' | 'lockups' | 'shorts';
  /** Other channels' videos on the Home tab. */
  featuredIds?: string[];
}

type Query = Partial<Record<'browseId' | 'continuation' | 'url', string>> & {
  context: { client: { visitorData?: string } };
};

function isChannel({ id }: MockVideoList): boolean {
  return id.startsWith('UC');
}

function atomFeed(list: MockVideoList): string {
  const { id, title, videoIds } = list;
  const entries = videoIds.slice(0, FEED_LENGTH).map((videoId, place) => {
    // A channel runs from new to old, and a course from old to new.
    const published = new Date(Date.UTC(2024, 0, isChannel(list) ? 31 - place : 1 + place));
    return `<entry><id>yt:video:${videoId}</id><yt:videoId>${videoId}</yt:videoId>
      <link rel="alternate" href="https://www.youtube.com/watch?v=${videoId}"/>
      <published>${published.toISOString()}</published></entry>`;
  });
  const identity = isChannel(list)
    ? `<id>yt:channel:${id.slice(2)}</id><yt:channelId>${id.slice(2)}</yt:channelId>`
    : `<id>yt:playlist:${id}</id><yt:playlistId>${id}</yt:playlistId>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
    <feed xmlns:yt="http://www.youtube.com/xml/schemas/2015" xmlns="http://www.w3.org/2005/Atom">
    ${identity}<title>${escapeUTF8(title)}</title>${entries.join('')}</feed>`;
}

function videoItem(list: MockVideoList, videoId: string): object {
  if (list.layout === 'lockups') {
    return { lockupViewModel: { contentId: videoId, contentType: 'LOCKUP_CONTENT_TYPE_VIDEO' } };
  }
  if (list.layout === 'shorts') {
    const onTap = { innertubeCommand: { reelWatchEndpoint: { videoId } } };
    return { richItemRenderer: { content: { shortsLockupViewModel: { onTap } } } };
  }
  return isChannel(list)
    ? { richItemRenderer: { content: { videoRenderer: { videoId } } } }
    : { playlistVideoRenderer: { videoId } };
}

function pageItems(list: MockVideoList, start: number): object[] {
  const { id, videoIds, layout } = list;
  const end = start + PAGE_LENGTH;
  const videos = videoIds.slice(start, end).map((videoId) => videoItem(list, videoId));
  const command = { continuationCommand: { token: `${id} ${end}` } };
  const more =
    layout === 'lockups'
      ? { continuationItemViewModel: { continuationCommand: { innertubeCommand: command } } }
      : { continuationItemRenderer: { continuationEndpoint: command } };
  return end < videoIds.length ? [...videos, more] : videos;
}

/** A channel without videos has no Videos tab, and shows its Home tab. */
function channelTab(list: MockVideoList): object {
  const { id, videoIds, featuredIds = [] } = list;
  const items = featuredIds.map((videoId) => ({ gridVideoRenderer: { videoId } }));
  const [tab, content] =
    videoIds.length > 0
      ? ['videos', { richGridRenderer: { contents: pageItems(list, 0) } }]
      : ['featured', { shelfRenderer: { content: { horizontalListRenderer: { items } } } }];
  const webCommandMetadata = { url: `/channel/${id}/${tab}` };
  return { endpoint: { commandMetadata: { webCommandMetadata } }, content };
}

function firstPage(list: MockVideoList): object {
  const [metadata, tab] = isChannel(list)
    ? ['channelMetadataRenderer', channelTab(list)]
    : [
        'playlistMetadataRenderer',
        { content: { playlistVideoListRenderer: { contents: pageItems(list, 0) } } },
      ];
  return {
    responseContext: { visitorData: VISITOR_DATA },
    metadata: { [metadata]: { title: list.title, description: `About ${list.title}` } },
    contents: {
      twoColumnBrowseResultsRenderer: { tabs: [{ tabRenderer: { selected: true, ...tab } }] },
    },
  };
}

function laterPage(list: MockVideoList, start: number): object {
  const continuationItems = pageItems(list, start);
  return { onResponseReceivedActions: [{ appendContinuationItemsAction: { continuationItems } }] };
}

/** Adds channels and playlists to a YouTube mock. Gives the function that adds one. */
export function serveVideoLists(
  youtube: Pick<YouTubeMock, 'route'>,
): (list: MockVideoList) => void {
  const lists: MockVideoList[] = [];
  const served = (way: MockVideoList['only']): MockVideoList[] =>
    lists.filter(({ only = way }) => only === way);

  function innertube(endpoint: string, answer: (query: Query) => object | undefined): void {
    youtube.route(`/youtubei/v1/${endpoint}`, (request, response) => {
      void json(request).then(
        (query) => {
          const reply = answer(query as Query);
          response.writeHead(reply ? 200 : 404, { 'content-type': 'application/json' });
          response.end(JSON.stringify(reply ?? { error: { code: 404, status: 'NOT_FOUND' } }));
        },
        () => response.writeHead(400).end(),
      );
    });
  }

  innertube('navigation/resolve_url', ({ url }) => {
    const list = served('browse').find(({ handle }) => url === `https://www.youtube.com/${handle}`);
    return list && { endpoint: { browseEndpoint: { browseId: list.id } } };
  });
  innertube('browse', ({ browseId = '', continuation, context }) => {
    const [id, start] = continuation?.split(' ') ?? [browseId.replace(/^VL/, '')];
    const list = served('browse').find((candidate) => candidate.id === id);
    // A visitor that YouTube does not know may be given the first page again.
    const goesOn = continuation && context.client.visitorData === VISITOR_DATA;
    return list && (goesOn ? laterPage(list, Number(start)) : firstPage(list));
  });
  youtube.route('/feeds/videos.xml', (request, response) => {
    const query = new URL(request.url ?? '', 'http://youtube').searchParams;
    const list = served('feed').find(
      ({ id }) => id === query.get(id.startsWith('UC') ? 'channel_id' : 'playlist_id'),
    );
    response.writeHead(list ? 200 : 404, { 'content-type': 'text/xml; charset=UTF-8' });
    response.end(list && atomFeed(list));
  });

  return (list) => {
    lists.push(list);
    if (!list.handle) return;
    const page = `<html><link rel="canonical" href="https://www.youtube.com/channel/${list.id}">`;
    youtube.route(`/${list.handle}`, (_request, response) => response.end(page));
  };
}
