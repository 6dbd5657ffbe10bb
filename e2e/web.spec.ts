import { gzipSync } from 'node:zlib';
import type { Browser } from 'playwright-core';
import {
  canUseChromium,
  CHAT_MOCK_KEY,
  eventually,
  launchChromium,
  speechSample,
  startChatMock,
  startService,
  startSiteServer,
  startSpeechMock,
  startYouTubeMock,
  type ChatMock,
  type ChatMockReply,
  type SiteServer,
  type SpeechMock,
  type YouTubeMock,
} from '#testing';
import { apiKeyOf, passwordOf } from './support/accounts.js';
import { basic, bearer, type Api } from './support/api.js';
import { putAgent } from './support/chat.js';
import { commandsIn } from './support/commands.js';
import { addDocument } from './support/documents.js';
import { NEWS } from './support/news.js';
import { NO_LIMITS } from './support/oauth.js';
import { ADMIN_PASSWORD, startServices, type Services } from './support/services.js';
import { article } from './support/texts.js';
import { feedOf, HANDBOOK, TALK, TIDES } from './support/web-library.js';
import { Visitor } from './support/web.js';

const JOURNEY_MS = 400_000;
const BYLINE = '<meta name="author" content="The Harbour Gazette">';
const HTML = { accept: 'text/html' };
const refusal = (status: number) => expect.stringContaining(`responded with a status of ${status}`);

// The journeys build on each other, from an empty library onwards.
(canUseChromium('the journeys through the web app') ? describe : describe.skip)(
  'the web app',
  () => {
    let services: Services, api: Api, asAdmin: Api, browser: Browser;
    let site: SiteServer, youtube: YouTubeMock, speech: SpeechMock, model: ChatMock;
    let admin: Visitor, reader: Visitor, guest: Visitor;
    let handbookPath: string;
    const journey = (name: string, walk: () => Promise<void>) => test(name, walk, JOURNEY_MS);

    beforeAll(async () => {
      const segments = [
        { start: 0, end: 3, text: 'The old lighthouse is on a small island.' },
        { start: 3, end: 6, text: 'Every morning the keeper walks down to the beach.' },
      ];
      [site, youtube, speech, model, browser] = await Promise.all([
        startSiteServer(),
        startYouTubeMock(),
        startSpeechMock({ reply: () => ({ language: 'english', segments }) }),
        startChatMock('ollama', () => 'Unscripted.'),
        launchChromium(),
      ]);
      site.page('/tides', article(TIDES.title, TIDES.paragraphs, BYLINE));
      youtube.addVideo(TALK);
      services = await startServices({
        ...NO_LIMITS,
        ALMANAC_FETCH_ALLOW: site.host,
        ALMANAC_YOUTUBE_URL: youtube.url,
        ALMANAC_SPEECH_URL: speech.url,
        ALMANAC_SPEECH_MODEL: 'mock',
        ALMANAC_HOST_GAP_MS: '0',
        ALMANAC_REGISTRATION: 'open',
      });
      await services.ready();
      api = services.api;
      asAdmin = await api.asAdmin(ADMIN_PASSWORD);
      admin = await Visitor.arrive(browser, api.url);
      reader = await Visitor.arrive(browser, api.url);
      guest = await Visitor.arrive(browser, api.url);
    }, 300_000);

    afterAll(async () => {
      await browser?.close();
      await services?.dispose();
      await Promise.all([site, youtube, speech, model].map((server) => server?.close()));
    });

    afterEach(() =>
      expect([admin, reader, guest].flatMap((visitor) => visitor.takeFaults())).toEqual([]),
    );

    test('a page is the app for a browser, and the Data API for anyone else', async () => {
      const page = await api.get('/posts/any', { headers: HTML });
      expect(page.body).toContain('<div id="app">');
      expect(page.headers.get('content-security-policy')).toMatch(
        /^default-src 'none'; script-src 'self'; style-src 'self';/,
      );
      expect(page.headers.get('content-security-policy')).not.toContain('unsafe');
      const data = await api.get('/posts/any');
      expect([data.status, data.headers.get('vary'), page.headers.get('vary')]).toEqual([
        401,
        'Accept',
        'Accept',
      ]);
      for (const path of [
        '/api/nothing',
        '/.well-known/nothing',
        '/assets/nothing.js',
        '/assets/..%2Findex.html',
      ]) {
        expect([path, (await api.get(path, { headers: HTML })).status]).toEqual([path, 404]);
      }
      const script = /src="([^"]+shell[^"]+)"/.exec(page.body)![1]!;
      for (const encoding of ['br', 'gzip', 'identity']) {
        const { headers } = await fetch(api.url + script, {
          method: 'HEAD',
          headers: { 'accept-encoding': encoding },
        });
        expect([
          headers.get('content-encoding') ?? 'identity',
          headers.get('cache-control'),
        ]).toEqual([encoding, expect.stringContaining('immutable')]);
      }
    });

    journey('first run: sign in, add a page and a video, and mend a failure', async () => {
      await admin.page.goto('/');
      await admin.seesTitle('Your library starts here');
      await admin.review('first-run');
      await admin.follow('Add your first source');
      await admin.fill({ 'User name': 'admin', Password: 'not this one' });
      await admin.press('Sign in');
      await admin.sees('The user name or password is wrong.');
      expect(admin.takeFaults()).toEqual([refusal(401)]);
      await admin.review('sign-in');
      await admin.signIn('admin', ADMIN_PASSWORD);

      for (const link of [`${site.url}/tides`, `youtu.be/${TALK.id}`, `${site.url}/ferry`]) {
        await admin.fill({ Link: link });
        await admin.press('Add to the library');
        await admin.page.waitForFunction(
          () =>
            document.querySelector<HTMLInputElement>('.drop input')!.value === '' &&
            !document.querySelector('form[aria-busy=true]'),
        );
      }
      await admin.sees(/404/);
      await admin.page.getByRole('link', { name: TIDES.title }).waitFor();
      await admin.review('add');
      const [title, ...sentences] = NEWS.ferry1!;
      site.page('/ferry', article(title, sentences, BYLINE));
      await admin.press('Retry');
      await admin.page.getByRole('link', { name: title }).waitFor();
    });

    journey('a feed is offered for following', async () => {
      const paths = ['pump1', 'bees'].map((name) => {
        const [title, ...sentences] = NEWS[name]!;
        site.page(`/${name}`, article(title, sentences));
        return [`/${name}`, title];
      });
      site.page('/feed.xml', feedOf(site.url, Object.fromEntries(paths)), {
        'content-type': 'application/rss+xml',
      });
      await admin.fill({ Link: `${site.url}/feed.xml` });
      await admin.sees('This looks like a feed.');
      await admin.press('Follow');
      await admin.sees('Following The Estuary Letter.');
      await admin.page.getByRole('link', { name: NEWS.pump1![0] }).waitFor();
    });

    journey('search by keyboard, read, and go back', async () => {
      await guest.page.goto('/videos');
      await guest.sees(TALK.title);
      await guest.page.keyboard.press('/');
      await guest.page
        .getByRole('combobox', { name: 'Search the library' })
        .pressSequentially('fresnel prisms');
      const best = guest.page.locator('[aria-busy=false] [aria-selected=true]', {
        hasText: TALK.title,
      });
      expect(await best.locator('mark').first().textContent()).toBe('Fresnel');
      await guest.review('quick-search');
      await guest.page.keyboard.press('Enter');
      await guest.seesTitle(TALK.title);
      expect(guest.path()).toBe(`/videos/${TALK.id}#t=80`);
      expect(await guest.citedText()).toMatch(/^1:20The Fresnel lens/);
      await guest.review('video');

      const player = `https://www.youtube-nocookie.com/embed/${TALK.id}?autoplay=1&start=80`;
      await guest.page.route(player, (route) =>
        route.fulfill({ contentType: 'text/html', body: 'A player' }),
      );
      await guest.follow('Play from 1:20');
      await guest.page.frameLocator('.player').getByText('A player').waitFor();
      expect(guest.takeFaults()).toEqual([`Fetched ${player}`]);

      await guest.page.goto('/search?q=neap+tides');
      await guest.follow(TIDES.title);
      expect(await guest.citedText()).toContain('neap');
      await guest.page.goBack();
      await guest.sees(/\d results?\./);
      expect(await guest.page.getByRole('searchbox').inputValue()).toBe('neap tides');
      await guest.review('search');
      await guest.press('Posts');
      await guest.sees('Nothing matches “neap tides”');
    });

    journey('ask, follow a citation, and find the conversation again', async () => {
      const question = 'Why does high water come later each day?';
      await guest.follow('Ask');
      await guest.fill({ 'Your question': question });
      await guest.page.keyboard.press('Enter');
      await guest.sees('Quoted from the sources');
      await guest.review('ask');
      await guest.page
        .locator('p', { hasText: 'fifty minutes later' })
        .getByRole('link')
        .first()
        .click();
      await guest.seesTitle(TIDES.title);
      expect(await guest.citedText()).toContain(TIDES.paragraphs[1]);
      expect(await guest.citedText()).not.toContain('Fundy');
      await guest.review('cited-page');
      await guest.page.goBack();
      await guest.sees('Quoted from the sources');
      await guest.follow('New');
      await guest.sees('Every answer links to its sources.');
      await guest.follow(question);
      await guest.sees('fifty minutes later');
    });

    journey('post, moderate, comment', async () => {
      await admin.page.goto('/admin/users');
      await admin.press('New user');
      await admin.fill({ 'User name': 'reader', Password: passwordOf('reader') });
      await admin.review('new-user');
      await admin.press('Save');
      await admin.page.getByRole('cell', { name: 'reader' }).waitFor();

      await reader.page.goto('/login?next=/write/posts');
      await reader.signIn('reader', passwordOf('reader'));
      const title = 'A month of <b>tide</b> tables';
      const text =
        'I noted **high water** at the slipway every day in March.\n\n| Week | Range in metres |\n| - | -: |\n| New moon | 4.8 |\n| First quarter | 2.1 |\n\n<img src=x onerror="alert(1)">';
      await reader.fill({ Title: title, Text: text, Tags: 'tides, field notes' });
      await reader.press('Preview');
      await reader.page.locator('.prose strong', { hasText: 'high water' }).waitFor();
      await reader.review('post-editor');
      await reader.press('Submit for review');
      await reader.sees('Waiting for a moderator');

      await admin.follow('Moderation');
      await admin.sees(title);
      await admin.review('moderation');
      await admin.press('Approve');
      await admin.sees('No post is waiting.');
      await admin.follow('Posts');
      await admin.follow(title);
      await admin.fill({ 'Your comment': 'Did the wind make a *difference*?' });
      await admin.press('Post comment');
      await admin.page.locator('.thread em').waitFor();

      await reader.page.reload();
      await reader.press('Insightful');
      await reader.page.getByRole('button', { name: 'Insightful 1', pressed: true }).waitFor();
      await reader.press('Reply');
      await reader.fill({ 'Your reply': 'A westerly gale added almost half a metre.' });
      await reader.press('Post reply');
      await reader.page.locator('.thread .thread').getByText('westerly gale').waitFor();
      await reader.review('post');
    });

    journey('a private file and a private agent refuse a stranger', async () => {
      await admin.follow('Add');
      const files = await admin.page.evaluateHandle(
        (bytes) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([new Uint8Array(bytes)], 'handbook.pdf'));
          return transfer;
        },
        [...HANDBOOK],
      );
      await admin.page.locator('.drop').dispatchEvent('drop', { dataTransfer: files });
      await admin.fill({ Folder: 'harbour/office', Tags: 'staff' });
      await admin.review('upload');
      await admin.press('Add to the library');
      await admin.page.getByRole('link', { name: /handbook/i }).waitFor();

      await admin.page.goto('/admin/new-agent');
      await admin.fill({
        Name: 'office',
        Tags: 'staff',
        Welcome: 'Ask me how the harbour office works.',
        'Hint questions': 'Who changes the code of the fuel dock safe?',
      });
      await admin.page.getByRole('checkbox', { name: 'Private' }).check();
      await admin.review('agent-editor');
      await admin.press('Save');
      await admin.page
        .getByRole('row', { name: /office/ })
        .getByRole('link', { name: 'Chat' })
        .click();
      await admin.sees('Ask me how the harbour office works.');
      await admin.review('welcome');
      await admin.press('Who changes the code of the fuel dock safe?');
      await admin.page
        .getByRole('list', { name: 'Sources' })
        .getByRole('listitem')
        .filter({ hasText: 'page 3' })
        .getByRole('link')
        .click();
      expect(await admin.citedText()).toContain('changed every quarter');
      await admin.sees('Open the PDF at page 3');
      await admin.review('document');
      handbookPath = admin.path();

      await reader.page.goto('/ask/office');
      await reader.seesTitle('Not allowed');
      await reader.page.goto(handbookPath);
      await reader.seesTitle('Not found');
      await guest.page.goto('/ask/office');
      await guest.seesTitle('Sign in first');
      expect([reader.takeFaults(), guest.takeFaults()]).toEqual([
        [refusal(403), refusal(404)],
        [refusal(401)],
      ]);
      await reader.review('not-found');
      await reader.page.goto('/admin/users');
      await reader.seesTitle('Not allowed');
    });

    journey('a tag opens a document to everyone, and a time plays a recording', async () => {
      await admin.page.goto('/admin/documents');
      await admin.follow('harbour/');
      await admin.follow('office/');
      await admin.page.waitForURL(/office/);
      await admin.page.getByRole('link', { name: 'handbook.pdf', exact: true }).waitFor();
      await admin.page.getByRole('checkbox').check();
      await admin.fill({ 'Tags to change': 'public' });
      await admin.press('Apply');
      await admin.sees('The tags are changed.');
      await admin.review('document-tree');
      await guest.page.goto(handbookPath);
      expect(await guest.citedText()).toContain('changed every quarter');

      const id = await addDocument(asAdmin, 'keeper.wav', speechSample().wav, { tags: ['public'] });
      await guest.page.goto(`/documents/${id}`);
      await guest.page.getByRole('link', { name: /^Play from/ }).click();
      await guest.page.waitForFunction(() => document.querySelector('audio')!.played.length > 0);
      await guest.review('recording');
    });

    journey('a model researches, streams, shows an artifact and offers follow-ups', async () => {
      await services.running.chat.kill();
      services.running.chat = await startService('chat', {
        ...services.env,
        ALMANAC_LLM_PROVIDER: 'ollama',
        ALMANAC_LLM_URL: model.url,
        ALMANAC_LLM_MODEL: 'mock',
        ALMANAC_LLM_API_KEY: CHAT_MOCK_KEY,
      });
      await putAgent(asAdmin, 'tutor', { options: { agenticMode: true, collaborative: true } });
      const html = `<label>Days ahead <input type="number" value="3" oninput="show()"></label><p id="out"></p>
      <script>function show() { out.textContent = document.querySelector('input').value * 50 + ' minutes later' } show()</script>`;
      const calling = (name: string, args: object) => ({ toolCalls: [{ name, args }] });
      const replies: ChatMockReply[] = [
        calling('search', { query: 'high water later each day' }),
        calling('show', { title: 'Tide delay', html }),
        {
          text: [
            'High water slips by **about fifty minutes** a day ',
            '[1]. ![](http://example.invalid/leak.png)',
          ],
        },
        calling('ask', { options: ['What are spring tides?', 'Where is the range largest?'] }),
        'They come at new and full moon.',
        calling('ask', { options: ['And neap tides?', 'How strong is the Sun’s pull?'] }),
      ];
      model.reply = () => replies[model.requests.length - 1] ?? 'Unscripted.';

      await reader.page.goto('/ask/tutor');
      await reader.fill({ 'Your question': 'How much later is the tide in three days?' });
      await reader.press('Ask');
      await reader.page.locator('.turn strong', { hasText: 'about fifty minutes' }).waitFor();
      const artifact = reader.page.frameLocator('.artifact iframe');
      await artifact.getByLabel('Days ahead').fill('4');
      await artifact.getByText('200 minutes later').waitFor();
      expect(await artifact.locator('body').evaluate(() => origin)).toBe('null');
      await reader.press('Share the artifact');
      await reader.page.getByText(/steps? of research/).click();
      await reader.sees('high water later each day');
      await reader.review('research');
      const link = await reader.page.locator('.copyable pre').textContent();
      await guest.page.goto(link!);
      await guest.page.frameLocator('.artifact iframe').getByText('150 minutes later').waitFor();
      await guest.review('shared');

      await reader.press('What are spring tides?');
      await reader.sees('And neap tides?');
      await reader.press('Deck view');
      const tops = await reader.page
        .locator('.turn')
        .evaluateAll((cards) => cards.map((card) => card.getBoundingClientRect().top));
      expect(tops).toEqual([tops[0], tops[0]]);
      await reader.review('deck');
    });

    journey('a note that outlasts its session, a key and a new password', async () => {
      await reader.page.goto('/write/notes');
      await reader.fill({ Title: 'Slipway gauge', Text: 'Repaint the marks before the equinox.' });
      const cookies = await reader.context.cookies();
      await reader.context.clearCookies();
      await reader.press('Save');
      await reader.sees('Your session has ended.');
      expect(reader.takeFaults()).toEqual([refusal(401)]);
      await reader.context.addCookies(cookies);
      await reader.press('Save');
      await reader.seesTitle('Slipway gauge');
      await reader.review('note');
      await reader.follow('Edit');
      await reader.press('Delete');
      await reader.sees('You have no notes yet.');

      await reader.page.goto('/account/keys');
      await reader.fill({ Name: 'Tide logger' });
      await reader.press('Create key');
      await reader.page.getByRole('button', { name: /^Copy/ }).click();
      await reader.sees('Copied');
      const key = bearer(await reader.page.evaluate(() => navigator.clipboard.readText()));
      expect((await api.get('/api/auth/me', { headers: key })).body.user_id).toBe('reader');
      await reader.review('keys');
      await reader.press('Revoke');
      await reader.sees('You have no keys.');

      await reader.follow('Password');
      await reader.fill({
        'Current password': passwordOf('reader'),
        'New password': 'ünd now this',
        'New password again': 'ünd now this',
      });
      await reader.press('Change password');
      await reader.sees('Your password is changed.');
      await reader.review('password');
      await reader.press('Menu of reader');
      await reader.press('Sign out');
      await reader.follow('Sign in');
      await reader.signIn('reader', 'ünd now this');
    });

    journey('an editor writes a concept, whose text stays text', async () => {
      const { authorization } = await apiKeyOf(api, basic('admin', ADMIN_PASSWORD));
      const { almanac } = commandsIn(process.cwd());
      const imported = await almanac(['import', 'examples'], {
        ALMANAC_URL: api.url,
        ALMANAC_API_KEY: authorization.replace('Bearer ', ''),
      }).ended;
      expect(imported).toMatchObject({ code: 0 });
      await admin.page.goto('/write/knowledge');
      await admin.fill({
        Title: 'Tidal range',
        Description: 'The height between low and high water.',
        'Related concepts': 'citations',
        Text: 'See [what helps](/knowledge/hallucination#what-helps).\n\n<script>alert(1)</script><iframe src="/login"></iframe><a href="javascript:alert(1)">More</a>',
      });
      await admin.review('concept-editor');
      await admin.press('Save');
      await admin.seesTitle('Tidal range');
      expect(
        await admin.page.locator('.prose :is(script, iframe, [href^=javascript])').count(),
      ).toBe(0);
      await admin.sees('Links from a claim to the place that supports it.');
      await admin.follow('what helps');
      expect(await admin.citedText()).toBe('What helps');
    });

    journey('the front page needs at most 200 KB of gzipped script', async () => {
      await guest.page.goto('/');
      await guest.sees('Five ideas to start with');
      const urls = await guest.page.evaluate(() =>
        performance.getEntriesByType('resource').map(({ name }) => name),
      );
      const scripts = await Promise.all(
        urls
          .filter((url) => url.endsWith('.js'))
          .map(async (url) => (await fetch(url)).arrayBuffer()),
      );
      const bytes = scripts.reduce((sum, script) => sum + gzipSync(script).length, 0);
      expect(bytes).toBeGreaterThan(50_000);
      expect(bytes).toBeLessThanOrEqual(200_000);
    });

    journey('every other page opens by its address, and passes review [long]', async () => {
      await eventually(
        async () => expect((await asAdmin.get('/api/dashboard/health')).body.pending).toBe(0),
        { timeoutMs: 100_000 },
      );
      await asAdmin.post('/apiTokens', {
        json: { username: 'harbour-bot', tags: ['staff'], contexts: ['office'] },
      });
      const titles = {
        '/': 'The front page',
        '/videos': 'Library',
        '/documents': 'Library',
        '/channels': 'Library',
        '/channels/manual': 'Added sources',
        '/tags': 'Library',
        '/tags/retrieval': 'Tagged “retrieval”',
        '/digests': 'Digests',
        '/digests/2026-12-19': 'Five ideas',
        '/essays': 'Essays',
        '/essays/an-answer-you-can-check': 'An answer you can check',
        '/knowledge': 'Concepts',
        '/knowledge/rag': 'Retrieval-augmented',
        '/graph': 'Concept graph',
        '/personas': 'Personas',
        '/personas/careful-sceptic': 'The careful sceptic',
        '/posts': 'Posts',
        '/write': 'Write',
        '/write/essays/plan-to-be-interrupted': 'Edit essay',
        '/notes': 'Notes',
        '/account/apps': 'Connected apps',
        '/account/connect': 'Connect an agent',
        '/admin/subscriptions': 'Subscriptions',
        '/admin/search?prompt=tides': 'Search tester',
        '/admin/agents': 'Agents',
        '/admin/chats': 'Chat log',
        '/admin/users': 'Users',
        '/admin/tokens': 'API tokens',
        '/admin/health': 'Health',
        '/oauth/device': '',
        '/api/graph': 'Concepts',
      };
      for (const [path, title] of Object.entries(titles)) {
        await admin.page.goto(path);
        await admin.seesTitle(title);
        await admin.review(path);
      }
    });

    journey('a newcomer registers, and edits a post with attachments [long]', async () => {
      const newcomer = await Visitor.arrive(browser, api.url);
      await newcomer.page.goto('/login?next=/write/posts');
      for (const [name, outcome] of [
        ['reader', 'That user name is taken.'],
        ['new one', 'The user name must be'],
        ['Žiga', 'New post'],
      ] as const) {
        await newcomer.fill({ 'User name': name, Password: passwordOf('newcomer') });
        await newcomer.press('Create this account');
        await newcomer.sees(outcome);
      }
      expect(newcomer.takeFaults()).toEqual([refusal(409), refusal(400)]);

      await newcomer.press('Attach a link, image or video');
      await newcomer.page.getByLabel('Attachment', { exact: true }).selectOption('video');
      await newcomer.fill({
        Title: 'Lenses',
        Text: 'First words.',
        Address: `https://youtu.be/${TALK.id}`,
        Caption: 'The talk',
      });
      await newcomer.review('attachment');
      await newcomer.press('Save draft');
      await newcomer.sees('Play the video');
      const summaryAfter = async (fields: Record<string, string>) => {
        await newcomer.follow('Edit');
        await newcomer.fill(fields);
        await newcomer.press('Save draft');
        await newcomer.sees('The talk ↗');
        return (await (await newcomer.context.request.get('/api/posts/lenses')).json()).summary;
      };
      expect(await summaryAfter({ Text: 'Second words.' })).toBe('Second words.');
      expect(await summaryAfter({ Summary: 'My own.' })).toBe('My own.');
      expect(await summaryAfter({ Summary: '' })).toBe('Second words.');
      expect(newcomer.takeFaults()).toEqual([]);
    });

    journey('feeds are imported, paused, checked and unfollowed [long]', async () => {
      site.page('/second.xml', feedOf(site.url, {}).replace('Estuary', 'Second'));
      await admin.page.goto('/admin/subscriptions');
      const input = admin.page.getByLabel('OPML file');
      const outcomesOf = async (last: string, ...paths: string[]) => {
        const outlines = paths.map((path) => `<outline text="Café" xmlUrl="${site.url}${path}"/>`);
        const opml = `<?xml version="1.0" encoding="ISO-8859-1"?><opml><body>${outlines.join('')}</body></opml>`;
        await input.setInputFiles({
          name: 'feeds.opml',
          mimeType: 'text/x-opml',
          buffer: Buffer.from(opml, 'latin1'),
        });
        await admin.sees(last);
        return admin.page
          .getByRole('row', { name: /Café/ })
          .locator('td:last-child')
          .allTextContents();
      };
      expect(await outcomesOf('404', '/absent.xml')).toEqual([expect.stringContaining('404')]);
      expect(await input.inputValue()).toBe('');
      expect(await outcomesOf('duplicate', '/second.xml', '/second.xml')).toEqual([
        'added',
        'duplicate',
      ]);

      const row = admin.page.getByRole('row', { name: /Second Letter/ });
      const press = (name: string) => row.getByRole('button', { name }).click();
      await press('Pause');
      await row.getByText('paused').waitFor();
      await press('Resume');
      site.page('/second.xml', 'No longer a feed.');
      await press('Check now');
      await row.getByText('failing').waitFor();
      await press('Unfollow');
      await row.waitFor({ state: 'detached' });
    });

    journey('Stop ends an answer, and keeps what was written [long]', async () => {
      model.reply = () => ({ text: ['High water slips ', 'each day [1]. '], ending: 'hang' });
      await guest.page.goto('/ask');
      await guest.fill({ 'Your question': 'Why does high water come later each day?' });
      await guest.press('Ask');
      await guest.sees('High water slips');
      await guest.press('Stop');
      await guest.sees('The answer was stopped.');
      await guest.page.reload();
      await guest.sees('High water slips');
    });

    journey(
      'a document leads from search, and from a page that is written from it [long]',
      async () => {
        await guest.page.goto('/search?q=moorings+diver&type=document');
        await guest.page.getByRole('link', { name: /handbook/i }).click();
        expect(await guest.citedText()).toContain('inspected by a diver');

        await admin.page.goto('/write');
        await admin.press('Check links and sources');
        await admin.sees('It cites nothing that the library holds.');
        await admin.fill({ Topic: 'moorings' });
        await admin.press('Write a concept page');
        await admin.page.locator('blockquote', { hasText: 'diver' }).getByRole('link').click();
        expect(await admin.citedText()).toContain('inspected by a diver');
      },
    );

    journey('the chat log opens a turn, and a token is issued and revoked', async () => {
      await admin.page.goto('/admin/chats?user=reader');
      await admin.page
        .getByRole('row', { name: /three days/ })
        .getByRole('button')
        .click();
      await admin.sees('High water slips by');
      await admin.review('logged-turn');
      await admin.page.goto('/admin/tokens');
      await admin.press('New token');
      await admin.fill({ Name: 'Notice board', Agents: 'office' });
      await admin.press('Issue');
      const headers = bearer((await admin.page.locator('.copyable pre').first().textContent())!);
      const status = async () => (await api.get('/agents/office', { headers })).status;
      expect(await status()).toBe(200);
      await admin.press('Done');
      await admin.page
        .getByRole('row', { name: /Notice board/ })
        .getByRole('button')
        .click();
      await eventually(async () => expect(await status()).toBe(401));
    });

    journey('the dark theme lasts, and reaches the gateway’s own pages', async () => {
      const background = () =>
        guest.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
      const light = await background();
      await guest.page.getByLabel('Theme').selectOption('dark');
      const dark = await background();
      expect(dark).not.toBe(light);
      for (const path of ['/', '/search?q=tides', '/oauth/sign-in']) {
        await guest.page.goto(path);
        await guest.review(`dark ${path}`);
        expect(await background()).toBe(dark);
      }
    });

    journey('an outage is explained, and the page recovers', async () => {
      await guest.page.goto('/login');
      await guest.seesTitle('Sign in');
      await services.running.content.kill();
      await guest.follow('Essays');
      await guest.seesTitle('This page could not be shown');
      expect(guest.takeFaults()).toEqual([expect.stringMatching(/status of 50[34]/)]);
      await guest.review('outage');
      await services.start('content');
      await guest.press('Try again');
      await guest.sees('An answer you can check');
    });
  },
);
