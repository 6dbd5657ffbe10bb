import { PassThrough } from 'node:stream';
import { countAsStream, holdBytes, limitAdmission } from './admission.js';

/** Runs the hook by hand, since ten thousand connections would cost too much. */
function gateway() {
  const hooks: Record<string, any> = {};
  const addHook = (name: string, hook: unknown) => (hooks[name] = hook);
  limitAdmission({ addHook, decorateRequest: () => undefined } as any, 10);
  return (headers = {}) => {
    const socket = new PassThrough();
    const request: any = { method: 'GET', url: '/a', routeOptions: {}, headers, socket };
    const reply: any = { raw: socket, header: () => reply, type: () => reply, send: () => reply };
    let outcome: string | number | undefined;
    reply.status = (status: number) => (outcome = status);
    hooks.onRequest(request, reply, () => (outcome = 'let in'));
    return { request, outcome };
  };
}

test('streams end at 10,000, while other requests are still let in', () => {
  const arrive = gateway();
  const outcomes = Array.from({ length: 10_001 }, () => {
    const { request, outcome } = arrive({ upgrade: 'websocket' });
    countAsStream(request);
    return outcome;
  });
  expect(outcomes.slice(-2)).toEqual(['let in', 503]);
  expect(arrive().outcome).toBe('let in');
});

test('held bodies end at 128 MiB together', () => {
  const arrive = gateway();
  expect(holdBytes(arrive().request, 128 * 2 ** 20)).toBe(true);
  expect(holdBytes(arrive().request, 1)).toBe(false);
});
