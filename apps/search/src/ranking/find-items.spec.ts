import fc from 'fast-check';
import type { AccessScope, Block } from '#contracts';
import { createEmbedder, createTokenWindow } from '#models';
import { splitPassages } from '#passages';
import { makeTempFolder, removeFolder } from '#testing';
import { embedPassages, ids, type Note, paragraph, toItem } from '../../test/library.js';
import type { Filter } from '../index/catalogue.js';
import { IndexFolder } from '../index/index-folder.js';
import { SearchIndex } from '../index/search-index.js';
import { itemKey } from '../store/schemas.js';
import { isInOtherScript } from '../text/language.js';
import { findItems } from './find-items.js';
import { findRelated } from './find-related.js';
import { readQuery } from './query.js';

const embedder = createEmbedder({ provider: 'packaged' });
const window = createTokenWindow({ provider: 'packaged' });
const root = makeTempFolder();

afterAll(async () => {
  await embedder.close();
  removeFolder(root);
});

async function indexOf(notes: Note[]) {
  const index = await SearchIndex.open(IndexFolder.claim(root), embedder.model);
  async function add(added: Note[], model = embedder.model) {
    const entries = [];
    for (const note of added) {
      const passages = (await embedPassages(note, embedder)).map((each) => ({ ...each, model }));
      entries.push({ key: itemKey(toItem(note)), item: toItem(note), passages });
    }
    await index.replace(
      entries.map(({ key }) => key),
      entries,
    );
  }
  async function query(text: string, options: Partial<Filter> & Record<string, any> = {}) {
    const { hybrid = true, limit = 20, scope = 'everything', types } = options;
    const visible = () => index.read(({ catalogue }) => catalogue.visibleTo({ scope, types }));
    const wording = index.read((contents) => readQuery(text, contents, visible()));
    const [vector] = hybrid && !isInOtherScript(text) ? await embedder.embed([wording.text]) : [];
    const query = { ...wording, meaning: vector && { vector, isEnglishOnly: true }, limit };
    return index.read((contents) => findItems(contents, query, visible())).map(({ hit }) => hit);
  }
  const find = async (...args: Parameters<typeof query>) => ids(await query(...args));
  const related = (id: string, scope: AccessScope = 'everything') =>
    index.read((contents) =>
      findRelated(contents, `video:${id}`, 2, contents.catalogue.visibleTo({ scope })),
    );
  await add(notes);
  return { add, query, find, related, index };
}

const note = (id: string, text: string, fields: Partial<Note> = {}): Note => ({
  id,
  passages: [text],
  ...fields,
});

const TOPICS = [
  note('bees', 'Honeybees gather nectar from flowers and store it in wax combs inside the hive.'),
  note('bread', 'Knead the dough, let the yeast work overnight, then bake the loaf in a hot oven.'),
  note('rockets', 'A rocket burns liquid fuel to lift a satellite into orbit, making much noise.'),
];

describe('a small library', () => {
  let library: Awaited<ReturnType<typeof indexOf>>;
  beforeAll(async () => void (library = await indexOf(TOPICS)));

  it.each([
    ['pollinating insects', 'bees'],
    ['how to cook a baguette', 'bread'],
    ['sending spacecraft beyond the atmosphere', 'rockets'],
  ])('finds "%s" by meaning alone', async (text, id) => {
    expect(await library.find(text, { hybrid: false })).toEqual([]);
    expect((await library.find(text))[0]).toBe(id);
  });

  it('prefers a paraphrase to an item that shares one stray word', async () => {
    expect(await library.find('pollinating insects at work', { hybrid: false })).toEqual(['bread']);
    expect((await library.find('pollinating insects at work'))[0]).toBe('bees');
  });

  it('does not answer nonsense with everything', async () => {
    expect(await library.find('xqzvk wjrtpl')).toEqual([]);
  });

  it('takes any query string as text', async () => {
    const hostile = ['', '"', "' OR 1=1 --", 'a AND (b', 'title:*', '\\', '\0', '\ud83d', '😀'];
    const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }));
    for (const each of [...hostile, ...fc.sample(text, { seed: 1, numRuns: 30 })]) {
      expect(await library.find(`${each} nectar ${each}`, { hybrid: false })).toContain('bees');
      expect((await library.find(each)).length).toBeLessThanOrEqual(TOPICS.length);
    }
    const longest = Array.from({ length: 2000 }, (_, i) => String.fromCodePoint(0x4e00 + i));
    expect(await library.find(longest.join(''), { hybrid: false })).toEqual([]);
  });
});

describe('exact terms', () => {
  let library: Awaited<ReturnType<typeof indexOf>>;
  beforeAll(async () => {
    library = await indexOf([
      ...Array.from({ length: 200 }, (_, i) => note(`i${1000 + i}`, `Invoice INV-${1000 + i}`)),
      note('payload', 'The broker refuses a message above max_payload, so send ids instead.'),
      note('freight', 'Max payload: the payload of the max model.', { title: 'Max payload' }),
      note('cpp', 'We moved the old billing engine to C++ last spring, and regret nothing.'),
      note('c', 'The C programming language, and C#.', { title: 'C' }),
      note('dotnet', 'Our shop has run on (.NET) ever since we gave up the old mainframe.'),
      note('net', 'Net after net, the boats haul in herring.', { title: 'A net to fish with' }),
      note('nodejs', 'The till is a small program, and Node.js keeps it running all day long.'),
      note('graph', 'Each node has a JS label, node by node.', { title: 'JS for each node' }),
      note('mail', 'Questions about a late delivery go to orders@example.org on any weekday.'),
      note('org', 'An example of an org that takes orders.', { title: 'Org orders, an example' }),
      note('release', 'The crash on leaving the settings page is mended as of v2.3.10, at last.'),
      note('older', 'Release 10.3.2 and 2.3.1: 10 fixes, 3 features, 2 notes.'),
      note('virus', 'The shop stayed shut all through COVID-19.'),
      note('model', 'The GPT4 manual.'),
      note('zh', '我们明天讨论向量数据库的备份'),
      note('ja', '来週は京都で会議があります'),
      note('fr', 'Une crème brûlée'),
      note(
        'de',
        'Die Sicherung der Datenbank läuft jede Nacht und wird danach auf ein Band kopiert.',
      ),
      note(
        'de2',
        'Der Hund schläft am liebsten unter dem Tisch, wenn draußen ein Gewitter aufzieht.',
      ),
      note('ru', 'Резервная копия базы создаётся каждую ночь.'),
      note('hidden', 'A zeppelin, or brokker.', { accessTags: ['staff'] }),
      note('shuffled', 'Art and the state: state art, and the art of the state.'),
      note('phrase', 'Our pumps, valves and long copper pipes are state of the art, we think.'),
      note('hamlet', 'To be, or not to be, was what the prince kept asking.'),
      note('about', 'River otters, river otters.', { title: 'River otters and more river otters' }),
      note('titled', 'Notes from a walk last Sunday.', { title: 'River Otters' }),
    ]);
  });

  it('finds nothing for nonsense, and still finds by meaning alone', async () => {
    const letters = fc.noBias(fc.stringMatching(/^[a-z]{7,12}( [a-z]{5,9})?$/));
    const typed = ['zzzzqqqq', 'qwx8872615 kk', 'asdfghjkl', 'flurbo zanthic', '龘靐齉', 'ыъщфцй'];
    for (const text of [...typed, ...fc.sample(letters, { seed: 1, numRuns: 40 })]) {
      expect([text, await library.find(text)]).toEqual([text, []]);
    }
    expect(await library.find('receipts payable')).toHaveLength(20);
  });

  it('ranks text in another language by its words, as the embedder cannot read it', async () => {
    for (const text of ['Sicherung der Datenbank', 'резервная копия', '向量数据库']) {
      const byWords = await library.find(text, { hybrid: false });
      expect(byWords).not.toEqual([]);
      expect(await library.find(text)).toEqual(byWords);
    }
  });

  it('corrects no identifier, real word or quotation, and by no word out of sight', async () => {
    const options = { hybrid: false, scope: { anyTag: ['public'] } };
    for (const text of ['max_paylod', 'string', '"billling"', 'zepelin']) {
      const found = await library.find(text, options);
      expect([text, found.filter((id) => !['payload', 'freight'].includes(id))]).toEqual([
        text,
        [],
      ]);
    }
    expect(await library.find('zepelin', { hybrid: false })).toEqual(['hidden']);
    expect(await library.find('brokker', options)).toEqual(['payload']);
  });

  describe.each([true, false])('with hybrid %s', (hybrid) => {
    it.each([
      ['INV-1042', 'i1042'],
      ['was invoice inv-1177 paid?', 'i1177'],
      ['max_payload', 'payload'],
      ['C++', 'cpp'],
      ['.net', 'dotnet'],
      ['Node.js', 'nodejs'],
      ['orders@example.org', 'mail'],
      ['2.3.10', 'release'],
      ['V2.3.1', 'older'],
      ['covid19', 'virus'],
      ['gpt-4', 'model'],
      ['数据库', 'zh'],
      ['京都', 'ja'],
      ['CREME BRULEE', 'fr'],
      ['"state of the art"', 'phrase'],
      ['art “State of the Art” state', 'phrase'],
      ['"not to be" otters', 'hamlet'],
      ['river otters', 'titled'],
      ['billling', 'cpp'],
      ['enigne', 'cpp'],
      ['progamming', 'c'],
      ['резирвная', 'ru'],
    ])('ranks the holder of %s first', async (text, id) => {
      expect((await library.find(text, { hybrid }))[0]).toBe(id);
    });
  });
});

it('ranks title over tags over description over body, by keyword', async () => {
  const padding = 'and a good many other words besides '.repeat(5);
  const library = await indexOf([
    note('a-body', 'Otter otter otter otter.'),
    note('b-description', padding, { description: 'Otters and otters' }),
    note('c-tags', padding, { tags: ['river', 'otter'] }),
    note('d-title', padding.repeat(9), { title: `An otter ${padding}` }),
  ]);
  const order = ['d-title', 'c-tags', 'b-description', 'a-body'];
  expect(await library.find('otter', { hybrid: false })).toEqual(order);
  expect(await library.find('otter', { hybrid: false, limit: 2 })).toEqual(order.slice(0, 2));
});

it('fills the page with other items beside one of thousands of matching passages', async () => {
  const library = await indexOf([
    { id: 'long', passages: Array(2500).fill('Honeybees make honey.') },
    ...Array.from({ length: 12 }, (_, i) => note(`n${i}`, `Honeybees live in hive ${i} now.`)),
  ]);
  for (const [text, hybrid] of [
    ['honeybees', false],
    ['insects producing something sweet', true],
  ] as const) {
    const hits = await library.query(text, { hybrid, limit: 10 });
    expect(new Set(ids(hits)).size).toBe(10);
    expect(hits.every(({ snippet }) => snippet.includes('Honeybees'))).toBe(true);
  }
});

it('points at the one passage that matches, by words and by meaning', async () => {
  const dull = paragraph(
    'The committee met again and reviewed the budget line by line. '.repeat(9),
  );
  const fact = 'The lighthouse keeper was bitten by a venomous snake and rushed to hospital.';
  const minutes: Block[] = [dull, dull, { kind: 'heading', text: 'Other news' }, paragraph(fact)];
  const captions = Array.from({ length: 60 }, (_, i): Block => {
    const text = i === 40 ? 'my puppy chewed the sofa' : 'so we sort the list and loop over it';
    return { kind: 'caption', text, start: i * 3 };
  });
  const library = await indexOf([
    ...TOPICS,
    { id: 'minutes', passages: splitPassages([...minutes, dull], window, 'Minutes') },
    { id: 'talk', passages: splitPassages(captions, window, 'A talk') },
  ]);

  for (const text of ['lighthouse', 'serpent attack needing medical care']) {
    const [hit] = await library.query(text);
    expect(hit).toMatchObject({ id: 'minutes', locator: { heading: 'Other news' } });
    expect(hit.snippet).toContain(fact);
  }
  for (const text of ['sofa', 'young dog ruins furniture']) {
    const [hit] = await library.query(text);
    expect(hit.id).toBe('talk');
    expect(hit.locator.seconds).toBeGreaterThanOrEqual(90);
    expect(hit.locator.seconds).toBeLessThanOrEqual(120);
  }
});

it('filters by scope and type inside the query, whatever the values hold', async () => {
  const odd = "it's \\ ') OR true --";
  const library = await indexOf([
    ...Array.from({ length: 150 }, (_, i) => note(`n${i}`, 'Honeybees')),
    note(odd, 'A word on honeybees and much else.', { accessTags: ['staff', odd] }),
    note('essay', 'An essay on honeybees and much else.', { type: 'essay' }),
    note('untagged', 'Honeybees', { accessTags: [] }),
  ]);
  for (const hybrid of [true, false]) {
    const find = (filter: Partial<Filter>) => library.find('honeybees', { hybrid, ...filter });
    expect(await find({ scope: { anyTag: ['none', odd] } })).toEqual([odd]);
    expect(await find({ scope: { anyTag: ["') OR true --"] } })).toEqual([]);
    expect(await find({ scope: { anyTag: [] } })).toEqual([]);
    expect(await find({ types: ['essay', 'post'] })).toEqual(['essay']);
    expect(await find({ types: ['essay'], scope: { anyTag: ['staff'] } })).toEqual([]);
    expect(await find({ types: [] })).toEqual([]);
  }
});

it('gives a full page, the same as if alone, to a caller who may see 0.1% of the items', async () => {
  const rare = Array.from({ length: 4 }, (_, i) =>
    note(`r${i}`, `Wild insects visit ${'many '.repeat(i)}orchards.`, { accessTags: ['rare'] }),
  );
  const [alone, crowded] = [await indexOf(rare), await indexOf(rare)];
  const [passage] = await embedPassages(TOPICS[0], embedder);
  const crowd = Array.from({ length: 4000 }, (_, i) => ({
    key: `video:n${i}`,
    item: toItem(note(`n${i}`, '')),
    passages: [{ ...passage, model: embedder.model }],
  }));
  await crowded.index.replace(
    crowd.map(({ key }) => key),
    crowd,
  );
  const options = { scope: { anyTag: ['rare'] }, limit: 4 };
  const page = await crowded.find('honeybees gather nectar', options);
  expect(page).toHaveLength(4);
  expect(page).toEqual(await alone.find('honeybees gather nectar', options));
});

it("never compares another model's vectors, and still finds their items by keyword", async () => {
  const library = await indexOf(TOPICS.slice(1));
  await library.add([TOPICS[0]], 'another-model');
  expect(await library.find('pollinating insects')).not.toContain('bees');
  expect((await library.find('nectar'))[0]).toBe('bees');
  expect(library.related('bees')).toEqual([]);
});

it('relates an item to the nearest others that the caller may read', async () => {
  const library = await indexOf([
    ...TOPICS,
    { id: 'wasps', passages: ['Prices rose.', 'Wasps raid hives.', 'Bumblebees like clover.'] },
    note('secret', 'Honeybees store nectar in combs.', { accessTags: ['staff'] }),
  ]);
  const open = { anyTag: ['public'] };
  expect(ids(library.related('bees')!)).toEqual(['secret', 'wasps']);
  const [nearest] = library.related('bees', open)!;
  expect(nearest).toMatchObject({ id: 'wasps', snippet: expect.stringMatching(/hives|clover/) });
  expect(library.related('secret', open)).toBeUndefined();
  expect(library.related('unknown')).toBeUndefined();
});

it('shows an item whole while it is replaced and the index is compacted', async () => {
  const version = (revision: number) => note('n', `Otter ${revision}`, { title: `${revision}` });
  const library = await indexOf([...TOPICS, version(0)]);
  let isWriting = true;
  const writes = (async () => {
    for (let revision = 1; revision <= 8; revision++) {
      await library.add([version(revision)]);
      await library.index.runUpkeep();
    }
  })().finally(() => (isWriting = false));
  while (isWriting) {
    const [hit] = await library.query('otter');
    expect(hit.snippet).toBe(`Otter ${hit.title}`);
  }
  await writes;
  expect(library.index.totals()).toEqual({ items: 4, passages: 4 });
});
