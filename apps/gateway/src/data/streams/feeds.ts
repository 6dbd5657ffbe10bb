import { Injectable } from '@nestjs/common';
import type { Collection } from 'mongodb';
import { AlmanacError, type StreamTicket } from '#contracts';
import { parseJson, type Fields } from '#mongo-rest';
import { UserDatabases } from '../user-databases.js';
import { Change, Feed, positionOf, watch, type Listener } from './feed.js';

const MAX_FEEDS = 500;

export interface Subscription {
  /** Resolves once no later change can be missed. */
  opened: Promise<void>;
  /** The changes from after an event's id up to where this subscription began. */
  since(id: string): AsyncGenerator<Change>;
  /** Also closes the cursor of `since`, if it was not read to its end. */
  leave(): void;
}

async function* replay(
  collection: Collection,
  pipeline: Fields[],
  after: string,
  until: string,
): AsyncGenerator<Change> {
  const cursor = watch(collection, pipeline, after);
  try {
    do {
      const event = await cursor.tryNext();
      if (event) yield new Change(event);
    } while (!cursor.closed && positionOf(cursor) < until);
  } finally {
    await cursor.close();
  }
}

/** This gateway's change streams: one cursor for each pipeline, however many listen to it. */
@Injectable()
export class Feeds {
  private readonly feeds = new Map<string, Feed>();

  constructor(private readonly databases: UserDatabases) {}

  async subscribe(ticket: StreamTicket, listener: Listener): Promise<Subscription> {
    const collection = await this.databases.collection(ticket);
    const pipeline = parseJson(ticket.pipeline) as Fields[];
    const key = JSON.stringify([ticket.database, ticket.collection, ticket.pipeline]);
    const forget = (): void => void (this.feeds.get(key) === feed && this.feeds.delete(key));
    if (!this.feeds.has(key) && this.feeds.size >= MAX_FEEDS) {
      throw new AlmanacError(
        'unavailable',
        `${MAX_FEEDS} different streams are open, which is the limit.`,
      );
    }
    const feed: Feed = this.feeds.get(key) ?? new Feed(watch(collection, pipeline), forget);
    this.feeds.set(key, feed);
    feed.listeners.add(listener);
    let missed: AsyncGenerator<Change> | undefined;
    return {
      opened: feed.opened,
      since: (id) => (missed = replay(collection, pipeline, id, positionOf(feed.cursor))),
      leave: () => {
        missed?.return(undefined).catch(() => undefined);
        if (!feed.listeners.delete(listener) || feed.listeners.size > 0) return;
        forget();
        feed.close();
      },
    };
  }
}
