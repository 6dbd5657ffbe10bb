import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { makeTempFolder, removeFolder, startSiteServer, startYouTubeMock } from '#testing';
import type { MockVideo, YouTubeMock } from '#testing';
import { confineSocketsToLoopback, offlineYouTube } from '../test/offline.js';
import { chooseFormat } from './audio.js';

confineSocketsToLoopback();

const id = 'rye-bread_1';
const audio = Buffer.from('ten bytes.');
let mock: YouTubeMock;
let folder: string;
let file: string;

beforeEach(async () => {
  mock = await startYouTubeMock();
  folder = makeTempFolder();
  file = join(folder, 'audio');
});
afterEach(() => Promise.all([mock.close(), removeFolder(folder)]));

function fetchAudio(video: Partial<MockVideo>, options = {}, settings = {}) {
  mock.addVideo({ id, title: 'Rye bread', ...video });
  return offlineYouTube({ baseUrl: mock.url, ...settings }).fetchAudio(id, {
    filePath: file,
    maxBytes: 2 ** 30,
    ...options,
  });
}

function offer(format: object, videoDetails = {}) {
  const streamingData = { adaptiveFormats: [{ mimeType: 'audio/webm', ...format }] };
  const reply = JSON.stringify({
    playabilityStatus: { status: 'OK' },
    streamingData,
    videoDetails,
  });
  mock.route('/youtubei/v1/player', (_request, response) => response.end(reply));
}

const ranges = () => mock.requests.flatMap(({ url }) => /range=(.*)/.exec(url)?.[1] ?? []);

describe("a video's audio", () => {
  it('is fetched in ranges, with the details of the video', async () => {
    const long = randomBytes(9_000_000);
    const metadata = await fetchAudio({ audio: long, date: '2024-02-29', duration: 80 });
    expect(metadata).toMatchObject({ title: 'Rye bread', date: '2024-02-29', duration: 80 });
    expect(readFileSync(file).equals(long)).toBe(true);
    expect(ranges()).toEqual(['0-8388607', '8388608-8999999']);
  });

  it('is refused unseen when its stated size is over the limit', async () => {
    await expect(fetchAudio({ audio }, { maxBytes: 9 })).rejects.toMatchObject({
      code: 'too_large',
      message: expect.stringContaining('9 bytes'),
    });
    expect(ranges()).toEqual([]);
  });

  it('needs no stated size, and meets the limit all the same', async () => {
    offer({ url: `https://a.googlevideo.com/videoplayback?id=${id}` });
    await fetchAudio({ audio }, { maxBytes: 10 });
    expect(readFileSync(file).equals(audio)).toBe(true);
    await expect(fetchAudio({ audio }, { maxBytes: 9 })).rejects.toMatchObject({
      code: 'too_large',
    });
  });

  it.each([
    [{}, 'no_captions', /offered no audio/],
    [{ audio, status: 'private' }, 'video_private', /private/],
    [{ audio, status: 'bot-check' }, 'video_blocked', /bot check/],
  ] as const)('has a reason for its absence (case %#)', async (video, code, message) => {
    await expect(fetchAudio(video)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  it.each([
    [403, '', 'video_blocked', /403/],
    [429, '', 'video_blocked', /429/],
    [200, 'half', 'video_unavailable', /sent 4 bytes of audio, where 10/],
  ])('leaves no file after a %i of %j', async (status, body, code, message) => {
    mock.route('/videoplayback', (_request, response) => response.writeHead(status).end(body));
    await expect(fetchAudio({ audio })).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
      retryable: true,
    });
    expect(existsSync(file)).toBe(false);
  });

  it('is asked for as the next client when one is refused', async () => {
    mock.route('/videoplayback', (_request, response) => {
      response.writeHead(ranges().length === 1 ? 403 : 200).end(audio);
    });
    await fetchAudio({ audio });
    expect([ranges().length, readFileSync(file).toString()]).toEqual([2, 'ten bytes.']);
  });

  it('is waited for while a live stream that has ended comes only in segments', async () => {
    const url = `https://a.googlevideo.com/videoplayback?id=${id}`;
    offer({ url, targetDurationSec: 5 }, { isPostLiveDvr: true });
    await expect(fetchAudio({ audio })).rejects.toMatchObject({
      code: 'video_unavailable',
      message: expect.stringContaining('still processing'),
      retryable: true,
    });
  });

  it.each([
    [599_999, { title: 'Rye bread' }],
    [600_000, { code: 'fetch_timeout', retryable: true }],
  ])('may take ten minutes for a range (%i ms)', async (elapsedMs, expected) => {
    jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] });
    mock.route('/videoplayback', (_request, response) => {
      jest.advanceTimersByTime(elapsedMs);
      response.end(audio);
    });
    const outcome = await fetchAudio({ audio }, {}, { timeoutMs: 3_600_000 })
      .catch((error) => error)
      .finally(() => jest.useRealTimers());
    expect(outcome).toMatchObject(expected);
  });

  it('is not fetched from another host', async () => {
    const other = await startSiteServer();
    offer({ url: `${other.url}/videoplayback` });
    const error = await fetchAudio({}).catch((failure) => failure);
    await other.close();
    expect([error.code, other.requests]).toEqual(['blocked_address', []]);
  });

  it('stops at an abort', async () => {
    const controller = new AbortController();
    mock.route('/videoplayback', () => controller.abort(new Error('stage over')));
    await expect(fetchAudio({ audio }, { signal: controller.signal })).rejects.toThrow(
      'stage over',
    );
    expect(existsSync(file)).toBe(false);
  });
});

describe('the chosen format', () => {
  const format = (kbps: number, more = {}) => ({
    url: 'https://a.googlevideo.com/videoplayback',
    mimeType: 'audio/webm',
    bitrate: kbps * 1000,
    ...more,
  });
  const dubbed = { audioTrack: { id: 'en.10', audioIsDefault: true } };

  it.each([
    ['the smallest adequate', [format(130), format(30), format(50)], 50],
    ['a poor one before none', [format(30)], 30],
    ['the undubbed', [format(50, dubbed), format(70, { audioTrack: { id: 'de.4' } })], 70],
    ['unlocked', [format(50, { url: undefined }), format(60, { drmFamilies: [] }), format(70)], 70],
    ['in one piece', [format(50, { type: 'FORMAT_STREAM_TYPE_OTF' }), format(70)], 70],
    [
      'of full length',
      [format(50, { approxDurationMs: 39_000 }), format(70, { approxDurationMs: 79_000 })],
      70,
    ],
    ['a video with sound at worst', [format(45, { mimeType: 'video/mp4' })], 500],
  ])('is %s', (_which, adaptiveFormats, kbps) => {
    const streamingData = { adaptiveFormats, formats: [format(500, { mimeType: 'video/mp4' })] };
    const videoDetails = { lengthSeconds: 80 };
    expect(chooseFormat({ streamingData, videoDetails })?.bitrate).toBe(kbps * 1000);
  });
});
