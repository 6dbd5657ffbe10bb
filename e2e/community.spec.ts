import { eventually, startSiteServer, type SiteServer } from '#testing';
import { addUser, basicOf, sessionOf, tokenOf } from './support/accounts.js';
import { bearer, type Api } from './support/api.js';
import { upload } from './support/documents.js';
import { NO_LIMITS, OAuthApp, inDatabase } from './support/oauth.js';
import {
  ADMIN_PASSWORD,
  LIBRARY_SERVICES,
  startServices,
  type Services,
} from './support/services.js';

const NOTES = '/api/me/personal-knowledge/notes';
const SCRIPT = '<script>alert(1)</script>';
const WRITES_PER_MINUTE = 60;
const FIVE_MB = 5 * 2 ** 20;

let services: Services, images: SiteServer, unlisted: SiteServer, guarded: SiteServer;
let api: Api, admin: Api, moderator: Api, reader: Api, author: Api;
let users = 0;

async function userNamed(name: string, fields: object = {}) {
  await addUser(admin, name, { roles: ['user'], ...fields });
  return api.with(await tokenOf(api, basicOf(name)));
}

beforeAll(async () => {
  images = await startSiteServer();
  unlisted = await startSiteServer();
  guarded = await startSiteServer();
  services = await startServices(
    {
      ...NO_LIMITS,
      ALMANAC_IMAGE_HOSTS: `${images.host},${guarded.host}`,
      ALMANAC_FETCH_ALLOW: `${images.host},${unlisted.host}`,
      ALMANAC_USER_WRITES_PER_MINUTE: String(WRITES_PER_MINUTE),
    },
    LIBRARY_SERVICES,
  );
  api = services.api;
  admin = await api.asAdmin(ADMIN_PASSWORD);
  moderator = await userNamed('moderator', { roles: ['moderator'] });
  reader = await userNamed('reader');
}, 180_000);

beforeEach(async () => {
  author = await userNamed(`author${++users}`);
});

afterAll(async () => {
  await services?.dispose();
  await Promise.all([images, unlisted, guarded].map((site) => site?.close()));
});

const soon = (check: () => Promise<void>) => eventually(check, { timeoutMs: 40_000 });
const statusOf = async (reply: Promise<{ status: number }>) => (await reply).status;
const idsOf = (items: { id: string }[]) => items.map(({ id }) => id);
const tags = async (as = api) => (await as.get('/api/tags')).body.map(({ tag }: any) => tag);
const related = async (id: string, as = api) =>
  idsOf((await as.get(`/api/posts/${id}/related?k=20`)).body.results);
const decide = ({ id, version }: any, decision: string, reason?: string) =>
  moderator.post(`/api/posts/${id}/moderate`, { json: { decision, version, reason } });

async function draft(json: object = {}, by = author) {
  const reply = await by.post('/api/posts', { json: { title: 'A post', body: 'Text.', ...json } });
  expect(reply).toMatchObject({ status: 201, body: { state: 'draft', published_at: null } });
  return reply.body;
}

async function approve({ id }: any, by = author) {
  const reply = await decide((await by.post(`/api/posts/${id}/submit`)).body, 'approve');
  expect(reply.body.state).toBe('published');
  return reply.body;
}

const publish = async (json: object = {}, by = author) => approve(await draft(json, by), by);

describe('posts', () => {
  test('are seen by others only from submission (moderators) and approval (everyone)', async () => {
    const post = await draft({ title: 'Søren’s café', body: 'On *sourdough*.', tags: ['Bread'] });
    expect(post.slug).toBe('sorens-cafe');
    const seenBy = () =>
      Promise.all(
        [author, moderator, reader, api].map((as) => statusOf(as.get(`/api/posts/${post.slug}`))),
      );
    expect(await seenBy()).toEqual([200, 404, 404, 404]);
    expect(idsOf((await author.get('/api/me/posts?state=draft')).body.items)).toEqual([post.id]);

    await author.post(`/api/posts/${post.id}/submit`);
    expect(await seenBy()).toEqual([200, 200, 404, 404]);
    expect(idsOf((await moderator.get('/api/moderation/posts')).body.items)).toEqual([post.id]);
    expect((await author.get('/api/posts')).body).toEqual({
      items: [],
      total: 0,
      limit: 20,
      offset: 0,
    });
    expect(await tags(admin)).not.toContain('bread');
    expect(await admin.idsFor('sourdough')).toEqual([]);

    await decide(post, 'approve');
    expect(await seenBy()).toEqual([200, 200, 200, 200]);
    expect((await api.get('/api/posts?tag=Bread')).body.items).toEqual([
      {
        id: post.id,
        slug: post.slug,
        title: 'Søren’s café',
        summary: 'On sourdough.',
        author: { name: `author${users}` },
        tags: ['bread'],
        state: 'published',
        comment_count: 0,
        created_at: post.created_at,
        published_at: expect.any(String),
      },
    ]);
    await soon(async () => expect(await api.idsFor('sourdough')).toEqual([post.id]));
    const [{ api_url }] = await api.search('sourdough', { types: 'post' });
    expect((await api.get(api_url)).body.body_html).toBe('<p>On <em>sourdough</em>.</p>\n');
    expect(await statusOf(reader.patch(api_url, { json: { title: 'Mine' } }))).toBe(403);
    expect(await statusOf(reader.delete(api_url))).toBe(403);
  });

  test('are paged and sorted, and two of one title get two slugs', async () => {
    const [first, second] = [await publish({ tags: ['pair'] }), await publish({ tags: ['pair'] })];
    expect(second.slug).not.toBe(first.slug);
    const page = async (query: string) => (await api.get(`/api/posts?tag=pair&${query}`)).body;
    expect(idsOf((await page('')).items)).toEqual([second.id, first.id]);
    expect(await page('sort=oldest&limit=1&offset=1')).toMatchObject({
      items: [{ id: second.id }],
      total: 2,
    });
    expect((await page('limit=101')).code).toBe('invalid_input');
  });

  test('cannot be approved in a version that the moderator did not read', async () => {
    const { id } = await draft();
    const read = (await author.post(`/api/posts/${id}/submit`)).body;
    await author.patch(`/api/posts/${id}`, { json: { content: 'Swapped.' } });
    const swapped = (await author.post(`/api/posts/${id}/submit`)).body;
    expect(await statusOf(decide(read, 'approve'))).toBe(409);
    expect(await statusOf(decide({ id }, 'approve'))).toBe(400);
    expect(await statusOf(decide(swapped, 'reject'))).toBe(400);
    await decide(swapped, 'reject', 'Too short.');
    const { body } = await author.get(`/api/posts/${id}`);
    expect(body).toMatchObject({ state: 'rejected', rejection_reason: 'Too short.' });
    expect(await statusOf(author.post(`/api/posts/${id}/submit`))).toBe(409);
    expect(await statusOf(api.get(`/api/posts/${id}`))).toBe(404);
  });

  test('leave search, tags and related items when edited, taken down or deleted', async () => {
    const anchor = await publish({ body: 'Bees make honey in a hive.' });
    let post = await publish({ title: 'Bees', body: 'A beekeeper lifts a frame.', tags: ['hive'] });
    const found = async (word: string, tag: string) => [
      (await api.idsFor(word)).includes(post.id),
      (await tags()).includes(tag),
      (await related(anchor.id)).includes(post.id),
    ];
    const [everywhere, nowhere] = [Array(3).fill(true), Array(3).fill(false)];
    await soon(async () => expect(await found('beekeeper', 'hive')).toEqual(everywhere));
    const path = `/api/posts/${post.id}`;
    expect((await author.patch(path, { json: { title: 'Bees' } })).body.state).toBe('published');

    await author.patch(path, { json: { title: 'Wax', body_markdown: 'Propolis.', tags: ['wax'] } });
    await soon(async () => expect(await found('beekeeper', 'hive')).toEqual(nowhere));
    expect(await found('propolis', 'wax')).toEqual(nowhere);
    post = await approve(post);
    expect(post.slug).toBe('bees');
    await soon(async () => expect(await found('propolis', 'wax')).toEqual(everywhere));

    await decide(post, 'reject', 'Off topic.');
    await soon(async () => expect(await found('propolis', 'wax')).toEqual(nowhere));
    await author.patch(path, { json: { summary: 'Now on topic.' } });
    await approve(post);
    await soon(async () => expect(await found('propolis', 'wax')).toEqual(everywhere));
    expect(await statusOf(author.delete(path))).toBe(204);
    await soon(async () => expect(await found('propolis', 'wax')).toEqual(nowhere));
  }, 120_000);

  test('keep script as text in a title or tag, and drop it from a body', async () => {
    const body = `Hi ${SCRIPT}\`${SCRIPT}\` ![a](${unlisted.url}/a) <img src="${images.url}/a" onerror="x">`;
    const { id, slug } = await publish({ title: SCRIPT, tags: [SCRIPT], body });
    const post = (await api.get(`/api/posts/${id}`)).body;
    expect(slug).toBe('script-alert-1-script');
    expect(post).toMatchObject({ title: SCRIPT, tags: [SCRIPT] });
    expect(post.body_markdown).toBeUndefined();
    expect(post.body_html).toContain('<code>&lt;script&gt;');
    expect(post.body_html).toContain(`<img src="${images.url}/a"`);
    expect(post.body_html).not.toMatch(new RegExp(`<script|onerror|${unlisted.host}/`));
    const preview = await author.post('/api/posts/preview', { json: { body } });
    const comment = await author.post('/api/comments', {
      json: { item_type: 'post', item_id: id, body },
    });
    expect([preview.body.body_html, comment.body.body_html]).toEqual([
      post.body_html,
      post.body_html,
    ]);
  });

  test.each([
    [{ body: undefined }, 'body: is required'],
    [{ content: 'Other.' }, 'only one of'],
    [{ body: 'a'.repeat(50_001) }, 'at most 50000'],
    [{ body: `${'>'.repeat(99)} a` }, 'nested too deeply'],
    [{ attachments: [{ type: 'link', url: 'javascript:alert(1)' }] }, 'must begin with http'],
  ])('refuse bad input (%#)', async (fields, cause) => {
    const reply = await author.post('/api/posts', { json: { title: 'A', body: 'B', ...fields } });
    expect(reply.body.detail).toContain(cause);
    expect((await author.get('/api/me/posts')).body.total).toBe(0);
  });

  test('take attachments within the host, type and size rules', async () => {
    const methods = new Set<string | undefined>();
    const serve = (path: string, status: number, headers: object) => {
      images.route(path, (request, response) => {
        methods.add(request.method);
        response.writeHead(status, { ...headers }).end();
      });
      return images.url + path;
    };
    const image = (path: string, type: string, length: number) =>
      serve(path, 200, { 'content-type': type, 'content-length': length });
    const moved = serve('/moved', 302, { location: image('/full', 'image/png', FIVE_MB) });
    const { attachments } = await draft({
      attachments: [
        { type: 'image', url: moved },
        { type: 'video', url: 'https://vimeo.com/12' },
        { type: 'link', url: `${unlisted.url}/page`, title: 'A page' },
      ],
    });
    expect(attachments).toEqual([
      { type: 'image', url: moved, content_type: 'image/png', size: FIVE_MB },
      {
        type: 'video',
        url: 'https://vimeo.com/12',
        embed_url: 'https://player.vimeo.com/video/12',
      },
      { type: 'link', url: `${unlisted.url}/page`, title: 'A page' },
    ]);

    const refusal = async (url: string, type = 'image') => {
      const json = { title: 'A', body: 'B', attachments: [{ type, url }] };
      return (await author.post('/api/posts', { json })).body;
    };
    for (const [url, cause] of [
      [image('/large', 'image/png', FIVE_MB + 1), 'larger than 5 MB'],
      [image('/drawing', 'image/svg+xml', 9), 'is not a PNG'],
      [serve('/endless', 200, { 'content-type': 'image/png' }), 'does not state its size'],
      [`${images.url}/absent`, '404'],
      [`${unlisted.url}/a`, 'may come only from'],
      [serve('/away', 302, { location: `${unlisted.url}/a` }), 'may come only from'],
    ] as const) {
      expect((await refusal(url)).detail).toContain(cause);
    }
    expect((await refusal(`${guarded.url}/a`)).code).toBe('blocked_address');
    expect((await refusal(`${images.url}/full`, 'video')).detail).toContain('YouTube or Vimeo');
    expect([...methods]).toEqual(['HEAD']);
    expect([...unlisted.requests, ...guarded.requests]).toEqual([]);
  });
});

describe('comments', () => {
  const comment = (as: Api, item_type: string, item_id: string, more: object = {}) =>
    as.post('/api/comments', { json: { item_type, item_id, body: 'Well said.', ...more } });
  const thread = (type: string, id: string) =>
    api.get(`/api/comments?item_type=${type}&item_id=${id}`);

  test('are replied to, edited, counted and deleted, and go with their post', async () => {
    const post = await publish();
    const first = (await comment(reader, 'post', post.slug)).body;
    const reply = (await comment(author, 'post', post.id, { parent_id: first.id })).body;
    const other = await publish();
    expect(await statusOf(comment(author, 'post', other.id, { parent_id: first.id }))).toBe(404);
    expect(await statusOf(comment(author, 'post', post.id, { body: 'a'.repeat(5001) }))).toBe(400);

    const json = { body: 'Changed.' };
    expect(await statusOf(moderator.patch(`/api/comments/${reply.id}`, { json }))).toBe(403);
    await author.patch(`/api/comments/${reply.id}`, { json });
    expect(await statusOf(author.delete(`/api/comments/${first.id}`))).toBe(403);
    expect(await statusOf(moderator.delete(`/api/comments/${first.id}`))).toBe(204);
    expect((await thread('post', post.id)).body).toMatchObject({
      comment_count: 1,
      items: [
        { id: first.id, deleted: true, author: null, body_html: '' },
        { id: reply.id, parent_id: first.id, body_html: '<p>Changed.</p>\n' },
      ],
    });
    expect((await api.get(`/api/posts/${post.id}`)).body.comment_count).toBe(1);

    await author.delete(`/api/posts/${post.id}`);
    expect(await statusOf(thread('post', post.id))).toBe(404);
    expect(await statusOf(reader.post(`/api/comments/${reply.id}/react`))).toBe(404);
  });

  test('are refused on a draft or a private document, even to those who can read it', async () => {
    expect(await statusOf(comment(author, 'post', (await draft()).id))).toBe(404);
    const id = await upload(admin, 'budget.txt', 'The budget is secret.', { tags: ['board'] });
    expect(await statusOf(comment(admin, 'document', id))).toBe(404);
    await admin.patch(`/docs.files/${id}`, { json: { tags: ['public'] } });
    expect(await statusOf(comment(reader, 'document', id))).toBe(201);
    await admin.patch(`/docs.files/${id}`, { json: { tags: ['board'] } });
    expect(await statusOf(thread('document', id))).toBe(404);
    expect(await statusOf(comment(reader, 'video', 'absent'))).toBe(404);
  });

  test("do not pass to a new page that takes a deleted one's slug", async () => {
    const write = () =>
      admin.put('/api/knowledge/tides', { json: { title: 'Tides', content: 'The sea.' } });
    await write();
    await comment(reader, 'knowledge', 'tides');
    expect((await thread('knowledge', 'tides')).body.total).toBe(1);
    await admin.delete('/api/knowledge/tides');
    expect(await statusOf(thread('knowledge', 'tides'))).toBe(404);
    await write();
    expect((await thread('knowledge', 'tides')).body.total).toBe(0);
  });

  test('take each reaction once a user, and only others add to reputation', async () => {
    const post = await publish();
    const reputation = async (id = post.id) =>
      (await api.get(`/api/posts/${id}`)).body.author.reputation;
    const path = `/api/comments/${(await comment(author, 'post', post.id)).body.id}/react`;
    await author.post(path);
    expect(await reputation()).toBe(10);
    await Promise.all([1, 2, 3].map(() => reader.post(path, { json: { reaction: 'like' } })));
    const { body } = await reader.post(path, { json: { reaction: 'funny' } });
    expect(body.reactions).toEqual({ like: 2, love: 0, insightful: 0, funny: 1 });
    expect(await reputation()).toBe(11);
    expect((await reader.delete(`${path}?reaction=like`)).body.my_reactions).toEqual(['funny']);
    expect(await reputation((await publish({}, moderator)).id)).toBe(0);
  });

  test('are limited for each user', async () => {
    const { id } = await publish();
    const burst = Array.from({ length: WRITES_PER_MINUTE + 1 }, () => comment(author, 'post', id));
    const refused = (await Promise.all(burst)).filter(({ status }) => status !== 201);
    expect(refused.map(({ status }) => status)).toEqual([429]);
    expect(Number(refused[0]!.headers.get('retry-after'))).toBeGreaterThan(0);
    expect(await statusOf(comment(reader, 'post', id))).toBe(201);
  });
});

describe('personal notes', () => {
  test('are written, replaced, listed and deleted, and search follows', async () => {
    const put = (content: string, as = author) => as.put(`${NOTES}/to-do`, { json: { content } });
    expect(await put('Buy quinces.')).toMatchObject({ status: 201, body: { title: 'to do' } });
    expect(await statusOf(put('Their own.', reader))).toBe(201);
    await soon(async () => expect(await author.idsFor('quinces')).toEqual(['to-do']));
    expect(await statusOf(put('Buy medlars.'))).toBe(200);
    await soon(async () => expect(await author.idsFor('medlars')).toEqual(['to-do']));
    expect(await author.idsFor('quinces')).toEqual([]);
    const [{ api_url }] = await author.search('medlars', { types: 'note', agent: 'true' });
    expect((await author.get(api_url)).body.content).toBe('Buy medlars.');
    expect((await author.get(NOTES)).body).toMatchObject({ items: [{ slug: 'to-do' }], total: 1 });

    expect(await statusOf(author.delete(api_url))).toBe(204);
    await soon(async () => expect(await author.idsFor('medlars')).toEqual([]));
    expect(await statusOf(author.get(api_url))).toBe(404);
    expect((await reader.get(api_url)).body.content).toBe('Their own.');
    for (const slug of ['Upper', 'a--b', '..%2Fa', 'a'.repeat(81)]) {
      expect(await statusOf(author.put(`${NOTES}/${slug}`, { json: { body: 'A' } }))).toBe(400);
    }
  }, 120_000);

  test('are found by their owner and by nobody else', async () => {
    const name = `author${users}`;
    const post = await publish({ body: 'Otters hold hands as they sleep.' });
    const unfinished = await draft();
    const json = { body: 'My zebrawood otter carving.', tags: ['public', 'carving'] };
    await author.put(`${NOTES}/otters`, { json });
    await admin.put(`${NOTES}/own`, { json: { body: 'A rosewood bowl.' } });
    await soon(async () => {
      expect(await related(post.id, author)).toContain('otters');
      expect(await admin.idsFor('rosewood')).toEqual(['own']);
    });
    expect(idsOf((await author.get(`${NOTES}/otters/related`)).body.results)).toContain(post.id);
    expect(await tags(author)).not.toContain('carving');

    const app = await OAuthApp.register(api, await sessionOf(api, basicOf(name)));
    const scoped = async (scope: string) =>
      api.with(bearer((await app.tokens({ scope })).access_token));
    expect(await (await scoped('personal_knowledge:write')).idsFor('zebrawood')).toEqual([
      'otters',
    ]);

    const { accountId } = await inDatabase(services, (db) =>
      db.collection<any>('logins').findOne({ _id: name }),
    );
    const imitations = [accountId, `owner-${Buffer.from(accountId).toString('hex')}`, name];
    const token = await admin.post('/apiTokens', { json: { username: name, tags: imitations } });
    const expectBlind = async (as: Api) => {
      const replies = await Promise.all([
        as.get('/api/search?q=zebrawood+otter+carving&limit=100'),
        as.get('/api/search?q=zebrawood&types=note&hybrid=false'),
        as.get(`/api/posts/${post.id}/related?k=20`),
        as.get('/textSegments/_aggrs/search?prompt=zebrawood+otter'),
        as.get('/textSegments?pagesize=1000'),
        as.get('/api/tags'),
      ]);
      expect(replies.map(({ status }) => status)).toEqual(replies.map(() => 200));
      const seen = JSON.stringify(replies.map(({ body }) => body.results ?? body));
      expect(seen).not.toMatch(/zebrawood|carving/);
      expect(await statusOf(as.get(`${NOTES}/otters`))).toBeGreaterThanOrEqual(401);
    };
    for (const as of [
      api,
      admin,
      await userNamed('imitator', { tags: imitations }),
      await scoped('read posts:write sources:write data'),
      api.with(bearer(token.body.token)),
    ]) {
      await expectBlind(as);
    }

    await admin.delete(`/users/${name}`);
    const namesake = await userNamed(name);
    await expectBlind(namesake);
    expect((await namesake.get(NOTES)).body.total).toBe(0);
    expect((await namesake.get('/api/me/posts')).body.total).toBe(0);
    expect(await statusOf(namesake.get(`/api/posts/${unfinished.id}`))).toBe(404);
    expect(await statusOf(namesake.delete(`/api/posts/${post.id}`))).toBe(403);
  }, 120_000);
});
