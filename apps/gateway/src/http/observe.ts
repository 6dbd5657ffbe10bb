import type { FastifyInstance, FastifyRequest } from 'fastify';
import { log, withRequestId } from '#logging';
import { Work } from '#telemetry';
import { pathOf } from './error-reply.js';

declare module 'fastify' {
  interface FastifyRequest {
    work?: Work;
  }
}

/** As nginx calls a request whose client left before the reply began. */
const CLIENT_LEFT = 499;

export function isProbe(request: FastifyRequest): boolean {
  return /^\/api\/(health|ready)$/.test(pathOf(request));
}

/** Logs, times and traces each request. */
export function observeRequests(server: FastifyInstance): void {
  server.decorateRequest('work');
  server.addHook('onRequest', (request, { raw: response }, done) => {
    if (isProbe(request)) return done();
    const route = `${request.method} ${request.routeOptions.url ?? 'unknown'}`;
    const work = new Work('request', route, request.headers.traceparent?.toString());
    request.work = work;
    // Unlike `onResponse`, this also comes for a stream that its client ends.
    response.once('close', () => {
      work.end(String(response.headersSent ? response.statusCode : CLIENT_LEFT), request.id);
    });
    done();
  });
  // Later than `onRequest`, because reading a body leaves the asynchronous context.
  server.addHook('preValidation', (request, _reply, done) => {
    const { work } = request;
    withRequestId(request.id, () => (work ? work.run(done) : done()));
  });
  server.addHook('onResponse', (request, { statusCode: status, elapsedTime }, done) => {
    // The query stays out of the log: it holds what people search for.
    const line = {
      method: request.method,
      path: pathOf(request),
      status,
      ms: Math.round(elapsedTime),
    };
    const level = isProbe(request) ? 'debug' : 'info';
    withRequestId(request.id, () => log[level](line, 'Answered a request'));
    done();
  });
}
