import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { ListenOptions } from 'node:net';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Settings } from '#config';
import { StartupError } from '#contracts';
import { readBodies } from '../data/bodies.js';
import { limitAdmission } from './admission.js';
import { sendError } from './error-reply.js';
import { observeRequests } from './observe.js';

const MAX_BODY_BYTES = 1024 * 1024;
/** Node's own 16 KiB would not hold the longest query in a script that takes 9 bytes a letter. */
const MAX_HEAD_BYTES = 64 * 1024;
/** Long enough for a large upload. Bodies that are held in memory get much less. */
const RECEIVE_LIMIT_MS = 3_600_000;

/** A proxy's id is kept, so that its log and ours can be joined. */
function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w-]{1,64}$/.test(given) ? given : randomUUID();
}

export function createAdapter({ trustedProxies, maxRequests }: Settings['http']): FastifyAdapter {
  const adapter = new FastifyAdapter({
    bodyLimit: MAX_BODY_BYTES,
    http: { maxHeaderSize: MAX_HEAD_BYTES },
    requestTimeout: RECEIVE_LIMIT_MS,
    trustProxy: trustedProxies.length > 0 && trustedProxies,
    genReqId: requestId,
    // A route's schema refuses a long id by name. The router would call the route unknown.
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: MAX_HEAD_BYTES },
    return503OnClosing: false,
    frameworkErrors: sendError,
  });
  readBodies(adapter, MAX_BODY_BYTES);
  const server = adapter.getInstance();
  server.addHook('onRequest', (request, reply, done) => {
    reply.headers({ 'x-request-id': request.id, 'x-content-type-options': 'nosniff' });
    done();
  });
  observeRequests(server);
  limitAdmission(server, maxRequests);
  return adapter;
}

const LISTEN_FAULTS: Record<string, string> = {
  EADDRINUSE: 'another program has that port. Stop it, or set ALMANAC_PORT',
  EACCES: 'this user may not open that port. Set ALMANAC_PORT to one above 1023',
  EADDRNOTAVAIL: 'this machine has no such address. Check ALMANAC_HOST',
  ENOTSUP: 'this system cannot share a port between processes. Run one gateway',
  ENOTFOUND: 'that name is unknown. Check ALMANAC_HOST',
};

export async function listen(
  app: NestFastifyApplication,
  { host, port, sharesPort }: Settings['http'],
): Promise<void> {
  try {
    const address: ListenOptions = { host, port, reusePort: sharesPort };
    await app.listen(address);
  } catch (error) {
    const fault = LISTEN_FAULTS[(error as NodeJS.ErrnoException).code ?? ''];
    throw fault ? new StartupError(`Cannot listen on ${host}:${port}: ${fault}.`) : error;
  }
}
