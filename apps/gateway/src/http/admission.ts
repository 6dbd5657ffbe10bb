import type { FastifyInstance, FastifyRequest } from 'fastify';
import { DEFAULT_DEADLINE_MS } from '#bus';
import { overloaded } from '#contracts';
import { sendError } from './error-reply.js';
import { isProbe } from './observe.js';

const MAX_STREAMS = 10_000;
/** Of all the bodies that are held in memory together. Files are streamed, and do not count. */
const MAX_HELD_BYTES = 128 * 1024 * 1024;

interface Load {
  requests: number;
  streams: number;
  bytes: number;
}

/** What one request takes of the gateway's room. */
class Place {
  private kind?: 'requests' | 'streams' = 'requests';
  private bytes = 0;
  private isAnswered = false;
  private abandoned?: NodeJS.Timeout;

  constructor(private readonly load: Load) {
    load.requests++;
  }

  hold(bytes: number): boolean {
    if (!this.kind || this.load.bytes + bytes > MAX_HELD_BYTES) return false;
    this.bytes += bytes;
    this.load.bytes += bytes;
    return true;
  }

  becomeStream(): void {
    this.noteAnswer();
    if (this.kind !== 'requests' || this.load.streams >= MAX_STREAMS) return;
    this.kind = 'streams';
    this.load.requests--;
    this.load.streams++;
  }

  noteAnswer(): void {
    this.isAnswered = true;
    if (this.abandoned) this.leave();
  }

  /** The work for a client that has left goes on, and so keeps its place for a while. */
  noteClose(): void {
    if (this.isAnswered) this.leave();
    else this.abandoned ??= setTimeout(() => this.leave(), DEFAULT_DEADLINE_MS).unref();
  }

  private leave(): void {
    if (!this.kind) return;
    clearTimeout(this.abandoned);
    this.load[this.kind]--;
    this.load.bytes -= this.bytes;
    this.kind = undefined;
  }
}

declare module 'fastify' {
  interface FastifyRequest {
    place?: Place;
  }
}

function asksForStream({ method, headers }: FastifyRequest): boolean {
  return method === 'GET' && /websocket|event-stream/i.test(`${headers.upgrade} ${headers.accept}`);
}

/** Returns false if there is no room for these bytes of the request's body. */
export function holdBytes(request: FastifyRequest, bytes: number): boolean {
  return request.place?.hold(bytes) ?? true;
}

/** A stream lasts long and costs little, so streams are counted apart. */
export function countAsStream(request: FastifyRequest): void {
  const { place } = request;
  place?.becomeStream();
  // A WebSocket has left its response behind.
  if (request.socket.destroyed) place?.noteClose();
  else request.socket.once('close', () => place?.noteClose());
}

/** Refuses at once what there is no room for, since a queue would only grow. */
export function limitAdmission(server: FastifyInstance, maxRequests: number): void {
  const load: Load = { requests: 0, streams: 0, bytes: 0 };
  server.decorateRequest('place');
  server.addHook('onRequest', (request, reply, done) => {
    if (isProbe(request)) return done();
    if (load.requests >= maxRequests || (load.streams >= MAX_STREAMS && asksForStream(request))) {
      return sendError(overloaded('The gateway'), request, reply);
    }
    const place = new Place(load);
    request.place = place;
    reply.raw.once('close', () => place.noteClose());
    done();
  });
  server.addHook('onSend', (request, _reply, payload, done) => {
    request.place?.noteAnswer();
    done(null, payload);
  });
}
