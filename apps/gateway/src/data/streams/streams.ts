import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Bus } from '#bus';
import type { RequestOf, StreamTicket } from '#contracts';
import { log } from '#logging';
import { isBadCommand, jsonModeNamed, parameter, RestError } from '#mongo-rest';
import { Stopping } from '#service';
import { Authenticator } from '../../access/authenticator.js';
import type { Credential } from '../../access/credential.js';
import { openChannel } from './channels.js';
import { StreamClient } from './client.js';
import type { Change } from './feed.js';
import { Feeds, type Subscription } from './feeds.js';

const REVIEW_PAUSE_MS = 2000;
/** Keeps the review of many different callers from crowding out requests. */
const REVIEW_STEP_MS = 10;

/** Clients that made the same request with the same credential, and so are reviewed as one. */
interface Audience {
  call: RequestOf<'data.serve'>;
  credential?: Credential;
  ticket: StreamTicket;
  clients: Set<StreamClient>;
}

/** Reads the first change at once, so that an id which cannot be resumed is refused by status. */
async function missedSince(subscription: Subscription, id: string): Promise<AsyncIterable<Change>> {
  const changes = subscription.since(id);
  const first = await changes.next().catch((error: unknown) => {
    throw isBadCommand(error)
      ? new RestError(400, `Last-Event-ID cannot be resumed: ${error.message}`)
      : error;
  });
  return (async function* () {
    if (!first.done) yield first.value;
    yield* changes;
  })();
}

/** Serves change streams, and ends each one whose caller would no longer be given the same. */
@Injectable()
export class Streams implements OnModuleInit {
  private readonly audiences = new Map<string, Audience>();

  constructor(
    private readonly feeds: Feeds,
    private readonly bus: Bus,
    private readonly authenticator: Authenticator,
    private readonly stopping: Stopping,
  ) {}

  onModuleInit(): void {
    this.stopping.signal.addEventListener('abort', () => {
      for (const audience of this.audiences.values()) this.end(audience, 'The server is stopping.');
    });
    void this.reviewForEver();
  }

  async serve(
    reply: FastifyReply,
    call: RequestOf<'data.serve'>,
    ticket: StreamTicket,
  ): Promise<void> {
    const { socket, headers, caller } = reply.request;
    const client = new StreamClient(
      socket,
      ticket.conditions,
      jsonModeNamed(parameter(call.request, 'jsonMode')),
    );
    const subscription = await this.feeds.subscribe(ticket, client);
    const lastId = headers['last-event-id'];
    let missed: AsyncIterable<Change> | Change[] = [];
    try {
      await subscription.opened;
      if (lastId) missed = await missedSince(subscription, String(lastId));
    } catch (error) {
      subscription.leave();
      throw error;
    }
    const channel = openChannel(reply);
    const leave = this.enrol(client, {
      call,
      ticket,
      credential: caller?.principal && caller.credential,
    });
    const release = (): void => [leave, subscription.leave].forEach((step) => step());
    if (socket.destroyed || !channel) release();
    else socket.once('close', release);
    if (this.stopping.signal.aborted) client.end('The server is stopping.');
    if (channel)
      await client.start(channel, missed).catch(() => client.end('The database ended the stream.'));
  }

  private enrol(client: StreamClient, shared: Omit<Audience, 'clients'>): () => void {
    const key = JSON.stringify(shared);
    const audience = this.audiences.get(key) ?? { ...shared, clients: new Set() };
    this.audiences.set(key, audience);
    audience.clients.add(client);
    return () => {
      audience.clients.delete(client);
      if (audience.clients.size === 0) this.audiences.delete(key);
    };
  }

  private end({ clients }: Audience, reason: string): void {
    for (const client of clients) client.end(reason);
  }

  private async reviewForEver(): Promise<void> {
    for (;;) {
      await sleep(REVIEW_PAUSE_MS, null, { ref: false });
      for (const audience of this.audiences.values()) {
        // An outage of a service is no reason to end a stream.
        await this.review(audience).catch((err: unknown) =>
          log.debug({ err }, 'A stream was not reviewed'),
        );
        await sleep(REVIEW_STEP_MS, null, { ref: false });
      }
    }
  }

  private async review(audience: Audience): Promise<void> {
    const { call, credential, ticket } = audience;
    const { principal } = credential
      ? await this.authenticator.check(credential, call.address)
      : {};
    if (credential && !principal)
      return this.end(audience, 'The credentials are revoked or expired.');
    const answer = await this.bus.call(
      'data.serve',
      { ...call, principal },
      { deadlineMs: 10_000 },
    );
    if (answer.kind !== 'stream' || answer.version !== ticket.version) {
      this.end(audience, 'The stream, or the permission to use it, has changed.');
    }
  }
}
