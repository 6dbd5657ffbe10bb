import { once } from 'node:events';
import { WebSocket } from 'ws';
import { eventually, startService } from '#testing';
import { bearer, type Api } from './support/api.js';
import { openEvents, openSocket } from './support/data-streams.js';
import { idsAt, query, startDataApi, statusOf, type DataApi } from './support/data.js';

const JOBS = [
  { _id: 'a', owner: 'admin', cost: { net: 1 } },
  { _id: 'b', owner: 'kit', cost: { net: 2 } },
  { _id: 'c', owner: 'kit', cost: { net: 3 } },
];

let data: DataApi;
let admin: Api;

beforeAll(async () => {
  data = await startDataApi({
    ALMANAC_DATA_ALLOWED_STAGES: '$lookup,$out',
    ALMANAC_DATA_QUERY_SECONDS: '1',
  });
  admin = data.admin;
});
afterAll(() => data?.dispose());

describe('aggregations', () => {
  const defined = async (stages: unknown, more = {}) =>
    `${await data.collection(JOBS, { aggrs: [{ uri: 'run', stages, ...more }] })}/_aggrs/run`;
  const byOwner = { $match: { owner: { $var: 'who' } } };

  test.each([
    ['a variable', [byOwner], { avars: { who: 'kit' } }, 'bc'],
    [
      'a dotted variable',
      [{ _$match: { 'cost::net': { _$var: 'a.b' } } }],
      { avars: { a: { b: 2 } } },
      'b',
    ],
    ['a default', [{ $limit: { $var: ['n', 2] } }], {}, 'ab'],
    ['$ifvar when bound', [{ $ifvar: ['who', byOwner] }], { avars: { who: 'admin' } }, 'a'],
    ['$ifvar when not', [{ $ifvar: ['who', byOwner] }], {}, 'abc'],
    [
      'the other stage',
      [{ $ifvar: [['who', 'x'], byOwner, { $skip: 2 }] }],
      { avars: { who: 'kit' } },
      'c',
    ],
    [
      'paging',
      [{ $skip: { $var: '@skip' } }, { $limit: { $var: '@limit' } }],
      { page: 2, pagesize: 2 },
      'c',
    ],
    ['no paging or filter unasked', [], { pagesize: 1, filter: { _id: 'a' } }, 'abc'],
    [
      'the caller',
      [{ $match: { owner: { $var: '@user._id' } } }],
      { avars: { '@user': { _id: 'kit' } } },
      'a',
    ],
    ['the permissions', [{ $match: { $var: '@mongoPermissions.readFilter' } }], {}, 'abc'],
  ])('take %s', async (_name, stages, search, expected) => {
    expect((await idsAt(admin, (await defined(stages)) + query(search))).join('')).toBe(expected);
  });

  test("a caller's text is never a field path", async () => {
    const path = await defined([
      { $group: { _id: { $var: 'label' }, net: { $sum: '$cost.net' } } },
    ]);
    const { body } = await admin.get(path + query({ avars: { label: '$owner' }, rep: 'hal' }));
    expect(body._embedded['rh:result']).toEqual([{ _id: '$owner', net: 6 }]);
  });

  test.each([
    [404, [], 'x'],
    [400, [byOwner], ''],
    [400, [byOwner], '?avars={who'],
    [400, [byOwner], '?avars={who:{$ne:1}}'],
    [400, [byOwner], `?avars={who:{$oid:'${'a'.repeat(24)}'}}`],
    [422, 'no array', ''],
    [422, [{ $nothing: 1 }], ''],
    [422, Array(201).fill({ $skip: 0 }), ''],
    [403, [{ $merge: 'other' }], ''],
    [403, [{ $facet: { x: [{ $unionWith: 'other' }] } }], ''],
    [403, [{ $match: { $where: 'true' } }], ''],
    [403, [{ $set: { x: { $function: {} } } }], ''],
    [403, [{ $changeStream: {} }], ''],
    [403, [{ $out: { db: 'almanac', coll: 'users' } }], ''],
    [
      403,
      [{ $lookup: { from: { $var: 'from' }, as: 'x', pipeline: [] } }],
      "?avars={from:{db:'almanac',coll:'users'}}",
    ],
    [403, [{ $lookup: { from: '_properties', as: 'x', pipeline: [] } }], ''],
  ])('give %i (%#)', async (status, stages, rest) => {
    expect(await statusOf(admin.get((await defined(stages)) + rest))).toBe(status);
  });

  test('one that would run for ever is stopped, while others are answered', async () => {
    const list = { $literal: Array.from({ length: 100 }, (_, n) => n) };
    const blowUp = Array(6)
      .fill([{ $set: { x: list } }, { $unwind: '$x' }])
      .flat();
    const endless = statusOf(admin.get(await defined([...blowUp, { $count: 'n' }])));
    const other = statusOf(admin.get('/'));
    expect(await Promise.race([endless, other])).toBe(200);
    expect(await endless).toBe(408);
  });
});

describe('costly or scripted queries', () => {
  test.each([
    [403, { filter: { $where: 'while(1);' } }],
    [403, { filter: { $or: [{ $nor: [{ $where: '1' }] }] } }],
    [403, { filter: { $expr: { $function: { body: 'f' } } } }],
    [403, { keys: { a: { $function: {} } } }],
    [400, { filter: '{a: process.exit(1)}' }],
    [400, { filter: `{a:${'['.repeat(2000)}` }],
    [200, { filter: { text: { $regex: '^(a+)+$' } } }],
  ])('give %i (%#)', async (status, search) => {
    const path = await data.collection([{ text: `${'a'.repeat(5000)}!` }]);
    expect(await statusOf(admin.get(path + query(search)))).toBe(status);
  });
});

describe('streams', () => {
  const STREAMS = [
    { uri: 'all', stages: [] },
    { uri: 'state', stages: [{ $match: { 'fullDocument::state': { $var: 's' } } }] },
    { uri: 'team', stages: [], notify_when: { 'fullDocument::team': { $var: 't' } } },
    { uri: 'barred', stages: [{ $lookup: { from: 'x' } }] },
    { uri: 'broken', stages: [{ $nothing: 1 }] },
  ];
  const ids = (events: any[]) =>
    events.map((event) => (event.data ?? event).documentKey._id).join('');
  const socket = (rest: string, api = admin) =>
    openSocket(`${api.url}${path}/_streams/${rest}`, bearer(data.token));
  let path: string;

  beforeEach(async () => {
    path = await data.collection([], { streams: STREAMS });
  });

  test('send one message a change, through any copy of either service', async () => {
    const copy = await startService('data', data.env);
    try {
      const listeners = [await socket('all'), await socket('all', await data.addGateway())];
      const extended = await socket('all?jsonMode=extended');
      await admin.post(path, { json: { _id: 'x', n: 1, gone: 1 } });
      await admin.patch(`${path}/x`, { json: { n: 2, $unset: { gone: 1 } } });
      for (const { events } of listeners) await eventually(() => expect(events).toHaveLength(2));
      await admin.put(`${path}/x`, { json: { n: 3 } });
      await admin.delete(`${path}/x`);
      const [documentKey, _etag] = [{ _id: 'x' }, expect.anything()];
      for (const { events } of listeners) {
        await eventually(() =>
          expect(events).toEqual([
            {
              operationType: 'insert',
              documentKey,
              fullDocument: { _id: 'x', n: 1, gone: 1, _etag },
            },
            {
              operationType: 'update',
              documentKey,
              fullDocument: { _id: 'x', n: 2, _etag },
              updateDescription: { updatedFields: { n: 2, _etag }, removedFields: ['gone'] },
            },
            { operationType: 'replace', documentKey, fullDocument: { _id: 'x', n: 3, _etag } },
            { operationType: 'delete', documentKey },
          ]),
        );
      }
      expect(extended.events[0].fullDocument.n).toEqual({ $numberInt: '1' });
      [...listeners, extended].forEach(({ close }) => close());
    } finally {
      await copy.stop();
    }
  });

  test('filter by variables and by notify_when', async () => {
    const listeners = await Promise.all(
      ["state?avars={s:'open'}", 'team?t=red', 'team'].map((rest) => socket(rest)),
    );
    await admin.post(path, {
      json: [
        { _id: 'a', state: 'open', team: 'blue' },
        { _id: 'b', team: 'red' },
        { _id: 'c', state: 'open', team: ['red'] },
      ],
    });
    await eventually(() =>
      expect(listeners.map(({ events }) => ids(events))).toEqual(['ac', 'bc', 'abc']),
    );
    listeners.forEach(({ close }) => close());
  });

  test('server-sent events resume with no gap and no repeat', async () => {
    const open = (headers = {}) =>
      openEvents(`${admin.url}${path}/_streams/all`, { ...bearer(data.token), ...headers });
    const first = await open();
    await admin.post(path, { json: { _id: 'a' } });
    await eventually(() => expect(first.events).toMatchObject([{ event: 'change' }]));
    first.close();
    await admin.post(path, { json: [{ _id: 'b' }, { _id: 'c' }] });
    const [second] = await Promise.all([
      open({ 'last-event-id': first.events[0]!.id }),
      admin.post(path, { json: { _id: 'd' } }),
    ]);
    await admin.post(path, { json: { _id: 'e' } });
    await eventually(() => expect(ids(second.events)).toBe('bcde'));
    second.close();
    expect(await statusOf(open({ 'last-event-id': 'zz' }))).toBe(400);
  });

  test.each([
    [404, 'none'],
    [400, 'state'],
    [403, 'barred'],
    [422, 'broken'],
  ])('refuse with %i for %s', async (status, uri) => {
    await expect(socket(uri)).rejects.toEqual({ status });
  });

  test('refuse a plain GET, and an anonymous socket', async () => {
    expect(await statusOf(admin.get(`${path}/_streams/all`))).toBe(400);
    await expect(openSocket(`${admin.url}${path}/_streams/all`)).rejects.toEqual({ status: 401 });
  });

  test('close a socket that sends over 1 KiB at once', async () => {
    const client = new WebSocket(`${admin.url.replace('http', 'ws')}${path}/_streams/all`, {
      headers: bearer(data.token),
    });
    await once(client, 'open');
    client.send('x'.repeat(1024));
    client.ping();
    await once(client, 'pong');
    client.send('x'.repeat(1025));
    await once(client, 'close');
  });

  test('close when their definitions are replaced or the collection is dropped', async () => {
    const before = await socket('all');
    const { headers } = await admin.patch(path, { json: { streams: STREAMS.slice(0, 2) } });
    expect(await before.closed).toMatch(/has changed/);
    const after = await socket('all');
    await admin.delete(path, { headers: { 'if-match': headers.get('etag')! } });
    expect(await after.closed).toMatch(/is gone|has changed/);
  });

  test('do not hold up a gateway that is stopping', async () => {
    const listeners = [
      await socket('all'),
      await openEvents(`${admin.url}${path}/_streams/all`, bearer(data.token)),
    ];
    expect(await data.running.gateway.stop()).toMatchObject({ code: 0 });
    expect(await Promise.all(listeners.map(({ closed }) => closed))).toContain(
      'The server is stopping.',
    );
  });
});
