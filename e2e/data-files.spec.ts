import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { GridFSBucket } from 'mongodb';
import { eventually } from '#testing';
import { bearer, type Api } from './support/api.js';
import { fileForm, idsAt, startDataApi, statusOf, type DataApi } from './support/data.js';

const BYTES = randomBytes(2_500_000);
const PNG = Buffer.from(
  '89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c4890000000049444154',
  'hex',
);

let data: DataApi;
let admin: Api;
let bucket: string;

const digest = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');
const download = (path: string, headers = {}) =>
  fetch(`${admin.url}${path}/binary`, { headers: { ...bearer(data.token), ...headers } });
const gridFs = () =>
  new GridFSBucket(data.mongo.db('restheart'), { bucketName: bucket.slice(1, -6) });
const chunkCount = () =>
  data.mongo
    .db('restheart')
    .collection(`${bucket.slice(1, -6)}.chunks`)
    .countDocuments();

async function upload(...form: Parameters<typeof fileForm>) {
  const reply = await admin.post(bucket, fileForm(...form));
  expect(reply).toMatchObject({ status: 201, body: '' });
  return new URL(reply.headers.get('location')!).pathname;
}

beforeAll(async () => {
  data = await startDataApi({ ALMANAC_DATA_MAX_FILE_MB: '3', ALMANAC_SWEEP_SECONDS: '1' });
  admin = data.admin;
});
beforeEach(async () => {
  bucket = await data.collection([], {}, '.files');
});
afterAll(() => data?.dispose());

test('a file comes back byte for byte, with its description', async () => {
  const path = await upload(BYTES, { filename: 'č "a".bin', shelf: 3 });
  const { body, headers } = await admin.get(path);
  const etag = headers.get('etag')!;
  expect(body).toEqual({
    _id: { $oid: path.slice(-24) },
    filename: 'č "a".bin',
    length: BYTES.length,
    chunkSize: 261_120,
    uploadDate: { $date: expect.any(Number) },
    metadata: {
      filename: 'č "a".bin',
      shelf: 3,
      contentType: expect.any(String),
      _etag: { $oid: etag },
    },
  });
  const response = await download(path);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    etag,
    'content-length': String(BYTES.length),
    'content-disposition': `inline; filename="_ _a_.bin"; filename*=UTF-8''%C4%8D%20%22a%22.bin`,
  });
  expect(digest(await response.bytes())).toBe(digest(BYTES));
  expect(await statusOf(download(path, { 'if-none-match': etag }))).toBe(304);
  expect(await statusOf(admin.get(path, { headers: { 'if-none-match': etag } }))).toBe(304);
  expect(
    (await admin.get(`${bucket}?rep=hal&filter={'metadata.shelf':3}`)).body._embedded['rh:file'],
  ).toEqual([body]);
});

test.each([
  ['image/png', PNG, undefined],
  ['text/plain', 'Plain words, čšž.', undefined],
  ['text/html', '<!DOCTYPE html><script>alert(1)</script>', undefined],
  ['image/svg+xml', '<?xml version="1.0"?><svg onload="alert(1)"/>', undefined],
  ['application/octet-stream', '', undefined],
  ['text/csv', 'a,b', { contentType: 'text/csv' }],
  ['application/octet-stream', 'a', { contentType: 'text/html\r\nset-cookie: a=b' }],
])('%s is served in a sandbox', async (type, content, metadata) => {
  const response = await download(await upload(content, metadata));
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': type,
    'content-disposition': 'inline; filename="file"',
    'content-security-policy': expect.stringMatching(/^sandbox; default-src 'none'/),
    'x-content-type-options': 'nosniff',
  });
  expect(digest(await response.bytes())).toBe(digest(Buffer.from(content)));
});

test.each([false, true])(
  'an id in the metadata is kept (sent last: %s), and GridFS reads the file',
  async (metadataLast) => {
    expect(await upload(BYTES, { _id: 'mine' }, { metadataLast })).toBe(`${bucket}/mine`);
    expect(
      await statusOf(
        admin.post(bucket, fileForm(BYTES.subarray(9), { _id: 'mine' }, { metadataLast })),
      ),
    ).toBe(409);
    expect(digest(await buffer(gridFs().openDownloadStream('mine' as any)))).toBe(digest(BYTES));
    expect(await chunkCount()).toBe(10);
  },
);

test("PUT replaces a file, another GridFS client's too", async () => {
  await new Promise((resolve) =>
    gridFs()
      .openUploadStream('old', { id: 'x' as any })
      .end(BYTES, resolve as any),
  );
  expect(digest(await (await download(`${bucket}/x`)).bytes())).toBe(digest(BYTES));
  for (const text of ['second', 'third']) {
    expect(await statusOf(admin.put(`${bucket}/x?wm=insert`, fileForm(text)))).toBe(200);
    expect([await (await download(`${bucket}/x`)).text(), await chunkCount()]).toEqual([text, 1]);
  }
  expect(
    await statusOf(admin.put(`${bucket}/x`, { ...fileForm('no'), headers: { 'if-match': 'old' } })),
  ).toBe(412);
  expect(await statusOf(admin.put(`${bucket}/y`, fileForm('new')))).toBe(201);
});

test('of racing replacements one is left whole', async () => {
  const contents = [1, 2, 3, 4].map((start) => BYTES.subarray(start, 600_000));
  await upload('first', { _id: 'x' });
  await Promise.all(contents.map((content) => admin.put(`${bucket}/x`, fileForm(content))));
  expect(contents.map(digest)).toContain(digest(await (await download(`${bucket}/x`)).bytes()));
  expect(await chunkCount()).toBe(3);
});

test('JSON changes only the metadata', async () => {
  const path = await upload('text', { a: 1, b: 1 });
  const now = async () => (await admin.get(path)).body;
  expect(
    await statusOf(admin.patch(path, { json: { metadata: { b: 2 }, filename: 'new.txt' } })),
  ).toBe(200);
  expect(await now()).toMatchObject({ filename: 'new.txt', length: 4, metadata: { a: 1, b: 2 } });
  expect(await statusOf(admin.put(path, { json: { c: 3 } }))).toBe(200);
  expect((await now()).metadata).toEqual({
    c: 3,
    contentType: 'text/plain',
    _etag: expect.anything(),
  });
  expect(await statusOf(admin.patch(path, { json: { $set: { a: 1 } } }))).toBe(400);
  expect(await statusOf(admin.patch(path, fileForm('x')))).toBe(400);
  expect(await statusOf(admin.patch(`${bucket}/none`, { json: { a: 1 } }))).toBe(404);
});

test('deleting files or their bucket leaves no chunks', async () => {
  const [first] = [
    await upload('a'),
    await upload('b', { old: true }),
    await upload('c', { old: true }),
    await upload('d', { _id: 'd' }),
  ];
  expect([await statusOf(admin.delete(first!)), await statusOf(admin.delete(first!))]).toEqual([
    204, 404,
  ]);
  expect(await statusOf(admin.delete(`${bucket}/*`))).toBe(400);
  expect((await admin.delete(`${bucket}/*?filter={'metadata.old':true}`)).body).toEqual({
    deleted: 2,
  });
  expect([await idsAt(admin, bucket), await chunkCount()]).toEqual([['d'], 1]);
  await admin.delete(bucket, {
    headers: { 'if-match': (await admin.get(bucket)).headers.get('etag')! },
  });
  expect(await chunkCount()).toBe(0);
});

test('a refused upload gets its reason, and leaves nothing', async () => {
  const multipart = { 'content-type': 'multipart/form-data; boundary=b' };
  const cutShort = '--b\r\ncontent-disposition: form-data; name="f"; filename="f"\r\n\r\nhalf';
  expect(await statusOf(admin.post(bucket, { json: { a: 1 } }))).toBe(400);
  expect(await statusOf(admin.post(bucket, { body: cutShort, headers: multipart }))).toBe(400);
  expect(
    await statusOf(
      admin.post(bucket, { body: 'x', headers: { 'content-type': 'multipart/form-data' } }),
    ),
  ).toBe(400);
  expect(await statusOf(admin.post(bucket, fileForm(Buffer.alloc(9_000_000))))).toBe(413);
  expect(await statusOf(data.api.post(bucket, fileForm(BYTES)))).toBe(401);
  expect(await statusOf(admin.post(await data.collection(), fileForm(BYTES)))).toBe(400);
  expect([await idsAt(admin, bucket), await chunkCount()]).toEqual([[], 0]);
});

/** Leaves an upload open, once it has written its first chunks. */
async function openUpload() {
  const before = await chunkCount();
  const sending = request(admin.url + bucket, {
    method: 'POST',
    headers: { ...bearer(data.token), 'content-type': 'multipart/form-data; boundary=b' },
  });
  sending
    .on('error', () => undefined)
    .write('--b\r\ncontent-disposition: form-data; name="f"; filename="f"\r\n\r\n');
  sending.write(BYTES);
  await eventually(async () => expect(await chunkCount()).toBe(before + 8));
  const finish = async () => {
    const [response] = await once(sending.end('\r\n--b--\r\n'), 'response');
    return response.resume().statusCode;
  };
  return { sending, finish };
}

test('an upload that is broken off leaves nothing', async () => {
  (await openUpload()).sending.destroy();
  await eventually(async () => expect(await chunkCount()).toBe(0));
  expect(await idsAt(admin, bucket)).toEqual([]);
});

describe('the sweep', () => {
  const notes = () => data.mongo.db('almanac').collection('looseChunks');
  const own = () => ({ database: 'restheart', bucket: bucket.slice(1) });
  const minutesAgo = (minutes: number) => ({ since: new Date(Date.now() - minutes * 60_000) });

  test('removes an upload that is over two hours old, and no younger one', async () => {
    const stalled = await openUpload();
    const { _id } = (await notes().findOne(own()))!;
    const running = await openUpload();
    await notes().updateMany(own(), { $set: minutesAgo(115) });
    await notes().updateOne({ _id }, { $set: minutesAgo(120) });
    await eventually(async () => expect(await chunkCount()).toBe(8));
    expect([await stalled.finish(), await running.finish()]).toEqual([408, 201]);
    const [{ $oid }] = await idsAt(admin, bucket);
    expect(digest(await (await download(`${bucket}/${$oid}`)).bytes())).toBe(digest(BYTES));
    expect([await chunkCount(), await notes().countDocuments(own())]).toEqual([10, 0]);
  });

  test("completes a deletion that was cut short, and keeps a stored file's chunks", async () => {
    await upload('kept', { _id: 'kept' });
    await upload('gone', { _id: 'gone' });
    const files = data.mongo.db('restheart').collection<any>(own().bucket);
    const stored = await files.find().toArray();
    await files.deleteOne({ _id: 'gone' });
    await notes().insertMany(
      stored.map(({ _id, upload }) => ({ ...own(), fileId: _id, upload, ...minutesAgo(121) })),
    );
    await eventually(async () => expect(await notes().countDocuments(own())).toBe(0));
    expect([await chunkCount(), await (await download(`${bucket}/kept`)).text()]).toEqual([
      1,
      'kept',
    ]);
  });
});
