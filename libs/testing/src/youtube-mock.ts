import type { IncomingMessage, ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { startSiteServer } from './site-server.js';
import type { SiteHandler, SiteRequest } from './site-server.js';
import { captionBody, playerReply } from './youtube-replies.js';
import type { MockVideo } from './youtube-replies.js';

export type { MockTrack, MockVideo } from './youtube-replies.js';

export interface YouTubeMock {
  /** The value for ALMANAC_YOUTUBE_URL. */
  url: string;
  requests: SiteRequest[];
  /** Adds a video, or replaces the one with the same id. */
  addVideo(video: MockVideo): void;
  /** Serves another of YouTube's paths, or replaces one. */
  route(path: string, handler: SiteHandler): void;
  close(): Promise<void>;
}

interface PlayerRequest {
  videoId: string;
  context: { client: { clientName: string } };
}

/** YouTube's player, caption and media endpoints on a free loopback port. */
export async function startYouTubeMock(): Promise<YouTubeMock> {
  const videos = new Map<string, MockVideo>();
  const site = await startSiteServer();

  async function answerPlayer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { videoId, context } = (await json(request)) as PlayerRequest;
    const video = videos.get(videoId);
    if (video?.status === 'rate-limited') {
      response.writeHead(429, { 'content-type': 'text/html' }).end('<title>Sorry...</title>');
      return;
    }
    const reply = JSON.stringify(playerReply(video, context.client.clientName));
    response.writeHead(200, { 'content-type': 'application/json; charset=UTF-8' }).end(reply);
  }

  site.route('/youtubei/v1/player', (request, response) => {
    answerPlayer(request, response).catch(() => response.writeHead(400).end());
  });
  site.route('/api/timedtext', (request, response) => {
    const query = new URL(request.url ?? '', site.url).searchParams;
    const track = videos
      .get(query.get('v') ?? '')
      ?.tracks?.find(
        ({ language, automatic = false }) =>
          language === query.get('lang') && automatic === query.has('kind'),
      );
    if (!track) response.writeHead(404).end();
    else if (query.has('exp')) response.end();
    else response.end(track.rawBody ?? captionBody(track.cues ?? [], query.get('fmt')));
  });
  site.route('/videoplayback', (request, response) => {
    const query = new URL(request.url ?? '', site.url).searchParams;
    const audio = videos.get(query.get('id') ?? '')?.audio;
    const [first = 0, last = Infinity] = query.get('range')?.split('-').map(Number) ?? [];
    if (audio) response.end(audio.subarray(first, last + 1));
    else response.writeHead(403).end();
  });

  return {
    url: site.url,
    requests: site.requests,
    addVideo: (video) => void videos.set(video.id, video),
    route: site.route,
    close: site.close,
  };
}
