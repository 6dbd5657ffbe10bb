import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseAtomFeed } from 'feedsmith';
import type { Browser } from 'playwright-core';
import { markdownLinks } from '#markdown';
import {
  canUseChromium,
  eventually,
  launchChromium,
  makeTempFolder,
  removeFolder,
  startSiteServer,
  type SiteServer,
} from '#testing';
import type { Api } from './support/api.js';
import { commandsIn } from './support/commands.js';
import { addDocument } from './support/documents.js';
import {
  ADMIN_PASSWORD,
  LIBRARY_SERVICES,
  startServices,
  type Services,
} from './support/services.js';
import { article, PIZZA, SOURDOUGH, TELESCOPES } from './support/texts.js';

const SCRIPT = '</title><script>alert(1)</script><img src=x onerror=alert(2)>';
const SECTIONS = ['knowledge', 'essays', 'digests', 'personas'];
const folder = makeTempFolder();
let site: SiteServer, services: Services, api: Api, admin: Api;
let pages: string[];

const read = async (path: string) => (await api.get(path)).body;
const column = (items: any[], name: string) => items.map((item) => item[name]);

function almanac(...args: string[]) {
  const env = { ALMANAC_PORT: services.env.ALMANAC_PORT, ALMANAC_ADMIN_PASSWORD: ADMIN_PASSWORD };
  return commandsIn(folder).almanac(args, env).ended;
}

async function put(path: string, json: object) {
  const reply = await admin.put(`/api/${path}`, { json: { title: 'A', content: 'B.', ...json } });
  expect([200, 201]).toContain(reply.status);
  return reply.body;
}

function indexed() {
  const check = async () => expect((await admin.get('/api/dashboard/health')).body.pending).toBe(0);
  return eventually(check, { timeoutMs: 90_000 });
}

beforeAll(async () => {
  site = await startSiteServer();
  services = await startServices(
    { ALMANAC_FETCH_ALLOW: site.host, ALMANAC_IMAGE_HOSTS: site.host, ALMANAC_DIGEST_TIME: 'off' },
    LIBRARY_SERVICES,
  );
  api = services.api;
  admin = await api.asAdmin(ADMIN_PASSWORD);
  pages = await Promise.all(
    Object.entries({ SOURDOUGH, PIZZA, TELESCOPES }).map(([name, text]) => {
      site.page(`/${name}`, article(name, text));
      return admin.submit(`${site.url}/${name}`);
    }),
  );
  expect(await almanac('import', resolve('examples'))).toMatchObject({ code: 0 });
  await indexed();
}, 240_000);

afterAll(async () => {
  await Promise.all([services?.dispose(), site?.close()]);
  removeFolder(folder);
});

/** Every path of this instance in a reply, whether it is a field or a link in Markdown. */
function pathsIn(value: unknown): string[] {
  if (typeof value === 'object') return Object.values(value ?? {}).flatMap(pathsIn);
  if (typeof value !== 'string') return [];
  const urls = [value, ...column(markdownLinks(value), 'url')];
  return urls.filter((url) => url.startsWith('/')).map((url) => url.replace(/#.*/, ''));
}

test('an agent that starts at /api/latest reaches every type, and no dead link', async () => {
  const post = (await admin.post('/api/posts', { json: { title: 'Ovens', body: 'Hot.' } })).body;
  const { version } = (await admin.post(`/api/posts/${post.id}/submit`)).body;
  await admin.post(`/api/posts/${post.id}/moderate`, { json: { decision: 'approve', version } });
  await put('essays/unfinished', { draft: true });
  await put('essays/links', {
    content: `[Live](/posts/ovens), [gone](/videos/wp_0), [draft](/essays/unfinished), [full](${api.url}/knowledge/rag).`,
  });
  await indexed();
  expect((await read('/api/essays/links?agent=true')).content).toBe(
    '[Live](/api/posts/ovens), gone, draft, [full](/api/knowledge/rag?agent=true).',
  );

  const met = new Set(['/api/latest?agent=true']);
  for (const path of met) {
    // `api` holds each reply to /openapi.json.
    const { status, body } = await api.get(path);
    expect({ path, status }).toEqual({ path: expect.stringMatching(/^\/api\//), status: 200 });
    for (const next of pathsIn(body)) met.add(next);
    if (/^\/api\/\w+\/[\w-]+\?agent=true$/.test(path)) met.add(path.replace('?', '/related?'));
  }
  const listed = await Promise.all(SECTIONS.map((name) => read(`/api/${name}?agent=true`)));
  expect([...met]).toEqual(
    expect.arrayContaining([
      ...column(listed.flat(), 'api_url'),
      ...pages.map((id) => `/api/videos/${id}?agent=true`),
      '/api/posts/ovens',
      '/api/essays/links/thumbnail',
      '/api/personas/modelfiles/careful-sceptic/coach/sl',
    ]),
  );
}, 120_000);

test('posts and notes give an agent API links too', async () => {
  const json = {
    title: 'Linked',
    body: '[RAG](/knowledge/rag?a=1&b=2 "href=") `<a href="/videos/x">`',
  };
  const note = '/api/me/personal-knowledge/notes/linked';
  await Promise.all([admin.post('/api/posts', { json }), admin.put(note, { json })]);
  for (const path of ['/api/posts/linked', note]) {
    const plain = (await admin.get(path)).body.body_html;
    expect(plain).toContain('href="/knowledge/rag?a=1&amp;b=2"');
    expect((await admin.get(`${path}?agent=true`)).body.body_html).toBe(
      plain.replace('/knowledge/rag?', '/api/knowledge/rag?agent=true&amp;'),
    );
  }
  await admin.delete(note);
});

test('the briefing has the newest digest in full, three essays and the counts', async () => {
  await put('essays/old', { date: '2001-01-01' });
  await put('digests/2001-01-01', {});
  const latest = await read('/api/latest');
  expect(latest.digest.content).toContain('[embeddings](/knowledge/embeddings)');
  expect(latest.essays).toEqual((await read('/api/essays')).slice(0, 3));
  expect(column(latest.essays, 'slug')).not.toContain('old');
  expect(latest.stats).toEqual({ total_videos: 3, knowledge_concepts: 11, essays: 4, digests: 2 });
  expect(await read('/api/brief')).toEqual(latest);
  expect(column(await read('/api/digests?since=2001-01-02'), 'date')).toEqual([latest.digest.date]);
});

test('the feed has images from the listed hosts alone', async () => {
  await put('digests/2001-01-01', {
    content: `![](${site.url}/own.png) ![](https://i.imgur.com/other.png)`,
  });
  expect((await read('/api/digests/feed.atom')).match(/\w+\.png/g)).toEqual(['own.png']);
});

test('the feed holds the newest 30 digests', async () => {
  const days = Array.from(
    { length: 31 },
    (_, day) => `2099-01-${String(day + 1).padStart(2, '0')}`,
  );
  await Promise.all(days.map((day) => put(`digests/${day}`, { title: day, content: 'News.' })));
  const { entries } = parseAtomFeed(await read('/api/digests/feed.atom'));
  await Promise.all(days.map((day) => admin.delete(`/api/digests/${day}`)));
  expect(entries!.map(({ id }) => id!.slice(-10))).toEqual(days.slice(1).toReversed());
});

test('confidence counts the different sources in the library that a concept links to', async () => {
  const [first, second] = pages.map((id) => `/videos/${id}`);
  const found = [];
  for (const urls of [
    ['/videos/wp_0', '/knowledge/rag', `${site.url}/never-added`],
    [first, `${first}?t=9`, `${site.url}/SOURDOUGH`, second],
    [first, second, `${site.url}/TELESCOPES#mirrors`],
  ]) {
    const content = urls.map((url) => `[source](${url})`).join(' ');
    const { confidence, source_count } = await put('knowledge/cited', { content });
    found.push(`${confidence} ${source_count}`);
  }
  expect(found).toEqual(['low 0', 'medium 2', 'high 3']);
});

test('the page of a document or a note is a link to an item', async () => {
  const id = await addDocument(admin, 'rota.txt', 'The night watch begins at ten.', {
    tags: ['public'],
  });
  const content = `[Rota](/documents/${id}#page=1)`;
  expect((await put('knowledge/cited', { content })).source_count).toBe(1);
  expect((await read('/api/knowledge/cited?agent=true')).content).toBe(
    `[Rota](/docs.files/${id}#page=1)`,
  );
  await put('digests/2001-01-01', { content: `[Rota](/docs.files/${id})` });
  expect(await read('/api/digests/feed.atom')).toContain(`${api.url}/documents/${id}`);
  await admin.delete(`/docs.files/${id}`);

  const note = '/api/me/personal-knowledge/notes/itself';
  await admin.put(note, { json: { body: '[Here](/notes/itself)' } });
  expect((await admin.get(`${note}?agent=true`)).body.content).toBe(`[Here](${note})`);
  await admin.delete(note);
}, 120_000);

test('a source that is deleted no longer counts', async () => {
  site.page(
    '/gone',
    article('Gone', ['This page about the harbour will soon be deleted from the library again.']),
  );
  const id = await admin.submit(`${site.url}/gone`);
  await admin.settled(id);
  expect((await put('knowledge/cited', { content: `[Gone](/videos/${id})` })).source_count).toBe(1);
  await admin.delete(`/api/sources/${id}`);
  await eventually(async () => expect((await read('/api/knowledge/cited')).source_count).toBe(0));
});

test('a limited graph keeps its focus, and has no edge to what it left out', async () => {
  const whole = await read('/api/graph/data');
  const { nodes, edges, total } = await read('/api/graph/data?limit=2&focus=idempotence');
  expect(total).toBe(whole.nodes.length);
  expect(column(nodes, 'id')).toContain('idempotence');
  expect(edges.map(({ from, to }: any) => [from, to].sort())).toEqual([column(nodes, 'id').sort()]);
});

test('an edit or a deletion shows in search, tags, related items and the graph', async () => {
  async function traces() {
    await indexed();
    const { nodes, edges } = await read('/api/graph/data');
    const nearest = async (id?: string) => (await read(`/api/videos/${id}/related?k=2`)).results;
    const near = async (id?: string) => column(await nearest(id), 'id').includes('craft');
    return {
      found: [await api.idsFor('levain'), await api.idsFor('eyepiece')],
      tags: column(await read('/api/tags'), 'tag').filter((tag) => tag.startsWith('craft-')),
      near: [await near(pages[0]), await near(pages[2])],
      label: nodes.find(({ id }: any) => id === 'craft')?.label,
      edges: edges.filter(({ from }: any) => from === 'craft').map(({ to }: any) => to),
    };
  }

  await put('knowledge/craft', {
    title: 'Baking',
    content: `A levain. ${SOURDOUGH.join(' ')}`,
    tags: ['craft-one'],
    related: ['rag', 'nowhere'],
  });
  expect(await traces()).toEqual({
    found: [['craft'], []],
    tags: ['craft-one'],
    near: [true, false],
    label: 'Baking',
    edges: ['rag'],
  });

  const json = {
    title: 'Stargazing',
    content: `An eyepiece. ${TELESCOPES.join(' ')}`,
    tags: ['craft-two'],
    related: ['passages'],
  };
  await admin.patch('/api/knowledge/craft', { json });
  expect(await traces()).toEqual({
    found: [[], ['craft']],
    tags: ['craft-two'],
    near: [false, true],
    label: 'Stargazing',
    edges: ['passages'],
  });

  expect((await put('knowledge/cited', { related: ['craft'] })).related).toEqual(['craft']);
  expect((await admin.delete('/api/knowledge/craft')).status).toBe(204);
  expect(await traces()).toEqual({ found: [[], []], tags: [], near: [false, false], edges: [] });
  expect((await read('/api/knowledge/cited')).related).toEqual([]);
  expect((await api.get('/api/knowledge/craft/related')).status).toBe(404);
}, 120_000);

test.each([
  ['knowledge', { slug: '../up' }, 400, 'slug: must be lower-case'],
  ['knowledge', { slug: 'x'.repeat(81) }, 400, 'at most 80'],
  ['knowledge', { title: '知识' }, 400, 'slug: is required'],
  ['knowledge', { title: 'RAG' }, 409, 'already a concept "rag"'],
  ['knowledge', { contnet: 'Text.' }, 400, 'contnet'],
  ['essays', { content: 'x'.repeat(200_001) }, 400, 'at most 200000'],
  ['essays', { content: '> '.repeat(500) }, 422, 'nested too deeply'],
  ['digests', { date: '2002-01-01', content: '<div>'.repeat(101) }, 422, 'nested more than 100'],
  ['digests', { date: '2023-02-29' }, 400, 'date: '],
  ['personas', { model: 'a\nADAPTER b' }, 400, 'model: must name a model'],
  ['personas', { persona_id: 'modelfiles' }, 400, 'is reserved'],
])('bad input %# for %s is refused', async (section, fields, status, cause) => {
  const json = { title: 'Refused', content: 'Text.', ...fields };
  expect(await admin.post(`/api/${section}`, { json })).toMatchObject({
    status,
    body: { detail: expect.stringContaining(cause) },
  });
});

test('the guide and the skills name this instance, and only routes that it has', async () => {
  const skills = await read('/api/skills');
  expect(column(skills, 'name')).toEqual(['research-ai-topic', 'daily-briefing']);
  const { paths } = await read('/openapi.json');
  for (const path of ['skill.md', ...skills.map(({ name }: any) => `skills/${name}`)]) {
    const text: string = await read(`/api/${path}`);
    expect(text).toContain(api.url);
    expect(text).not.toContain('{{');
    const named = text.replaceAll(api.url, '').match(/(?<=`GET )[^`?]+/g);
    expect(Object.keys(paths)).toEqual(expect.arrayContaining(named!));
  }
});

describe('script stays text', () => {
  const fields = { title: SCRIPT, tags: [SCRIPT], content: `## \`${SCRIPT}\`\n\nA ${SCRIPT} b.` };

  beforeAll(async () => {
    for (const path of ['knowledge/script', 'essays/script', 'digests/2030-01-01'])
      await put(path, { ...fields, description: SCRIPT });
  });

  test('in a Modelfile', async () => {
    await put('personas/script', { ...fields, content: 'A"""\nFROM other\nSYSTEM """b' });
    const { modelfiles } = await read('/api/personas/script');
    const prompts = new Set();
    for (const { url, lang } of modelfiles) {
      const { headers, body } = await api.get(url);
      expect(headers.get('content-type')).toBe('text/plain; charset=utf-8');
      expect(headers.get('x-content-type-options')).toBe('nosniff');
      const [commands, prompt, ...rest] = body.split('"""');
      expect(commands).toMatch(/^#.*\nFROM llama3\.2\n(PARAMETER \w+ [\d.]+\n)+SYSTEM $/);
      expect(rest).toEqual(['\n']);
      expect(prompt).toContain(SCRIPT);
      expect(prompt).toContain(lang === 'sl' ? 'v slovenščini' : 'in English');
      prompts.add(prompt);
    }
    expect(prompts.size).toBe(4);
  });

  test('in the feed', async () => {
    const [hostile, example] = parseAtomFeed(await read('/api/digests/feed.atom')).entries!;
    expect(hostile).toMatchObject({ title: { value: SCRIPT }, categories: [{ term: SCRIPT }] });
    expect(hostile!.content!.value).not.toMatch(/<script|<img/);
    expect(example!.content!.value).toContain(`href="${api.url}/knowledge/rag"`);
  });

  (canUseChromium('the tests of the graph page') ? describe : describe.skip)('in Chromium', () => {
    let browser: Browser;
    beforeAll(async () => void (browser = await launchChromium()), 60_000);
    afterAll(() => browser?.close());

    test('in a thumbnail', async () => {
      const page = await browser.newPage();
      for (const item of ['essays/script', 'digests/2030-01-01']) {
        await page.goto(`${api.url}/api/${item}/thumbnail`);
        expect(await page.locator('title').textContent()).toBe(SCRIPT);
        expect(await page.locator('text', { hasText: '<script>' }).count()).toBeGreaterThan(0);
        expect(await page.locator('script, img, parsererror').count()).toBe(0);
      }
    });

    test('in the graph, which loads nothing from elsewhere', async () => {
      const page = await browser.newPage();
      const complaints: string[] = [];
      page.on('console', (message) => complaints.push(message.text()));
      page.on('pageerror', ({ message }) => complaints.push(message));
      page.on('request', (sent) => sent.url().startsWith(api.url) || complaints.push(sent.url()));
      await page.goto(`${api.url}/api/graph`);
      await page.getByText(/^\d+ concepts, \d+ links$/).waitFor();
      await page.getByRole('searchbox').fill('onerror');
      await page.getByRole('button').click();
      expect(await page.locator('article h2').textContent()).toBe(SCRIPT);
      expect(await page.locator('article a').getAttribute('href')).toBe('/knowledge/script');
      expect(await page.locator('body script, img').count()).toBe(0);
      expect(complaints).toEqual([]);
    }, 60_000);
  });
});

describe('Markdown files', () => {
  test('carry the whole library out and back in, with nothing changed', async () => {
    await put('essays/awkward', {
      title: 'No: "007" # yes',
      description: 'Two\nlines',
      content: '\n---\ntitle: not front matter\n---\n\ttrailing  ',
      video: '00000000001',
      extra: { title: 'Clashes', authors: [{ age: 1.5 }] },
    });
    const lists = SECTIONS.map((name) => admin.get(`/api/${name}?drafts=true`));
    const urls = (await Promise.all(lists)).flatMap(({ body }) => column(body, 'api_url'));
    const library = async () => column(await Promise.all(urls.map((u) => admin.get(u))), 'body');
    const before = await library();

    expect(await almanac('export', 'out')).toMatchObject({ code: 0 });
    expect(readdirSync(join(folder, 'out')).sort()).toEqual(SECTIONS.toSorted());
    expect(readFileSync(join(folder, 'out/essays/unfinished.md'), 'utf8')).toContain('draft: true');
    for (const url of urls) expect((await admin.delete(url)).status).toBe(204);
    expect(await almanac('import', 'out')).toMatchObject({ code: 0 });
    expect(await library()).toEqual(before);
  }, 120_000);

  test('fail one by one, each with its cause', async () => {
    mkdirSync(join(folder, 'essays'));
    writeFileSync(join(folder, 'essays/bad.md'), '---\ntitle: A\ndate: 01/02/2024\n---\n');
    writeFileSync(join(folder, 'essays/good.md'), '# Good\n\nText.');
    expect(await almanac('import', 'essays')).toEqual({
      code: 1,
      output: expect.stringMatching(
        /^failed +essays\/bad.md: date: .*YYYY-MM-DD.*\nimported +essays\/good.md\n$/,
      ),
    });
  });
});
