import { Injectable } from '@nestjs/common';
import { AlmanacError, MAX_BACKFILL, MAX_DESCRIPTION_LENGTH, MAX_TITLE_LENGTH } from '#contracts';
import { FeedReader, type Entry } from '#feeds';
import { listUrl, VideoLists, watchUrl, type ListingOptions, type VideoList } from '#youtube';
import { isBlock } from './back-off.js';
import { Entries } from './entries.js';
import type { Listing } from './listing.js';
import type { SubscriptionRecord } from './subscription.schema.js';

/** After so many failed polls, the feed alone will do. */
const MAX_WAITS_FOR_PAGES = 2;

function toListing(list: VideoList, title = '', description = '', entries: Entry[]): Listing {
  const about = {
    name: title.slice(0, MAX_TITLE_LENGTH).toWellFormed() || list.id,
    description: description.slice(0, MAX_DESCRIPTION_LENGTH).toWellFormed(),
    url: listUrl(list),
  };
  return { kind: list.kind, about, entries, conditions: {} };
}

/** The feed is cheap and short, and the pages are dear and complete. Either will do alone. */
@Injectable()
export class YouTubeLister {
  constructor(
    private readonly lists: VideoLists,
    private readonly reader: FeedReader,
    private readonly entries: Entries,
  ) {}

  /** Shows that the list exists, and finds its name. */
  async open(list: VideoList, options: ListingOptions): Promise<Listing> {
    return (await this.readFeed(list, options)) ?? this.readPages(list, options, () => true);
  }

  async list(record: SubscriptionRecord, options: ListingOptions): Promise<Listing> {
    const { _id: id, primed, backfill, failures, about } = record;
    const list: VideoList = { kind: record.kind === 'channel' ? 'channel' : 'playlist', id };
    const feed = await this.readFeed(list, options);
    // Only the pages describe a list.
    const feedAlone = feed && { ...feed, about: { ...feed.about, description: about.description } };
    if (feedAlone && primed && (await this.showsAllThatIsNew(list, feed.entries))) return feedAlone;

    const isEnough = async (entries: Entry[], page: Entry[]): Promise<boolean> => {
      // A playlist may grow at any place.
      if (list.kind === 'playlist') return false;
      return primed ? (await this.entries.lastKnown(id, page)) >= 0 : entries.length >= backfill;
    };
    let pages: Listing;
    try {
      pages = await this.readPages(list, options, isEnough);
    } catch (error) {
      if (!feedAlone || !(error instanceof AlmanacError) || isBlock(error)) throw error;
      if (error.retryable && failures < MAX_WAITS_FOR_PAGES) throw error;
      return feedAlone;
    }
    // In a channel, what lies below the videos that are known is older than the subscription.
    const known =
      primed && list.kind === 'channel' ? await this.entries.lastKnown(id, pages.entries) : -1;
    const paged = known < 0 ? pages.entries : pages.entries.slice(0, known);
    const inFeed = new Set(feed?.entries.map(({ guid }) => guid));
    return {
      ...pages,
      about: { ...pages.about, name: (feed ?? pages).about.name },
      entries: [...(feed?.entries ?? []), ...paged.filter(({ guid }) => !inFeed.has(guid))],
    };
  }

  private async showsAllThatIsNew({ kind, id }: VideoList, feed: Entry[]): Promise<boolean> {
    if (kind === 'playlist') return false;
    return feed.length === 0 || (await this.entries.lastKnown(id, feed)) >= 0;
  }

  /** Undefined where the feed is not served. */
  private async readFeed(list: VideoList, options: ListingOptions): Promise<Listing | undefined> {
    try {
      const body = await this.lists.feed(list, options);
      const feed = await this.reader.read({ body, url: listUrl(list) });
      if (Array.isArray(feed)) return undefined;
      // The pages know a video by its link alone.
      const entries = feed.entries.map((entry) => ({ ...entry, guid: entry.url }));
      return toListing(list, feed.title, feed.description, entries);
    } catch (error) {
      if (!(error instanceof AlmanacError) || isBlock(error)) throw error;
      return undefined;
    }
  }

  private async readPages(
    list: VideoList,
    options: ListingOptions,
    isEnough: (entries: Entry[], page: Entry[]) => boolean | Promise<boolean>,
  ): Promise<Listing> {
    const entries: Entry[] = [];
    let first: { title?: string; description?: string } | undefined;
    for await (const page of this.lists.pages(list, options)) {
      first ??= page;
      const found = page.videoIds.map((id) => ({ guid: watchUrl(id), url: watchUrl(id) }));
      entries.push(...found);
      if (entries.length >= MAX_BACKFILL || (await isEnough(entries, found))) break;
    }
    return toListing(list, first?.title, first?.description, entries.slice(0, MAX_BACKFILL));
  }
}
