import { createHash } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import type { Model } from 'mongoose';
import { Bus } from '#bus';
import { SETTINGS, type Settings } from '#config';
import { AlmanacError, SUBSCRIPTION_WAIT_MS, type SubscriptionOptions } from '#contracts';
import { isDuplicateKey } from '#database';
import { publicLink } from '#feeds';
import { canonicalUrl, parseWebUrl, SafeFetcher } from '#safe-fetch';
import { listUrl, parseVideoList, VideoLists, type ListingOptions } from '#youtube';
import type { NamedChannel, VideoList } from '#youtube';
import { isBlock } from './back-off.js';
import { FeedLister, notAFeed } from './feed-lister.js';
import { hostOf } from './hosts.js';
import type { Listing } from './listing.js';
import { Poller } from './poller.js';
import { SUBSCRIPTION_MODEL, type SubscriptionRecord } from './subscription.schema.js';
import { YouTubeLister } from './youtube-lister.js';

const MAX_ADVERTISED_FEEDS = 3;

export interface Followed {
  id: string;
  duplicate: boolean;
}

type Target = (VideoList | { kind: 'feed'; id: string }) & { url: string };
type Request = SubscriptionOptions & ListingOptions;
type Identity = Pick<SubscriptionRecord, '_id' | 'aliases' | 'url' | 'kind' | 'about'>;

function feedId(url: URL): string {
  const spelling = canonicalUrl(url).replace(/^https?:/, '');
  return `feed_${createHash('sha256').update(spelling).digest('hex').slice(0, 20)}`;
}

export function parseTarget(input: string): Target | (NamedChannel & { url: string }) {
  // Feed readers and podcast apps have schemes of their own.
  const text = input
    .trim()
    .replace(/^(?:feed|podcast|itpc|pcast):(?:\/\/|(?=http))/i, (scheme) =>
      scheme.endsWith('/') ? 'https://' : '',
    );
  const list = parseVideoList(text);
  if (list?.kind === 'named') return { ...list, url: `https://www.youtube.com${list.path}` };
  if (list) return { ...list, url: listUrl(list) };
  const url = parseWebUrl(text);
  return { kind: 'feed', id: feedId(url), url: url.href };
}

/** Turns what a person gives into a subscription. Every spelling of one leads to the same id. */
@Injectable()
export class Subscriber {
  constructor(
    @InjectModel(SUBSCRIPTION_MODEL) private readonly subscriptions: Model<SubscriptionRecord>,
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly feeds: FeedLister,
    private readonly youtube: YouTubeLister,
    private readonly lists: VideoLists,
    private readonly poller: Poller,
    private readonly fetcher: SafeFetcher,
    private readonly bus: Bus,
  ) {}

  followInTime(input: string, options: SubscriptionOptions): Promise<Followed> {
    const signal = AbortSignal.timeout(SUBSCRIPTION_WAIT_MS);
    return this.follow(input, { ...options, signal }).catch((error: unknown) => {
      if (error !== signal.reason) throw error;
      const message = `The address was not read within ${SUBSCRIPTION_WAIT_MS / 1000} s.`;
      throw new AlmanacError('fetch_timeout', message, { retryable: true });
    });
  }

  async follow(input: string, request: Request, mayDiscover = true): Promise<Followed> {
    const target = parseTarget(input);
    if (target.kind === 'named') {
      return this.follow(listUrl(await this.lists.resolve(target, request)), request);
    }
    const { id, url } = target;
    const known = await this.find(id);
    if (known) return known;
    if (target.kind !== 'feed') return this.followList(target, request);

    const found = await this.feeds.open(url, request);
    if (Array.isArray(found)) return this.followFirst(mayDiscover ? found : [], request);
    const { listing, finalUrl } = found;
    const _id = feedId(new URL(finalUrl));
    const { kind, about } = listing;
    const identity = { _id, aliases: [id], url, kind, about };
    return (await this.find(_id)) ?? this.store(identity, request, listing);
  }

  /** Stores a subscription without reading it. Its first poll shows whether it works. */
  async followUnchecked(target: Target, name: string, request: Request): Promise<Followed> {
    const { id, url, kind } = target;
    if (kind === 'feed') await this.fetcher.assertAllowed(new URL(url));
    const link = kind === 'feed' ? publicLink([url]) : url;
    // An outline with no title of its own often repeats its address.
    const about = { name: name && !name.includes('://') ? name : link, description: '', url: link };
    return (await this.find(id)) ?? this.store({ _id: id, aliases: [], url, kind, about }, request);
  }

  private async followList(list: VideoList & Target, request: Request): Promise<Followed> {
    let about: Listing['about'];
    try {
      ({ about } = await this.youtube.open(list, request));
    } catch (error) {
      // A block says nothing against the channel, which can wait for its end.
      if (!(error instanceof AlmanacError) || !isBlock(error)) throw error;
      return this.followUnchecked(list, list.id, request);
    }
    return this.store(
      { _id: list.id, aliases: [], url: list.url, kind: list.kind, about },
      request,
    );
  }

  private async followFirst(advertised: string[], request: Request): Promise<Followed> {
    let firstFailure: AlmanacError | undefined;
    for (const url of advertised.slice(0, MAX_ADVERTISED_FEEDS)) {
      try {
        return await this.follow(url, request, false);
      } catch (error) {
        if (!(error instanceof AlmanacError) || request.signal?.aborted) throw error;
        firstFailure ??= error;
      }
    }
    if (!firstFailure) throw notAFeed();
    const { code, message, retryable } = firstFailure;
    throw new AlmanacError(code, `The page's feed could not be read. ${message}`, { retryable });
  }

  private async find(id: string): Promise<Followed | undefined> {
    const record = await this.subscriptions.exists({ $or: [{ _id: id }, { aliases: id }] });
    return record ? { id: record._id, duplicate: true } : undefined;
  }

  private async store(identity: Identity, options: Request, fetched?: Listing): Promise<Followed> {
    const { _id: id, url, about } = identity;
    const { backfill = this.settings.following.backfill, paused = false } = options;
    await this.bus.call('content.putChannel', { id, ...about });
    const record: SubscriptionRecord = {
      ...identity,
      ...(fetched ? this.poller.newLease() : { leaseToken: '', leaseUntil: new Date(0) }),
      host: hostOf(url),
      backfill,
      paused,
      primed: false,
      conditions: {},
      failures: 0,
      nextPollAt: new Date(),
      addedAt: new Date(),
    };
    try {
      await this.subscriptions.create(record);
    } catch (error) {
      if (isDuplicateKey(error)) return { id, duplicate: true };
      throw error;
    }
    if (fetched) await this.poller.poll(record, fetched);
    return { id, duplicate: false };
  }
}
