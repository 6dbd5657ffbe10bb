import { AlmanacError } from '#contracts';
import { AddressGuard, UpstreamStatusError } from '#safe-fetch';
import { assertNotBlockPage } from '../refusals.js';
import { Transport, type TransportSettings } from '../transport.js';
import { YOUTUBE_ORIGIN } from '../video-url.js';
import { readListPage, textAt, type ListPage } from './browse-reply.js';
import { CHANNEL_ID, type NamedChannel, type VideoList } from './list-url.js';

/** Selects a channel's Videos tab, the newest first. */
const VIDEOS_TAB = 'EgZ2aWRlb3PyBgQKAjoA';
const MAX_PAGES = 200;
const OWN_ID_IN_PAGE =
  /(?:"externalId":"|videos\.xml\?channel_id=|rel="canonical" href="[^"]{0,60}\/channel\/)(UC[\w-]{22})/;

export interface ListingOptions {
  signal?: AbortSignal;
  /** Awaited before each request, to space them out. */
  pace?: () => Promise<void>;
}

function noSuch(what: string, reason = ''): AlmanacError {
  const quote = reason && ` YouTube says: "${reason.slice(0, 300).toWellFormed()}"`;
  return new AlmanacError('video_unavailable', `YouTube shows no such ${what}.${quote}`);
}

function isMissing(error: unknown): boolean {
  return error instanceof UpstreamStatusError && !error.retryable;
}

/** Lists the videos of channels and playlists. */
export class VideoLists {
  private readonly transport: Transport;

  constructor(settings: TransportSettings = {}, guard = new AddressGuard([])) {
    this.transport = new Transport(settings, guard);
  }

  async resolve({ path }: NamedChannel, options: ListingOptions = {}): Promise<VideoList> {
    const url = YOUTUBE_ORIGIN + path;
    let id = await this.ask('navigation/resolve_url', { url }, options).then(
      (reply) => textAt(reply.endpoint, 'browseId'),
      (error: unknown) => {
        if (!(error instanceof AlmanacError) || error.code === 'video_blocked') throw error;
        return undefined;
      },
    );
    if (!CHANNEL_ID.test(id ?? '')) {
      const page = await this.request(url, options).catch((error: unknown) => {
        throw isMissing(error) ? noSuch('channel') : error;
      });
      id = OWN_ID_IN_PAGE.exec(page.toString('latin1'))?.[1];
    }
    if (!id) throw noSuch('channel');
    return { kind: 'channel', id };
  }

  /** The Atom feed: a channel's 15 newest videos, or a playlist's first 15. */
  feed({ kind, id }: VideoList, options: ListingOptions = {}): Promise<Buffer> {
    return this.request(`${YOUTUBE_ORIGIN}/feeds/videos.xml?${kind}_id=${id}`, options);
  }

  /** The whole list, each page fetched when it is asked for. */
  async *pages(list: VideoList, options: ListingOptions = {}): AsyncGenerator<ListPage> {
    let page = await this.firstPage(list, options);
    const followed = new Set<string>();
    let visitorData: string | undefined;
    yield page;
    while (page.continuation && !followed.has(page.continuation) && followed.size < MAX_PAGES) {
      followed.add(page.continuation);
      visitorData = page.visitorData ?? visitorData;
      const query = { continuation: page.continuation };
      page = readListPage(await this.ask('browse', query, options, visitorData));
      yield page;
    }
  }

  private async firstPage({ kind, id }: VideoList, options: ListingOptions): Promise<ListPage> {
    const query =
      kind === 'channel' ? { browseId: id, params: VIDEOS_TAB } : { browseId: `VL${id}` };
    const reply = await this.ask('browse', query, options).catch((error: unknown) => {
      if (isMissing(error)) return {};
      throw error;
    });
    const shown = readListPage(reply);
    // In place of a missing tab YouTube shows the Home tab, with shelves of anyone's videos.
    const isOtherTab = kind === 'channel' && shown.tabUrl?.endsWith('/videos') === false;
    const page = isOtherTab ? { ...shown, videoIds: [], continuation: undefined } : shown;
    if (page.videoIds.length > 0) return page;
    if (page.refusal || !page.title) throw noSuch(kind, page.refusal);
    if (kind === 'playlist') return page;
    // A channel of live streams or shorts has no Videos tab, but has its playlist of uploads.
    const uploads = await this.firstPage(
      { kind: 'playlist', id: `UU${id.slice(2)}` },
      options,
    ).catch((error: unknown) => {
      if (error instanceof AlmanacError && !error.retryable) return page;
      throw error;
    });
    return { ...uploads, title: page.title, description: page.description };
  }

  private async ask(
    endpoint: string,
    query: object,
    options: ListingOptions,
    visitorData?: string,
  ): Promise<Record<string, unknown>> {
    const { NAME: clientName, VERSION: clientVersion } = (await import('youtubei.js')).Constants
      .CLIENTS.WEB;
    const context = { client: { clientName, clientVersion, hl: 'en', gl: 'US', visitorData } };
    const url = `${YOUTUBE_ORIGIN}/youtubei/v1/${endpoint}?prettyPrint=false`;
    const bytes = await this.request(url, options, JSON.stringify({ context, ...query }));
    try {
      return { ...JSON.parse(bytes.toString()) };
    } catch (cause) {
      throw new AlmanacError('unsupported_content', "YouTube's list is not JSON.", { cause });
    }
  }

  private async request(url: string, options: ListingOptions, body?: string): Promise<Buffer> {
    const { signal, pace } = options;
    await pace?.();
    const headers = body === undefined ? undefined : { 'content-type': 'application/json' };
    const bytes = await this.transport.request(new URL(url), { signal, headers, body });
    assertNotBlockPage(bytes);
    return bytes;
  }
}
