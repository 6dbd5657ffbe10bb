import { cpSync, globSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { MongoClient } from 'mongodb';
import { WARY_CONNECTIONS } from '#mongo-client';
import { PUBLIC_SCOPE } from '#contracts';
import { createEmbedder, encodeVector } from '#models';
import {
  eventually,
  type Infrastructure,
  type ServiceProcess,
  startInfrastructure,
  startOpenAiMock,
  startService,
} from '#testing';
import { ids, Library, type Note } from '../test/library.js';

const COMPARING = 'Comparing the search index with the database';
const embedder = createEmbedder({ provider: 'packaged' });
let infrastructure: Infrastructure<'nats' | 'database'>;
let library: Library;
let mongo: MongoClient;
let service: ServiceProcess;

const note = (id: string, revision: number, ...passages: string[]): Note => ({
  id,
  revision,
  passages,
});
const start = (env = {}) => startService('search', { ...infrastructure.env, ...env });
const indexPath = (...parts: string[]) =>
  join(infrastructure.env.ALMANAC_DATA_DIR, 'search-index', ...parts);
const storedPassages = (id: string) =>
  mongo
    .db('almanac')
    .collection('searchPassages')
    .countDocuments({ key: `video:${id}` });
const isReady = async () => (await library.bus.call('search.health', {})).ready;

async function restart(meanwhile: () => unknown, env = {}) {
  await service.kill();
  await meanwhile();
  service = await start(env);
}

async function expectBeesFound() {
  expect((await library.find('pollinating insects', { hybrid: true }))[0]).toBe('bees');
}

function editIndex(sql: string) {
  const database = new DatabaseSync(indexPath('0', 'index.sqlite'), { timeout: 5000 });
  database.exec(sql);
  database.close();
}

function overwrite(pattern: string) {
  const files = globSync(indexPath('0', pattern)).filter((path) => statSync(path).isFile());
  expect(files).not.toEqual([]);
  for (const path of files) writeFileSync(path, 'garbage');
}

beforeAll(async () => {
  infrastructure = await startInfrastructure(['nats', 'database']);
  service = await start();
  library = new Library(infrastructure.env.NATS_URL, embedder);
  mongo = new MongoClient(infrastructure.env.MONGODB_URI, WARY_CONNECTIONS);
  await library.add({
    ...note('bees', 1, 'Honeybees gather nectar from flowers.'),
    title: 'Hives',
    tags: ['nature'],
    url: 'https://example.com/bees',
  });
});

afterAll(async () => {
  await Promise.all([service?.kill(), library?.bus.onApplicationShutdown(), mongo?.close()]);
  await Promise.all([embedder.close(), infrastructure?.stop()]);
});

describe('calls', () => {
  it('finds a published item at once, with its fields', async () => {
    expect(await library.query('pollinating insects', { hybrid: true })).toEqual([
      {
        type: 'video',
        id: 'bees',
        title: 'Hives',
        tags: ['nature'],
        date: '2026-01-02',
        url: 'https://example.com/bees',
        snippet: 'Honeybees gather nectar from flowers.',
        locator: {},
        score: expect.any(Number),
      },
    ]);
    expect(await library.find(' ?! ', { hybrid: true })).toEqual([]);
  });

  it('keeps staged passages unseen, and refuses to publish while some are missing', async () => {
    await library.stage(note('partial', 1, 'Walrus'));
    await expect(library.publish(note('partial', 1, 'Walrus', 'Tusk'))).rejects.toMatchObject({
      code: 'conflict',
      message: expect.stringContaining('1 of the 2 passages'),
    });
    expect(await library.find('walrus')).toEqual([]);
  });

  it('refuses vectors that are no numbers', async () => {
    const passages = [
      { position: 0, text: 'a', locator: {}, vector: encodeVector(Float32Array.of(NaN)) },
    ];
    const request = { type: 'video', id: 'bad', revision: 1, model: 'm', passages } as const;
    await expect(library.bus.call('search.stagePassages', request)).rejects.toMatchObject({
      code: 'invalid_input',
    });
  });

  it('ignores late and repeated writes, and keeps no outdated passages', async () => {
    await library.add(note('pet', 1, 'Ferret', 'Stoat'));
    await library.stage(note('pet', 3, 'Gerbil', 'Surplus'));
    await library.publish(note('pet', 3, 'Gerbil'));
    await library.add(note('pet', 2, 'Hamster'));
    await library.add(note('pet', 3, 'Marmot'));
    await library.remove('pet', 2);
    expect(await library.find('ferret stoat surplus hamster marmot')).toEqual([]);
    expect(await library.find('gerbil')).toEqual(['pet']);
    expect(await storedPassages('pet')).toBe(1);
  });

  it('keeps an item removed until a later revision', async () => {
    await library.add(note('gone', 1, 'Dodo'));
    await library.stage(note('gone', 2, 'Dodo'));
    await library.remove('gone', 2);
    await library.add(note('gone', 2, 'Dodo'));
    expect(await library.find('dodo', { hybrid: true })).not.toContain('gone');
    expect(await storedPassages('gone')).toBe(0);
    await library.add(note('gone', 3, 'Dodo'));
    expect(await library.find('dodo')).toEqual(['gone']);
  });

  it('ends on the highest revision when writes race', async () => {
    await Promise.all([
      ...[3, 8, 1, 8, 6, 2, 7].map((n) => library.add(note('race', n, `Lap ${n}`, 'Pit'))),
      library.remove('race', 5),
    ]);
    expect(await library.query('lap')).toMatchObject([{ snippet: 'Lap 8' }]);
    expect(await storedPassages('race')).toBe(2);
  });

  it('keeps the newest labels, whether they come before or after a publication', async () => {
    const relabel = (labelVersion: number, tag: string) => {
      const labels = { labelVersion, title: `For ${tag}`, tags: [], accessTags: [tag] };
      return library.bus.call('search.relabel', { type: 'video', id: 'memo', labels });
    };
    const titlesFor = async (tag: string) =>
      (await library.query('aardvark', { scope: { anyTag: [tag] } })).map(({ title }) => title);
    await relabel(2, 'staff');
    await library.add({ ...note('memo', 1, 'Aardvark'), labelVersion: 1 });
    expect([await titlesFor('public'), await titlesFor('staff')]).toEqual([[], ['For staff']]);
    await relabel(4, 'board');
    await relabel(3, 'public');
    await library.add({ ...note('memo', 2, 'Aardvark'), labelVersion: 3 });
    expect([await titlesFor('public'), await titlesFor('board')]).toEqual([[], ['For board']]);
    await library.add({ ...note('memo', 3, 'Aardvark'), labelVersion: 5 });
    expect([await titlesFor('public'), await titlesFor('board')]).toEqual([['Untitled'], []]);
  });

  it('finds several passages of one item, the best first', async () => {
    await library.add(note('bills', 1, 'Invoice INV-1041', 'Tulips bloom.', 'Invoice INV-1042'));
    const find = async (text: string, anyTag = ['public']) =>
      (await library.bus.call('search.passages', { text, limit: 2, scope: { anyTag } })).hits;
    const hits = await find('INV-1042');
    expect(hits).toMatchObject([
      { id: 'bills', position: 2, text: 'Invoice INV-1042', score: expect.closeTo(1) },
      { id: 'bills', position: 0 },
    ]);
    expect(hits[1].score).toBeLessThanOrEqual(0.5);
    expect((await find('daffodils blossoming'))[0]).toMatchObject({
      text: 'Tulips bloom.',
      similarity: expect.any(Number),
    });
    expect(await find('INV-1042', ['nobody'])).toEqual([]);
    const narrowed = async (...tagSets: string[][]) => {
      const request = { text: 'INV-1042', limit: 1, scope: PUBLIC_SCOPE, tagSets };
      return ids((await library.bus.call('search.passages', request)).hits);
    };
    expect(await narrowed(['staff', 'public'])).toEqual(['bills']);
    expect(await narrowed(['public'], ['staff'])).toEqual([]);
  });

  it('hides an item out of scope from queries and from related items', async () => {
    await library.add({ ...note('secret', 1, 'Wasps raid hives.'), accessTags: ['staff'] });
    const related = (id: string) =>
      library.bus.call('search.related', { type: 'video', id, limit: 20, scope: PUBLIC_SCOPE });
    expect(await library.find('wasps', { scope: PUBLIC_SCOPE })).toEqual([]);
    expect(await library.find('wasps', { scope: { anyTag: ['staff'] } })).toEqual(['secret']);
    expect(ids((await related('bees')).hits).sort()).toEqual([
      'bills',
      'gone',
      'memo',
      'pet',
      'race',
    ]);
    await expect(related('secret')).rejects.toMatchObject({ code: 'not_found' });
    await library.remove('secret', 1);
  });
});

describe('replicas', () => {
  it('gives each its own folder, and every change', async () => {
    const second = await start();
    try {
      expect(globSync(indexPath('*', 'index.sqlite'))).toHaveLength(2);
      await library.add(note('shared', 1, 'Narwhal'));
      await service.kill();
      await eventually(async () => expect(await library.find('narwhal')).toEqual(['shared']));
      await library.add(note('missed', 1, 'Beluga'));
      await library.remove('shared', 2);
    } finally {
      expect(await second.stop()).toMatchObject({ code: 0 });
    }
    service = await start();
    expect(await library.find('narwhal beluga')).toEqual(['missed']);
    expect(service.output()).not.toContain(COMPARING);
  });
});

describe('recovery', () => {
  it('rebuilds a folder that is deleted while it runs', async () => {
    rmSync(indexPath(), { recursive: true, maxRetries: 5 });
    await library.add(note('after', 1, 'Quokka'));
    expect(await library.find('quokka')).toEqual(['after']);
    await expectBeesFound();
  });

  it('rebuilds when a query meets a damaged file', async () => {
    editIndex('DELETE FROM texts');
    await eventually(expectBeesFound);
    expect(service.output()).toContain('Rebuilding the search index');
  });

  it.each([
    ['is damaged', () => overwrite('*')],
    ['has another format', () => editIndex('PRAGMA user_version = 1')],
  ])('starts over an index that %s', async (_, spoil) => {
    await restart(spoil);
    expect(service.output()).toContain(COMPARING);
    await expectBeesFound();
  });

  it('compares every item when the history of changes is lost', async () => {
    const copy = indexPath('..', 'copy');
    await restart(() => cpSync(indexPath('0'), copy, { recursive: true }));
    await library.add(note('after', 2, 'Wombat'));
    await restart(() => {
      rmSync(indexPath('0'), { recursive: true });
      cpSync(copy, indexPath('0'), { recursive: true });
      editIndex(`UPDATE feed SET position = '{"_data":"00"}'`);
    });
    expect(await library.query('quokka wombat')).toMatchObject([{ snippet: 'Wombat' }]);
  });

  it('answers queries through a database outage, and follows again after it', async () => {
    await infrastructure.database.kill();
    await eventually(async () => expect(await isReady()).toBe(false));
    await expectBeesFound();
    await infrastructure.database.start();
    await eventually(() =>
      mongo
        .db('almanac')
        .collection<{ _id: string }>('searchItems')
        .updateOne({ _id: 'video:after' }, { $set: { revision: 3 }, $unset: { item: 1 } }),
    );
    await eventually(async () => expect(await library.find('wombat')).toEqual([]));
    await eventually(async () => expect(await isReady()).toBe(true));
  });

  it('goes by keywords under another embedder, and when that one fails', async () => {
    const mock = await startOpenAiMock({ dimensions: 384 });
    try {
      await restart(() => {}, { ALMANAC_EMBED_URL: mock.url, ALMANAC_EMBED_MODEL: 'other' });
      expect(await library.find('nectar', { hybrid: true })).toEqual(['bees']);
      expect(mock.requests).toHaveLength(1);
    } finally {
      await mock.close();
    }
    expect(await library.find('nectar', { hybrid: true })).toEqual(['bees']);
    expect(service.output()).toContain('The embedder failed');
  });
});
