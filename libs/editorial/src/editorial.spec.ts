import fc from 'fast-check';
import { articleSlugOf, articleSlugSchema } from '#contracts';
import { markdownLinks, renderMarkdown } from '#markdown';
import { linkCitations } from './cited-prose.js';
import {
  conceptPage,
  dueDays,
  findStories,
  gatherEvidence,
  recurringTopics,
  slugForTopic,
  wallClock,
  type Quote,
} from './index.js';
import { slugify } from './slug.js';

const quote = (id: string, fields: Partial<Quote> = {}): Quote => ({
  text: 'A sentence.',
  clarity: 1,
  source: { type: 'video', id, title: `Title ${id}`, tags: [] },
  locator: {},
  ...fields,
});

test('evidence is whole sentences: never a heading, and a row only for want of them', async () => {
  const sentence = 'A spring tide comes with the full moon and with the new one.';
  const row = 'Kind: Spring tide | Range: Six metres';
  const heading = 'The spring tide';
  // At right angles to each other, so that only words decide and nothing is a repetition.
  const embed = async (texts: string[]) =>
    texts.map((_, n) => Float32Array.from({ length: 4 }, (_, axis) => Number(axis === n)));
  const quoted = async (...lines: string[]) => {
    const passage: any = { ...quote('a').source, text: lines.join('\n'), locator: { heading } };
    return (await gatherEvidence('spring tide', [passage], 8, embed)).map(({ text }) => text);
  };
  expect(await quoted(heading, row, `- ${sentence}`)).toEqual([sentence]);
  expect(await quoted(heading, row)).toEqual([row]);
  expect(await quoted(heading)).toEqual([]);
});

describe('a slug', () => {
  test.each([
    ['Context Engineering', 'context-engineering'],
    ["Moore's law", 'moores-law'],
    ['Češnje & Straße', 'cesnje-strasse'],
    ['C++', 'c-plus-plus'],
    ['C#', 'c-sharp'],
    ['../../etc/passwd', 'etc-passwd'],
  ])('of %s is %s, as a topic or as a title', (topic, slug) =>
    expect([slugForTopic(topic), articleSlugOf(topic)]).toEqual([slug, slug]),
  );

  test('keeps topics in other scripts apart', () => {
    expect(slugForTopic('向量数据库')).not.toBe(slugForTopic('备份'));
    expect(slugForTopic('AI 安全')).toMatch(/^ai-[0-9a-f]{8}$/);
  });

  test.each(['../', 'x'.repeat(81)])('cannot be made of %s', (topic) =>
    expect(() => slugForTopic(topic)).toThrow(/^topic: /),
  );

  test('always obeys the rule, and is its own slug', () => {
    const topics = fc.oneof(
      fc.string({ maxLength: 8 }),
      fc.string({ unit: 'binary', maxLength: 3 }),
    );
    fc.assert(
      fc.property(topics, (topic) => {
        const slug = slugify(topic);
        fc.pre(slug !== '');
        expect(articleSlugSchema.parse(slug)).toBe(slugify(slug));
      }),
      { seed: 3, numRuns: 500 },
    );
  });
});

describe('the calendar', () => {
  test.each([
    ['UTC', '2026-03-01', '23:30'],
    ['Asia/Tokyo', '2026-03-02', '08:30'],
    ['Europe/Ljubljana', '2026-03-02', '00:30'],
  ])('reads the clocks of %s', (zone, day, time) => {
    expect(wallClock(new Date('2026-03-01T23:30:00Z'), zone)).toEqual({ day, time });
  });

  test.each([
    ['2026-03-29T03:59:00Z', ['2026-03-26', '2026-03-27']],
    ['2026-03-29T04:00:00Z', ['2026-03-27', '2026-03-28']],
  ])('at %s, as summer time begins, has %j due', (now, days) => {
    expect(dueDays(new Date(now), 'Europe/Ljubljana', '06:00', 2)).toEqual(days);
  });
});

test('stories are ranked by their sources, and an item between two does not chain them', () => {
  const at = (degrees: number) => ({
    degrees,
    vector: Float32Array.of(
      Math.cos((degrees * Math.PI) / 180),
      Math.sin((degrees * Math.PI) / 180),
    ),
  });
  const stories = findStories([200, 90, 0, 40, 95, 5, 10].map(at));
  expect(stories.map((story) => story.map(({ degrees }) => degrees))).toEqual(
    [[10, 5, 0, 40], [90, 95], [200]].map((story) => expect.arrayContaining(story)),
  );
  expect(stories.map((story) => story.length)).toEqual([4, 2, 1]);
  expect(findStories([])).toEqual([]);
});

describe("a model's prose", () => {
  const quotes = [quote('a', { locator: { seconds: 65 } }), quote('b')];

  test('keeps only the claims that cite a real excerpt', () => {
    const reply = 'Sure!\nFirst claim [1]. Invented [9]. Both hold. [1, 2][2] Uncited ending.';
    expect(linkCitations(reply, quotes)).toEqual({
      opening: 'First claim.',
      markdown:
        'First claim. ([Title a](/videos/a#t=65)) Both hold. ([Title a](/videos/a#t=65), [Title b](/videos/b))',
    });
    expect(linkCitations('Nothing is cited.', quotes)).toBeUndefined();
  });

  test('brings no link or markup of its own', () => {
    const { markdown } = linkCitations(
      'See <b>this</b> and [that](https://other.example) at www.other.example now [2].',
      quotes,
    )!;
    expect(markdownLinks(markdown).map(({ url }) => url)).toEqual(['/videos/b']);
    expect(renderMarkdown(markdown)).not.toContain('<b>');
  });
});

test('markup in a title or a quote stays text', () => {
  const hostile = '](/x) <script>alert(1)</script> ![i](/y)';
  const page = conceptPage({
    quotes: [
      quote('a', { text: hostile, source: { type: 'video', id: 'a', title: hostile, tags: [] } }),
    ],
  });
  expect(markdownLinks(page)).toEqual(Array(2).fill({ url: '/videos/a', text: hostile }));
  expect(renderMarkdown(page)).not.toMatch(/<script|<img/);
});

test('a topic recurs in the singular or the plural, unless a concept covers it', () => {
  const items = [
    { id: '1', tags: ['heat-pumps', 'tides', 'rare'] },
    { id: '2', tags: ['heat-pump', 'tides'] },
  ];
  expect(recurringTopics(items, [{ id: 'the-sea', title: 'Tide' }])).toEqual([
    { topic: 'heat pumps', slug: 'heat-pumps', items: ['1', '2'] },
  ]);
});
