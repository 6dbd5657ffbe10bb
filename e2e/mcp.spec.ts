import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { ClientCredentialsProvider } from '@modelcontextprotocol/client';
import { SERVICE_NAMES } from '#contracts';
import { eventually, makeTempFolder, removeFolder, samplePdf } from '#testing';
import { startSiteServer, startYouTubeMock, type SiteServer, type YouTubeMock } from '#testing';
import { addUser, basicOf, passwordOf, sessionOf, tokenOf } from './support/accounts.js';
import { bearer, type Api } from './support/api.js';
import { post } from './support/chat.js';
import { addDocument, memo } from './support/documents.js';
import { McpClient, rpc, SDKS, SigningInUser, type Sdk } from './support/mcp.js';
import { inDatabase, NO_LIMITS, OAuthApp } from './support/oauth.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';
import { article, BICYCLE_TALK, cues, filler, note, SOURDOUGH } from './support/texts.js';

const VIDEO_ID = 'bike-fix_01';
const WATCH_URL = `https://www.youtube.com/watch?v=${VIDEO_ID}`;
const TALK = [...filler(250), ...BICYCLE_TALK];
const LISTED_ORIGIN = 'https://app.example';
const NOTES = '/api/me/personal-knowledge/notes';
const READ_TOOLS = [
  ...['search', 'search_passages', 'get_item', 'get_related', 'get_latest'],
  ...['list_items', 'list_tags', 'list_channels', 'get_source_status'],
];
const WRITE_TOOLS = ['put_personal_note', 'create_post', 'submit_post', 'add_source'];
const ONLY_OFFICE = 'This token is only for /mcp/office.';
const AGENT_TOOLS = ['search', 'get', 'ls', 'tags', 'prompt'];

let services: Services, site: SiteServer, youtube: YouTubeMock;
let api: Api, admin: Api, anyone: McpClient;
const ids: Record<string, string> = {};
const headersOf: Record<string, Record<string, string>> = {};
const clients: McpClient[] = [];

function client(path: string, options = {}, sdk: Sdk = '2.x') {
  clients.push(new McpClient(sdk, api.url + path, options));
  return clients.at(-1)!;
}
const as = (name: string, path = '/mcp') => client(path, { headers: headersOf[name] }).connect();
const soon = (check: () => Promise<void>) => eventually(check, { timeoutMs: 40_000 });
const idsOf = ({ items }: any) => items.map(({ id }: any) => id);
const byWords = async (by: McpClient, query: string) =>
  idsOf(await by.call('search', { query, hybrid: false }));
const challengeOf = (reply: { headers: Headers }) => reply.headers.get('www-authenticate');

async function put(path: string, json: object) {
  expect(await admin.put(path, { json })).toMatchObject({ status: 201 });
}

async function apiToken(json: object) {
  return (await admin.post('/apiTokens', { json: { username: 'bot', ...json } })).body.token;
}

beforeAll(async () => {
  [site, youtube] = await Promise.all([startSiteServer(), startYouTubeMock()]);
  site.page('/sourdough', article('Keeping a sourdough starter', SOURDOUGH));
  site.page('/astrolabe', note('astrolabe'));
  youtube.addVideo({
    id: VIDEO_ID,
    title: 'Workshop hour',
    author: 'The Cycle Shed',
    date: '2024-09-01',
    duration: TALK.length * 10,
    tracks: [{ language: 'en', cues: cues(TALK, 10) }],
  });
  const settings = {
    ...NO_LIMITS,
    ALMANAC_FETCH_ALLOW: site.host,
    ALMANAC_YOUTUBE_URL: youtube.url,
    ALMANAC_CORS_ORIGINS: LISTED_ORIGIN,
  };
  services = await startServices(
    settings,
    SERVICE_NAMES.filter((name) => name !== 'data'),
  );
  api = services.api;
  admin = await api.asAdmin(ADMIN_PASSWORD);

  const manual = samplePdf([['The pump is grey.'], ['Grease the impeller every spring.']]);
  [ids.page, ids.manual, ids.hr, ids.legal] = await Promise.all([
    admin.submit(`${site.url}/sourdough`),
    addDocument(admin, 'manuals/pump.pdf', manual, { tags: ['public'] }),
    addDocument(admin, 'hr/pay.txt', memo('quokka'), { tags: ['hr'] }),
    addDocument(admin, 'legal/deal.txt', memo('narwhal'), { tags: ['legal'] }),
    admin.submit(WATCH_URL),
    addUser(admin, 'staff', { roles: ['user'], tags: ['hr'], contexts: ['office'] }),
    addUser(admin, 'visitor', { roles: ['user'] }),
  ]);
  await Promise.all([admin.settled(ids.page), admin.settled(VIDEO_ID)]);
  const template = '<documents-placeholder>';
  const content = `See [the page](/videos/${ids.page}) and [the pay](/docs.files/${ids.hr}).`;
  await Promise.all([
    put('/api/knowledge/leavening', { title: 'Leavening', content, tags: ['bread'] }),
    put('/api/essays/on-ovens', { title: 'On ovens', content: 'Ovens.', date: '2024-01-02' }),
    put('/api/essays/unfinished', { title: 'Unfinished', content: 'A wombat.', draft: true }),
    put('/api/digests/2024-09-02', { title: 'Monday', content: 'Wheels were mended.' }),
    put('/api/personas/baker', { title: 'The baker', content: 'Patient, and exact.' }),
    put('/agents/office', {
      template,
      private: true,
      tags: ['hr', 'legal'],
      mcp: { description: 'Office papers.' },
    }),
    put('/agents/lobby', { template, tags: ['public', 'hr'], options: { collaborative: true } }),
  ]);
  for (const user of ['staff', 'visitor']) headersOf[user] = await tokenOf(api, basicOf(user));
  headersOf.admin = bearer((await admin.post('/token')).body.access_token);
  anyone = await as('nobody');
  await soon(async () => expect(await byWords(anyone, 'leavening')).toContain('leavening'));
}, 180_000);

afterAll(async () => {
  await Promise.all(clients.map(({ client }) => client.close()));
  await Promise.all([services?.dispose(), site?.close(), youtube?.close()]);
});

describe.each(SDKS)('the %s client', (sdk) => {
  test.each(['/mcp', '/mcp/'])('lists and calls the tools at %s', async (path) => {
    const mcp = await client(path, {}, sdk).connect();
    expect(mcp.transport.protocolVersion).toBe(sdk === '1.x' ? '2025-11-25' : '2026-07-28');
    expect(await mcp.toolNames()).toEqual([...READ_TOOLS, ...WRITE_TOOLS]);
    const result = await mcp.result('search', { query: 'naturally risen homemade loaves' });
    expect(JSON.parse(result.content[0].text)).toEqual(result.structuredContent);
    expect(result.structuredContent.items).toContainEqual(
      expect.objectContaining({ type: 'video', id: ids.page, url: `${site.url}/sourdough` }),
    );
  });

  test('reads resources and prompts', async () => {
    const mcp = await client('/mcp', {}, sdk).connect();
    const { resources } = await mcp.client.listResources();
    expect(resources.map(({ uri }: any) => uri)).toEqual(
      expect.arrayContaining(['almanac://latest', `almanac://document/${ids.manual}`]),
    );
    for (const { uri } of resources) expect(await mcp.resource(uri)).not.toEqual({});
    expect(await mcp.resource(`almanac://video/${VIDEO_ID}/2`)).toMatchObject({ part: 2 });
    await expect(mcp.resource('almanac://essay/none')).rejects.toMatchObject({ code: -32602 });

    const prompt = async (name: string, input?: object) =>
      JSON.stringify(await mcp.client.getPrompt({ name, arguments: input }));
    expect(await prompt('research_topic', { topic: 'impeller' })).toContain('#page=2');
    expect(await prompt('daily_briefing')).toContain('Wheels were mended.');
    expect(await prompt('coach_as_persona', { persona_id: 'baker' })).toContain('Patient');
    const { completion } = await mcp.client.complete({
      ref: { type: 'ref/prompt', name: 'coach_as_persona' },
      argument: { name: 'persona_id', value: 'b' },
    });
    expect(completion.values).toEqual(['baker']);
  });

  test('signs in when it first writes a note', async () => {
    const authProvider = new SigningInUser(api, await sessionOf(api, basicOf('visitor')));
    const mcp = await client('/mcp', { authProvider }, sdk).connect();
    const input = { slug: `by-${sdk[0]}`, body: 'Buy *rye*.' };
    await expect(mcp.call('put_personal_note', input)).rejects.toThrow('Unauthorized');
    expect(authProvider.asked!.searchParams.get('resource')).toBe(`${api.url}/mcp`);
    await authProvider.approve(mcp);
    expect(await mcp.call('put_personal_note', input)).toMatchObject({ created: true });
    const stored = await api.with(headersOf.visitor!).get(`${NOTES}/${input.slug}`);
    expect(stored.body.content).toBe(input.body);
  });

  test('signs in to a private agent', async () => {
    const authProvider = new SigningInUser(api, await sessionOf(api, basicOf('staff')));
    const refused = client('/mcp/office/', { authProvider }, sdk);
    await expect(refused.connect()).rejects.toThrow('Unauthorized');
    expect(Object.fromEntries(authProvider.asked!.searchParams)).toMatchObject({
      resource: `${api.url}/mcp/office`,
      scope: 'read',
    });
    await authProvider.approve(refused);
    const mcp = await client('/mcp/office/', { authProvider }, sdk).connect();
    expect(await mcp.toolNames()).toEqual(AGENT_TOOLS);
    const found = await mcp.text('search', { query: 'inspected on Monday' });
    expect([found.includes('quokka'), found.includes('narwhal')]).toEqual([true, false]);

    const holder = api.with(bearer(authProvider.tokens().access_token));
    for (const path of ['/mcp', '/mcp/lobby']) {
      const reply = await rpc(holder, path);
      expect([reply.status, reply.body.error.message]).toEqual([401, ONLY_OFFICE]);
      expect(challengeOf(reply)).toContain(`resource${path}", `);
    }
    const json = { chatId: 'c', prompt: 'Who is paid?' };
    expect((await holder.post('/chats?agent=office', { json })).status).toBe(401);
    expect((await holder.get(`/docs.files/${ids.hr}`)).status).toBe(401);
    expect((await holder.get('/api/search?q=quokka')).body.results).not.toContainEqual(
      expect.objectContaining({ id: ids.hr }),
    );
  });
});

describe('reading', () => {
  test('a long transcript comes whole, in parts, with a link for each minute', async () => {
    const sections: any[] = [];
    for (let part = 1; part;) {
      const reply = await anyone.call('get_item', { type: 'video', id: VIDEO_ID, part });
      expect(JSON.stringify(reply.sections).length).toBeLessThanOrEqual(12_000);
      sections.push(...reply.sections);
      part = reply.next_part;
    }
    expect(sections.map(({ text }) => text).join(' ')).toBe(TALK.join(' '));
    expect(sections[3]).toMatchObject({ seconds: 180, url: expect.stringMatching(/&t=180s?$/) });
  });

  test("a result's second or page opens the part that holds it", async () => {
    const input = { query: 'mending bicycle wheels', types: ['video'] };
    const [hit] = (await anyone.call('search', input)).items;
    expect(hit.url).toContain(`${WATCH_URL}&t=${hit.seconds}`);
    const { part, sections } = await anyone.call('get_item', hit);
    expect(part).toBeGreaterThan(1);
    expect(JSON.stringify(sections)).toContain(BICYCLE_TALK[1]);

    const url = `${api.url}/docs.files/${ids.manual}/binary#page=2`;
    const text = expect.stringContaining('Grease the impeller');
    const [passage] = (await anyone.call('search_passages', { query: 'impeller' })).items;
    expect(passage).toMatchObject({ type: 'document', page: 2, url, text });
    expect((await anyone.call('get_item', passage)).sections[1]).toEqual({ page: 2, url, text });
  });

  test('lists and searches are paged without a gap', async () => {
    for (const [name, input] of [
      ['list_items', { type: 'video' }],
      ['search', { query: 'bread', types: ['video', 'knowledge'] }],
    ] as const) {
      const paged: string[] = [];
      for (let offset = 0; offset !== undefined;) {
        const page = await anyone.call(name, { ...input, offset, limit: 1 });
        paged.push(...idsOf(page));
        offset = page.next_offset;
      }
      expect(paged.length).toBeGreaterThan(1);
      expect(paged).toEqual(idsOf(await anyone.call(name, input)));
    }
  });

  test('lists are filtered, and the overviews agree with the API', async () => {
    const list = async (input: object) => idsOf(await anyone.call('list_items', input));
    expect(await list({ type: 'knowledge', tag: 'Bread' })).toEqual(['leavening']);
    expect(await list({ type: 'knowledge', tag: 'cake' })).toEqual([]);
    expect(await list({ type: 'essay' })).toEqual(['on-ovens']);
    expect(await list({ type: 'essay', since: '2024-01-03' })).toEqual([]);
    expect(await list({ type: 'document', since: '2999-01-01' })).toEqual([]);
    expect(await list({ type: 'video', channel: 'other' })).toEqual([]);
    expect((await anyone.call('list_tags')).items).toEqual((await api.get('/api/tags')).body);
    expect(idsOf(await anyone.call('list_channels'))).toEqual(['manual']);
    expect(await anyone.call('get_latest')).toMatchObject({
      digest: { id: '2024-09-02', url: `${api.url}/digests/2024-09-02` },
      counts: { video: 2, knowledge: 1 },
    });
    const related = await anyone.call('get_related', { type: 'video', id: ids.page });
    const { results } = (await api.get(`/api/videos/${ids.page}/related`)).body;
    expect(idsOf(related)).toEqual(idsOf({ items: results }));
  });

  test("a concept's links are absolute, and lead only where the caller may go", async () => {
    const { sections } = await anyone.call('get_item', { type: 'knowledge', id: 'leavening' });
    expect(sections).toEqual([
      { text: `See [the page](${api.url}/videos/${ids.page}) and the pay.` },
    ]);
  });

  test.each([
    ['search', {}, 'query'],
    ['search', { query: 'x', limit: 26 }, 'from 1 to 25'],
    ['search', { query: 'x'.repeat(2001) }, 'at most 2000'],
    ['search', { query: 'x', types: Array(501).fill(0) }, '500'],
    ['get_item', { type: 'essay', id: 'unfinished' }, 'unfinished'],
    ['get_item', { type: 'document', id: '{"$ne":1}' }, 'No document'],
    ['get_item', { type: 'video', id: VIDEO_ID, part: 99 }, 'part: must be at most'],
    ['list_items', { type: 'essay', channel: 'manual' }, 'channel'],
  ])('a bad call of %s names its cause (%#)', async (name, input, cause) => {
    expect(await anyone.failure(name, input)).toContain(cause);
  });
});

describe('writing', () => {
  test('a post is a draft, then submitted, and public only once approved', async () => {
    const author = await as('visitor');
    const body = 'On *lichen*.\n\n<!-- unseen -->';
    const { id, state } = await author.call('create_post', { title: 'Lichen', body });
    const post = { type: 'post', id };
    expect(state).toBe('draft');
    expect((await author.call('get_item', post)).sections).toEqual([{ text: body }]);
    await (await as('staff')).failure('submit_post', { id });
    expect(await author.call('submit_post', { id })).toMatchObject({ state: 'submitted' });
    await anyone.failure('get_item', post);
    await admin.post(`/api/posts/${id}/moderate`, { json: { decision: 'approve', version: 1 } });
    expect(idsOf(await anyone.call('list_items', { type: 'post' }))).toEqual([id]);
    expect((await anyone.call('get_item', post)).sections).toEqual([{ text: 'On lichen.' }]);
  });

  test('a source is added, and one that cannot be read says why', async () => {
    const mcp = await as('visitor');
    const { source_id } = await mcp.call('add_source', { url: `${site.url}/astrolabe` });
    await soon(async () =>
      expect(await mcp.call('get_source_status', { source_id })).toMatchObject({ state: 'ready' }),
    );
    expect(await byWords(anyone, 'astrolabe')).toEqual([source_id]);
    expect(await mcp.failure('add_source', { url: `${site.url}/missing` })).toContain('404');
  });

  test.each([
    ['put_personal_note', {}, 'personal_knowledge:write'],
    ['get_item', { type: 'note', id: 'a' }, 'personal_knowledge:write'],
    ['create_post', {}, 'posts:write'],
    ['submit_post', {}, 'posts:write'],
    ['add_source', {}, 'sources:write'],
  ])('%s is challenged without its scope', async (name, input, scope) => {
    const metadata = `resource_metadata="${api.url}/.well-known/oauth-protected-resource/mcp"`;
    const call = { name, arguments: input };
    const unknown = await rpc(api, '/mcp', 'tools/call', call);
    expect(unknown).toMatchObject({ status: 401, body: { jsonrpc: '2.0', id: 1 } });
    expect(challengeOf(unknown)).toContain(metadata);
    expect(challengeOf(unknown)).toContain(scope);

    const reader = api.with(bearer(await apiToken({})));
    const batch = ['ping', 'tools/call'].map((method, id) => {
      return { jsonrpc: '2.0', id, method, params: call };
    });
    const weak = await reader.post('/mcp', { json: batch });
    expect(weak.status).toBe(403);
    expect(challengeOf(weak)).toContain(
      `${metadata}, scope="read ${scope}", error="insufficient_scope"`,
    );
  });

  test('a 2.x client asks for a scope that the user first withheld', async () => {
    const authProvider = new SigningInUser(api, await sessionOf(api, basicOf('visitor')));
    const refused = client('/mcp?login=true', { authProvider });
    await expect(refused.connect()).rejects.toThrow('Unauthorized');
    await authProvider.approve(refused, ['read']);
    const mcp = await client('/mcp?login=true', { authProvider }).connect();
    const input = { title: 'Later', body: 'Text.' };
    await expect(mcp.call('create_post', input)).rejects.toThrow('Unauthorized');
    await authProvider.approve(mcp);
    expect(await mcp.call('create_post', input)).toMatchObject({ state: 'draft' });
  });
});

describe('privacy', () => {
  /** The ways in which a caller gets to see a word or an item. */
  async function sightings(name: string, type: string, id: string, word: string) {
    const mcp = await as(name);
    const uri = `almanac://${type}/${id}`;
    const shows = (text: string) => (reply: unknown) => JSON.stringify(reply).includes(text);
    const succeeds = ({ isError }: any) => !isError;
    const ways = {
      search: mcp.result('search', { query: word, hybrid: false }).then(shows(id)),
      hybrid: mcp.result('search', { query: word, types: [type] }).then(shows(id)),
      list: mcp.result('list_items', { type }).then(shows(id)),
      item: mcp.result('get_item', { type, id }).then(succeeds),
      related: mcp.result('get_related', { type, id }).then(succeeds),
      resource: mcp.resource(uri).then(shows(word)),
      passages: mcp.result('search_passages', { query: word }).then(shows(id)),
      resources: mcp.client.listResources().then(shows(uri)),
      prompt: mcp.client
        .getPrompt({ name: 'research_topic', arguments: { topic: word } })
        .then(shows(id)),
      source: mcp.result('get_source_status', { source_id: id }).then(succeeds),
    };
    const seen = await Promise.all(Object.values(ways).map((way) => way.catch(() => false)));
    return Object.keys(ways).filter((_, index) => seen[index]);
  }
  const OF_NOTES = ['search', 'hybrid', 'list', 'item', 'related', 'resource'];
  const OF_DOCUMENTS = [...OF_NOTES, 'passages', 'resources', 'prompt', 'source'];

  test('a private document reaches only those with its tag', async () => {
    headersOf.hrToken = bearer(await apiToken({ tags: ['hr'] }));
    headersOf.legalToken = bearer(await apiToken({ tags: ['legal'] }));
    for (const name of ['staff', 'hrToken'])
      expect(await sightings(name, 'document', ids.hr!, 'quokka')).toEqual(OF_DOCUMENTS);
    for (const name of ['nobody', 'visitor', 'legalToken'])
      expect(await sightings(name, 'document', ids.hr!, 'quokka')).toEqual([]);
  });

  test('a note reaches only its owner, and nobody once it is deleted', async () => {
    const app = await OAuthApp.register(api, await sessionOf(api, basicOf('staff')));
    headersOf.staffReading = bearer((await app.tokens({ scope: 'read' })).access_token);
    const owner = await as('staff');
    const seenBy = (name: string) => sightings(name, 'note', 'my-secret', 'axolotl');
    await owner.call('put_personal_note', { slug: 'my-secret', body: memo('axolotl') });
    await soon(async () => expect(await byWords(owner, 'axolotl')).toEqual(['my-secret']));
    expect(await seenBy('staff')).toEqual(OF_NOTES);
    for (const name of ['nobody', 'visitor', 'admin', 'staffReading'])
      expect({ name, ways: await seenBy(name) }).toEqual({ name, ways: [] });
    const agent = await as('staff', '/mcp/office');
    expect(await agent.text('search', { query: 'axolotl' })).not.toContain('axolotl');

    await api.with(headersOf.staff!).delete(`${NOTES}/my-secret`);
    await soon(async () => expect(await seenBy('staff')).toEqual([]));
  });

  test("an app may ask in its user's name, and may not delete or share a turn", async () => {
    const app = await OAuthApp.register(api, await sessionOf(api, basicOf('visitor')));
    const holder = api.with(bearer((await app.tokens({ scope: 'read' })).access_token));
    const path = `/chats/${await post(holder, 'What is grey?', { chatId: 'c' })}`;
    const json = { shareToken: 'open' };
    expect((await holder.patch(`${path}?chatId=c`, { json })).status).toBe(403);
    expect((await holder.delete(path)).status).toBe(403);
    expect((await api.with(headersOf.visitor!).delete(path)).status).toBe(204);
  });

  test('a note that is deleted while it is being embedded is lost to every tool', async () => {
    const owner = await as('staff');
    const body = [memo('pangolin'), ...filler(1000)].join('\n\n');
    const stored = () =>
      inDatabase(services, (db) =>
        db.collection('searchPassages').countDocuments({ key: /:fleeting$/ }),
      );
    await owner.call('put_personal_note', { slug: 'fleeting', body });
    await soon(async () => expect(await stored()).toBeGreaterThan(0));
    await api.with(headersOf.staff!).delete(`${NOTES}/fleeting`);
    // A later note gives the job time to store the rest of its passages.
    await owner.call('put_personal_note', { slug: 'later', body: memo('okapi') });
    await soon(async () => expect(await byWords(owner, 'okapi')).toEqual(['later']));
    await soon(async () => expect(await stored()).toBe(0));
    expect(await sightings('staff', 'note', 'fleeting', 'pangolin')).toEqual([]);
  });
});

describe("an agent's endpoint", () => {
  test('shows an anonymous caller only what is public', async () => {
    const mcp = await as('nobody', '/mcp/lobby');
    expect(await mcp.toolNames()).toEqual([...AGENT_TOOLS, 'show', 'ask']);
    expect(await mcp.text('search', { query: 'impeller' })).toContain('binary#page=2');
    expect(await mcp.text('get', { filename: 'manuals/pump.pdf' })).toContain('The pump is grey.');
    expect(await mcp.text('search', { query: 'quokka', tags: ['hr'] })).not.toContain('quokka');
    expect(await mcp.text('ls')).not.toContain('hr/');
    await mcp.failure('get', { filename: 'hr/pay.txt' });
    await expect(mcp.result('api')).rejects.toMatchObject({ code: -32602 });
  });

  test.each([
    ['show', (size: number) => ({ html: 'a'.repeat(size) }), 200_000],
    ['show', (size: number) => ({ html: 'a', title: 'a'.repeat(size) }), 200],
    ['ask', (size: number) => ({ options: ['a', 'a'.repeat(size)] }), 200],
    ['ask', (size: number) => ({ options: Array(size).fill('a') }), 4],
    ['search', (size: number) => ({ query: 'a', tags: Array(size).fill('a') }), 50],
  ])('holds the arguments of %s to their limit (%#)', async (name, sized, limit) => {
    const mcp = await as('nobody', '/mcp/lobby');
    await mcp.text(name, sized(limit));
    expect(await mcp.failure(name, sized(limit + 1))).toContain(String(limit));
  });

  test('holds an API token to its contexts and tags, until it is revoked', async () => {
    const json = { username: 'bot', contexts: ['office'], tags: ['legal'] };
    const { token, _id } = (await admin.post('/apiTokens', { json })).body;
    const mcp = await client(`/mcp/office?token=${token}`, {}, '1.x').connect();
    expect((await mcp.client.listTools()).tools[0].description).toContain('Office papers.');
    expect(await mcp.text('ls')).toBe('legal/');
    expect(await mcp.text('prompt', { query: 'inspected' })).toMatch(/^(?!.*quokka).*narwhal/);
    expect((await rpc(api.with(bearer(token)), '/mcp/lobby')).status).toBe(403);

    await admin.patch(`/apiTokens/${_id}`, { json: { revoked: true } });
    const reply = await rpc(api.with(bearer(token)), '/mcp/office');
    expect(reply.status).toBe(401);
    expect(challengeOf(reply)).toMatch(/resource\/mcp\/office", .*error="invalid_token"/);
  });

  test('takes client credentials', async () => {
    const authProvider = new ClientCredentialsProvider({
      clientId: 'staff',
      clientSecret: passwordOf('staff'),
      expectedIssuer: api.url,
    });
    const mcp = await client('/mcp/office', { authProvider }).connect();
    expect(await mcp.text('tags')).toBe('hr (1)');
    const holder = api.with(bearer(authProvider.tokens()!.access_token));
    expect((await rpc(holder, '/mcp')).body.error.message).toBe(ONLY_OFFICE);
  });

  test('takes a token for the whole library too', async () => {
    const app = await OAuthApp.register(api, await sessionOf(api, basicOf('staff')));
    const { access_token } = await app.tokens({ resource: `${api.url}/mcp` });
    expect((await rpc(api.with(bearer(access_token)), '/mcp/office')).status).toBe(200);
  });

  test('refuses a user without the agent, and knows no other name', async () => {
    expect((await rpc(api.with(headersOf.visitor!), '/mcp/office')).status).toBe(403);
    expect(await rpc(api, '/mcp/none')).toMatchObject({ status: 404, body: { jsonrpc: '2.0' } });
  });

  test('gives an admin the REST reference', async () => {
    const mcp = await as('admin', '/mcp/default');
    expect(await mcp.toolNames()).toEqual([...AGENT_TOOLS, 'api']);
    expect(await mcp.text('api')).toContain('GET /api/search: Search the library');
    const { paths } = (await api.get('/openapi.json')).body;
    expect(await mcp.call('api', { path: '/api/search' })).toEqual(paths['/api/search']);
    expect(await mcp.failure('api', { path: '/nowhere' })).toContain('no route');
  });
});

describe('the transport', () => {
  test('advertises /mcp as endpoint and resource, and never redirects', async () => {
    const url = `${api.url}/mcp`;
    expect((await api.get('/api/config')).body.mcp_url).toBe(url);
    expect((await api.get('/api/skill.md')).body).toContain(url);
    expect((await api.get('/.well-known/oauth-protected-resource/mcp')).body.resource).toBe(url);
    const app = await OAuthApp.register(api, await sessionOf(api, basicOf('visitor')));
    const { access_token } = await app.tokens({ resource: url, scope: 'personal_knowledge:write' });
    const call = { name: 'list_items', arguments: { type: 'note' } };
    for (const path of ['/mcp', '/mcp/']) {
      expect(await rpc(api.with(bearer(access_token)), path, 'tools/call', call)).toMatchObject({
        status: 200,
        body: { result: { structuredContent: { items: expect.any(Array) } } },
      });
    }
  });

  test('challenges a bad token even on a read', async () => {
    const reply = await rpc(api.with(bearer('expired')), '/mcp/');
    expect(reply.status).toBe(401);
    expect(challengeOf(reply)).toMatch(/^Bearer .*resource\/mcp", .*error="invalid_token"/);
  });

  test('is answered by any gateway, request by request', async () => {
    const gateways = [api.url, (await services.addGateway()).url];
    let turn = 0;
    const inTurn: typeof fetch = (_url, init) => fetch(`${gateways[turn++ % 2]}/mcp`, init);
    for (const sdk of SDKS) {
      const mcp = await client('/mcp', { fetch: inTurn, headers: headersOf.staff }, sdk).connect();
      const found = await Promise.all(gateways.map(() => byWords(mcp, 'quokka')));
      expect(found).toEqual([[ids.hr], [ids.hr]]);
    }
  }, 60_000);

  test.each(['/mcp', '/mcp/default/', '/%6dcp'])('at %s, refuses other sites', async (path) => {
    const from = async (origin: string) => (await rpc(api.with({ origin }), path)).status;
    const origins = [api.url, LISTED_ORIGIN, 'https://other.example', 'null', 'http://localhost:1'];
    expect(await Promise.all(origins.map(from))).toEqual([200, 200, 403, 403, 403]);
  });

  test("lets a listed origin send the protocol's headers", async () => {
    const { headers } = await api.send('OPTIONS', '/mcp', { headers: { origin: LISTED_ORIGIN } });
    expect(headers.get('access-control-allow-origin')).toBe(LISTED_ORIGIN);
    expect(headers.get('access-control-allow-headers')).toMatch(/MCP-Protocol-Version.*Mcp-Name/);
  });

  const ping = { jsonrpc: '2.0', id: 1, method: 'ping' };
  const cancel = { jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: 1 } };
  test.each([
    ['broken JSON', '{"jsonrpc":', 400, -32700],
    ['no message', '{"hello":1}', 400, -32600],
    ['an empty batch', '[]', 400, -32600],
    ['a long batch', JSON.stringify(Array(11).fill(ping)), 400, -32600],
    ['a batch that cancels itself', JSON.stringify([ping, cancel]), 400, -32600],
    ['over 1 MiB', JSON.stringify({ ...ping, params: { a: 'a'.repeat(2 ** 20) } }), 413, -32600],
    ['an unknown method', JSON.stringify({ ...ping, method: 'none' }), 200, -32601],
  ])('answers %s with a JSON-RPC error', async (_name, body, status, code) => {
    const reply = await api.post('/mcp', { body, headers: { 'content-type': 'application/json' } });
    expect(reply).toMatchObject({ status, body: { jsonrpc: '2.0', error: { code } } });
  });

  test('answers each request of a batch', async () => {
    const { body } = await api.post('/mcp', { json: [ping, { ...ping, id: 2 }] });
    expect(body).toEqual([1, 2].map((id) => ({ jsonrpc: '2.0', id, result: {} })));
  });

  test.each(['GET', 'DELETE'])('has no session to %s', async (method) => {
    const reply = await api.send(method, '/mcp', { headers: { accept: 'text/event-stream' } });
    expect([reply.status, reply.headers.get('allow')]).toEqual([405, 'POST']);
  });

  test('passes the conformance scenarios that need no fixture', async () => {
    const generic = [
      ...['server-initialize', 'ping', 'logging-set-level', 'completion-complete'],
      ...['tools-list', 'resources-list', 'prompts-list', 'dns-rebinding-protection'],
    ];
    const folder = makeTempFolder();
    const program = resolve('node_modules/@modelcontextprotocol/conformance/dist/index.js');
    const command = [program, 'server', '--url', `${api.url}/mcp`, '--output-dir', folder];
    // It exits with 1, since the other scenarios call its own sample tools.
    await promisify(execFile)(process.execPath, command).catch(() => undefined);
    const statusesOf = (scenario: string) => {
      const run = readdirSync(folder).find((name) => name.startsWith(`server-${scenario}-`))!;
      const checks = JSON.parse(readFileSync(join(folder, run, 'checks.json'), 'utf8'));
      return [scenario, ...new Set(checks.map(({ status }: any) => status))];
    };
    expect(generic.map(statusesOf)).toEqual(generic.map((scenario) => [scenario, 'SUCCESS']));
    await removeFolder(folder);
  }, 60_000);
});
