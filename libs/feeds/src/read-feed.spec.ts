import { escapeUTF8 } from 'entities';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { AlmanacError, feedEntrySchema } from '#contracts';
import { FeedReader, publicLink, type Feed } from './index.js';
import { readFeed } from './read-feed.js';

const url = 'https://blog.example/notes/feed.xml';
const SEEDED = { seed: 5, numRuns: 150 };

const read = (body: string | Buffer, contentType?: string) =>
  readFeed({ body: Buffer.from(body), contentType, url }) as Feed;
const rss = (items: string, head = '<title>Notes</title>') =>
  `<rss version="2.0" xmlns:p="https://podcastindex.org/namespace/1.0"
    xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd"
    xmlns:content="http://purl.org/rss/1.0/modules/content/"><channel>${head}${items}</channel></rss>`;
const item = (inner: string, link = '/a') => `<item><link>${link}</link>${inner}</item>`;
const first = (inner: string) => read(rss(item(inner))).entries[0]!.details!;

describe('formats', () => {
  test.each([
    [
      'RSS',
      rss(
        item(
          `<guid isPermaLink="false">one</guid><title>Tea &amp; toast</title>
          <pubDate>Tue, 05 Mar 2024 23:30:00 -0800</pubDate>
          <content:encoded><![CDATA[<p>Hot</p>]]></content:encoded>`,
          'tea',
        ),
        '<title>Notes</title><link>/</link>',
      ),
    ],
    [
      'Atom',
      `<feed xmlns="http://www.w3.org/2005/Atom" xml:base="/"><title>Notes</title>
      <link rel="self" href="feed"/><link href="."/><entry xml:base="notes/"><id>one</id>
      <title type="html">&lt;b>Tea&lt;/b> &amp;amp; toast</title><link href="tea"/>
      <updated>2024-03-05T23:30:00-08:00</updated><content>Hot</content></entry></feed>`,
    ],
    [
      'RDF',
      `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/"
      xmlns:dc="http://purl.org/dc/elements/1.1/"><channel><title>Notes</title><link>/</link></channel>
      <item rdf:about="one"><title>Tea &amp; toast</title><link>tea</link><dc:date>2024-03-05</dc:date>
      <description>&lt;p>Hot&lt;/p></description></item></rdf:RDF>`,
    ],
    [
      'JSON',
      JSON.stringify({
        version: 'https://jsonfeed.org/version/1.1',
        title: 'Notes',
        home_page_url: '/',
        items: [
          {
            id: 'one',
            url: 'tea',
            title: 'Tea & toast',
            content_text: 'Hot',
            date_published: '2024-03-05T10:00:00Z',
          },
        ],
      }),
    ],
  ])('%s', (_, text) => {
    expect(read(text)).toMatchObject({
      title: 'Notes',
      siteUrl: 'https://blog.example/',
      isPodcast: false,
      entries: [
        {
          guid: 'one',
          url: 'https://blog.example/notes/tea',
          details: { metadata: { title: 'Tea & toast', date: '2024-03-05' }, html: '<p>Hot</p>' },
        },
      ],
    });
  });

  test('an episode is its recording, with its timed transcripts in the spoken language first', () => {
    const episode = item(`<description>Notes</description><itunes:duration>1:02:03</itunes:duration>
      <enclosure url="/cover.jpg" type="image/jpeg"/><enclosure url="/1.mp3?a=1&amp;b=2"/>
      <p:transcript url="/fr.vtt" type="text/vtt" language="fr"/>
      <p:transcript url="/1.txt" type="text/plain"/><p:transcript url="/1.srt" type="application/x-subrip"/>`);
    const feed = read(rss(episode, '<title>Talk</title><language>en-GB</language>'));
    expect(feed.isPodcast).toBe(true);
    expect(feed.entries[0]!.url).toBe('https://blog.example/1.mp3?a=1&b=2');
    expect(feed.entries[0]!.details).toStrictEqual({
      metadata: { description: 'Notes', duration: 3723 },
      link: 'https://blog.example/a',
      transcriptUrls: ['1.srt', '1.txt', 'fr.vtt'].map((name) => `https://blog.example/${name}`),
    });
  });

  test('a JSON item may have only its id for a link', () => {
    const items = [{ id: 'https://blog.example/a', content_text: 'Hot' }];
    const feed = { version: 'https://jsonfeed.org/version/1', title: 'T', items };
    expect(read(JSON.stringify(feed)).entries[0]!.url).toBe('https://blog.example/a');
  });

  test('an Atom feed that quotes RSS is still Atom', () => {
    const text = `<feed><title>T</title><entry><link href="/a"/><content><![CDATA[ <rss version="2.0"> ]]></content></entry></feed>`;
    expect(read(text).entries).toHaveLength(1);
  });

  test('a page gives the feeds that it advertises', () => {
    const page = `<!doctype html><base href="/x/"><link rel="alternate" type="application/json" href="api">
      <link rel="alternate" type="application/rss+xml" href="comments/feed">
      <link rel="alternate" hreflang="fr" href="/fr"><LINK REL=alternate TYPE="application/atom+xml" HREF=feed>`;
    expect(read(page)).toEqual(
      ['feed', 'api', 'comments/feed'].map((path) => `https://blog.example/x/${path}`),
    );
  });
});

describe('untidy feeds', () => {
  const text = rss(item('<title>Café für señor</title>'));
  test.each([
    ['a byte-order mark', Buffer.from(`\uFEFF\r\n${text}`), undefined],
    ['UTF-16', iconv.encode(text, 'utf16'), undefined],
    [
      'a declaration',
      iconv.encode(`<?xml version="1.0" encoding="macintosh"?>${text}`, 'macintosh'),
      undefined,
    ],
    ['a header', iconv.encode(text, 'macintosh'), 'text/xml; charset=macintosh'],
    ['a wrong label', iconv.encode(text, 'latin1'), 'text/xml; charset=utf-8'],
  ])('the encoding is found from %s', (_, body, type) => {
    expect(read(body, type).entries[0]!.details!.metadata.title).toBe('Café für señor');
  });

  test.each([
    ['5 Mar 24 10:00 EST', '2024-03-05'],
    ['Tuesday, March 5th, 2024', '2024-03-05'],
    ['Di, 05 Sept 2024 10:00:00 MESZ', '2024-09-05'],
    ['31 Feb 2024', undefined],
    ['01/02/2024', undefined],
    ['Thu, 01 Jan 1970 00:00:00 +0000', undefined],
    ['episode 12', undefined],
  ])('the date %s is %s', (stated, day) => {
    expect(first(`<pubDate>${stated}</pubDate>`).metadata.date).toBe(day);
  });

  test('entries come newest first and once each, and one with no guid goes by its link', () => {
    const dated = (day: number) => `<pubDate>2024-03-0${day}</pubDate>`;
    const items = [
      item(dated(1), '/old'),
      item('', '/undated'),
      item(dated(2), '/new'),
      item(dated(1), '/old'),
      item('', 'javascript:void(0)'),
    ];
    expect(read(rss(items.join(''))).entries.map(({ guid }) => guid)).toEqual(
      ['new', 'old', 'undated'].map((path) => `https://blog.example/${path}`),
    );
  });

  test('declared entities are not expanded', () => {
    const doctype = '<!DOCTYPE rss [<!ENTITY a "<b>ha</b>"><!ENTITY b "&a;&a;&a;">]>';
    expect(read(doctype + rss('', '<title>&b;</title>')).title).toBe('&b;');
  });

  test.each([
    [rss(item('')).slice(0, -20), 'cut short'],
    ['{"name": "x"}', 'not a feed'],
    ['<opml><body/></opml>', 'import it'],
    [rss('<item><title>Nowhere</title></item>'), 'has a link'],
  ])('%#: a refusal names its cause', (body, cause) => {
    expect(() => read(body)).toThrow(cause);
  });
});

describe('properties', () => {
  test('any title and guid come back as they were written', () => {
    const words = fc.string({ unit: fc.constantFrom(...'ab<>"\'é語😀]-'), minLength: 1 });
    fc.assert(
      fc.property(words, (value) => {
        const escaped = escapeUTF8(value);
        const [entry] = read(rss(item(`<title>${escaped}</title><guid>${escaped}</guid>`))).entries;
        expect([entry!.guid, entry!.details!.metadata.title]).toEqual([value, value]);
      }),
      SEEDED,
    );
  });

  test('a damaged feed gives valid entries or an expected error', () => {
    const whole = rss(
      item(
        '<title>T</title><pubDate>5 Mar 2024</pubDate><itunes:duration>5</itunes:duration><enclosure url="/a.mp3"/>',
      ).repeat(2),
    );
    const junk = fc.oneof(
      fc.string(),
      fc.constantFrom('<![CDATA[', '<!--', '&#xD800;', '<item>', '-'),
    );
    fc.assert(
      fc.property(fc.nat(whole.length), fc.nat(20), junk, (at, length, inserted) => {
        let feed: Feed;
        try {
          feed = read(whole.slice(0, at) + inserted + whole.slice(at + length));
        } catch (error) {
          return expect(error).toBeInstanceOf(AlmanacError);
        }
        if (!Array.isArray(feed))
          feed.entries.forEach(({ details }) => feedEntrySchema.parse(details));
      }),
      { ...SEEDED, numRuns: 500 },
    );
  });
});

test.each([
  ['https://a.example/blog/feed.xml', 'https://a.example/blog/', 'https://a.example/blog/'],
  ['https://a.example/rss?key=secret', undefined, 'https://a.example/'],
  [
    'https://a.example/rss?key=secret',
    'https://a.example/show?key=secret',
    'https://a.example/show',
  ],
  ['https://a.example/rss?key=secret', 'https://b.example/secret/', 'https://b.example/'],
  ['https://a.example/k3Y9/rss', 'https://a.example/k3Y9/', 'https://a.example/'],
])('the public link of %s at %s is %s', (feedUrl, siteUrl, shown) => {
  expect(publicLink([feedUrl], siteUrl)).toBe(shown);
});

test('the reader gives results and refusals from its thread', async () => {
  const reader = new FeedReader();
  try {
    expect(await reader.read({ body: Buffer.from(rss('')), url })).toMatchObject({
      title: 'Notes',
    });
    await expect(reader.readOpml('no')).rejects.toMatchObject({ code: 'invalid_input' });
  } finally {
    await reader.close();
  }
}, 60_000);

test.each([
  ['time', { seconds: 0.001, heapMb: 1024 }, '0.001 s'],
  ['memory', { seconds: 60, heapMb: 40 }, '40 MB'],
])(
  'a feed that takes too much %s to parse is refused',
  async (_, limits, named) => {
    const reader = new FeedReader(limits);
    const body = Buffer.from(rss(item('<a/>'.repeat(1000)).repeat(1000)));
    await expect(reader.read({ body, url }).finally(() => reader.close())).rejects.toMatchObject({
      code: 'too_large',
      message: expect.stringContaining(named),
    });
  },
  60_000,
);

test('the 10,000 newest entries are read, and no more', () => {
  const items = Array.from({ length: 10_001 }, (_, at) => item('', `/${at}`));
  expect(read(rss(items.join(''))).entries).toHaveLength(10_000);
});

test('an entry keeps five transcripts, 200,000 characters of text and a link of 4,096', () => {
  const transcripts = [...'abcdef'].map((name) => `<p:transcript url="/${name}.vtt"/>`).join('');
  const details = first(`${transcripts}<content:encoded>${'a'.repeat(200_001)}</content:encoded>`);
  expect([details.transcriptUrls!.length, details.html!.length]).toEqual([5, 200_000]);
  const links = [4096, 4097].map((length) => item('', 'https://a.example/'.padEnd(length, 'a')));
  expect(read(rss(links.join(''))).entries.map((entry) => entry.url.length)).toEqual([4096]);
});
