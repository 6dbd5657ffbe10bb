import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { rerank } from './reranker.js';

let server: Server, bodies: any[];

async function serve(answer: (body: any) => [status: number, reply: unknown]) {
  bodies = [];
  server = createServer(async (request, response) => {
    bodies.push(await json(request));
    const [status, reply] = answer(bodies.at(-1));
    response.writeHead(status).end(typeof reply === 'string' ? reply : JSON.stringify(reply));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/rerank`;
  return () => rerank({ url, model: 'judge' }, 'bees', ['a', 'abc', 'ab']);
}
afterEach(() => void server.close().closeAllConnections());

/** The best first, as every server sends them. */
const ranked = (texts: string[], field: string) =>
  texts
    .map((text, index) => ({ index, [field]: text.length }))
    .sort((a, b) => b[field]! - a[field]!);

it("gives each text its score from a server with Cohere's protocol", async () => {
  const scores = await serve(({ documents }) => [
    200,
    { results: ranked(documents, 'relevance_score') },
  ]);
  expect(await scores()).toEqual([1, 3, 2]);
  expect(bodies).toEqual([
    { model: 'judge', query: 'bees', documents: ['a', 'abc', 'ab'], top_n: 3 },
  ]);
});

it('learns from one refusal that the server is Text Embeddings Inference', async () => {
  const refusal = 'Failed to deserialize the JSON body into the target type: missing field `texts`';
  const scores = await serve(({ texts }) =>
    texts ? [200, ranked(texts, 'score')] : [422, refusal],
  );
  expect([await scores(), await scores()]).toEqual(Array(2).fill([1, 3, 2]));
  expect(bodies.map(({ truncate }) => truncate)).toEqual([undefined, true, true]);
});

it.each([
  [200, { results: [] }, 'left a text without a score'],
  [200, { error: 'No such route.' }, 'no usable answer: No such route.'],
  [400, { message: 'model is required' }, '(HTTP 400): model is required'],
])('fails on %i %j', async (status, reply, cause) => {
  const scores = await serve(() => [status, reply]);
  await expect(scores()).rejects.toThrow(cause);
  expect(bodies).toHaveLength(1);
});
