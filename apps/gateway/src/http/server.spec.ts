import { once } from 'node:events';
import { connect, type AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { loadSettings } from '#config';
import { createAdapter } from './server.js';

test('a request that has not arrived whole at its limit gets 408', async () => {
  const fastify = createAdapter(loadSettings({}).http).getInstance();
  fastify.addContentTypeParser('video/mp4', async (_request: unknown, body: any) => text(body));
  fastify.post('/upload', () => 'arrived');
  expect(fastify.server.requestTimeout).toBe(3_600_000);
  // Node keeps this time by a clock that cannot be faked.
  const shortened = { requestTimeout: 200, headersTimeout: 200, connectionsCheckingInterval: 20 };
  Object.assign(fastify.server, shortened);
  await fastify.listen({ host: '127.0.0.1', port: 0 });
  const socket = connect((fastify.server.address() as AddressInfo).port, '127.0.0.1');
  try {
    const head = 'POST /upload HTTP/1.1\r\nhost: a\r\ncontent-type: video/mp4\r\ncontent-length: 9';
    socket.write(`${head}\r\n\r\n12345678`);
    const [reply] = await once(socket, 'data');
    expect(String(reply)).toMatch(/^HTTP\/1.1 408 /);
  } finally {
    socket.destroy();
    await fastify.close();
  }
});
