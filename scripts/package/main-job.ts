// What an installed Almanac must be able to do. Each step needs files that a package could lack.
import assert from 'node:assert/strict';
import { eventually, samplePdf, scannedPdf, speechSample, type SiteServer } from '#testing';

const STORY = 'Sailors found their latitude with an astrolabe, by the height of the noon sun. ';
const PATIENCE = { timeoutMs: 240_000 };

export async function doMainJob(url: string, password: string, site: SiteServer): Promise<void> {
  async function text(path: string, init: RequestInit = {}): Promise<string> {
    const headers = { authorization: `Basic ${btoa(`admin:${password}`)}`, ...init.headers };
    const response = await fetch(url + path, { ...init, headers });
    const body = await response.text();
    assert.ok(response.ok, `${path} gave ${response.status}: ${body}`);
    return body;
  }

  function post(path: string, json: object): Promise<string> {
    const headers = { 'content-type': 'application/json' };
    return text(path, { method: 'POST', headers, body: JSON.stringify(json) });
  }

  const idIn = (reply: string): string => (JSON.parse(reply) as { _id: { $oid: string } })._id.$oid;

  function once(path: string, ended: RegExp): Promise<string> {
    return eventually(async () => {
      const body = await text(path);
      assert.match(body, ended);
      return body;
    }, PATIENCE);
  }

  async function upload(name: string, content: Buffer, word: string): Promise<void> {
    const body = new FormData();
    body.append('file', new Blob([content]), name);
    const id = idIn(await text('/docs.files', { method: 'POST', body }));
    assert.match(await once(`/api/sources/${id}`, /"state":"(ready|failed)"/), /"state":"ready"/);
    assert.ok((await text(`/api/search?q=${word}&hybrid=false`)).includes(id), `No ${word} found.`);
  }

  site.page('/page', `<title>The astrolabe</title><article><p>${STORY.repeat(6)}</p></article>`);
  await post('/api/sources', { url: `${site.url}/page` });
  const prompt = 'How did sailors find their latitude?';
  assert.match(await text(`/api/search?q=${encodeURIComponent(prompt)}`), /The astrolabe/);
  const turn = idIn(await post('/chats?agent=default', { chatId: 'install', prompt }));
  assert.match(await once(`/chats/${turn}`, /"status":"(complete|error)"/), /noon sun/);

  await upload('report.pdf', samplePdf([['The gyroscope was inspected.']]), 'gyroscope');
  await upload('scan.pdf', await scannedPdf([['The barometer was inspected.']]), 'barometer');
  await upload('talk.mp3', speechSample().mp3, 'lighthouse');

  const page = await text('/', { headers: { accept: 'text/html' } });
  await text(/<script[^>]* src="(\/assets\/[^"]+)"/.exec(page)?.[1] ?? assert.fail(page));
  await text('/api/graph/vis-network.js');
  await text('/api-docs/redoc.js');
  await text('/api/dashboard/queues');
}
