import { chmodSync, copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { eventually, makeTempFolder, removeFolder, startYouTubeMock, survivorsOf } from '#testing';
import type { YouTubeMock } from '#testing';
import { confineSocketsToLoopback, offlineYouTube } from '../../test/offline.js';
import { runYtDlp } from './command.js';

confineSocketsToLoopback();

const id = '-rye_bread1';
const details = { title: 'Rye', description: 'A loaf', duration: 80 };
const info = {
  id,
  ...details,
  channel: 'Bakery',
  upload_date: '20240229',
  language: 'de',
  formats: [{ acodec: 'none' }, { acodec: 'opus' }],
  subtitles: { en: [], live_chat: [] },
  automatic_captions: { af: [], de: [], 'de-orig': [], en: [] },
};
const NOTHING = { formats: [], subtitles: {}, automatic_captions: {} };
const metadata = { ...details, author: 'Bakery', date: '2024-02-29' };

let mock: YouTubeMock;
let folder: string;
const inFolder = (name: string) => join(folder, name);

beforeEach(async () => {
  mock = await startYouTubeMock();
  mock.addVideo({ id, title: 'Rye', status: 'rate-limited' });
  folder = makeTempFolder();
  copyFileSync(new URL('../../test/fixtures/yt-dlp.cjs', import.meta.url), inFolder('yt dlp.cjs'));
  chmodSync(inFolder('yt dlp.cjs'), 0o755);
  writeFileSync(inFolder('calls.jsonl'), '');
});
afterEach(() => Promise.all([mock.close(), removeFolder(folder)]));

function youTube(scene: object, settings = {}) {
  writeFileSync(inFolder('scene.json'), JSON.stringify({ info, audio: 'sound', ...scene }));
  return offlineYouTube({ baseUrl: mock.url, ytDlpPath: inFolder('yt dlp.cjs'), ...settings });
}

function calls() {
  const lines = readFileSync(inFolder('calls.jsonl'), 'utf8').split('\n').filter(Boolean);
  return lines.map((line) => JSON.parse(line));
}

describe('yt-dlp', () => {
  it('gives the captions of the spoken language when our own client is blocked', async () => {
    expect(await youTube({}).fetchVideo(id)).toEqual({
      metadata: { ...metadata, language: 'de' },
      blocks: [{ kind: 'caption', start: 1, end: 3, text: 'automatic_captions de-orig' }],
    });
    const ends = calls().map(({ args }) => [args[0], ...args.slice(-2)]);
    const expected = ['--ignore-config', '--', `https://www.youtube.com/watch?v=${id}`];
    expect(ends).toEqual([expected, expected]);
  });

  it('prefers manual captions', async () => {
    const subtitles = { 'de-AT-nP7-2PuUl7o': [] };
    const video = await youTube({ info: { ...info, subtitles } }).fetchVideo(id);
    expect(video.blocks[0]!.text).toBe('subtitles de-AT-nP7-2PuUl7o');
    expect(video.metadata.language).toBe('de-AT');
  });

  it('gives captions when YouTube holds back every format', async () => {
    const { blocks } = await youTube({ info: { ...info, formats: [] } }).fetchVideo(id);
    expect(blocks).toHaveLength(1);
  });

  it('gives the audio that our own client was not offered, and cleans up', async () => {
    mock.addVideo({ id, title: 'Rye' });
    expect(await youTube({}).fetchAudio(id, { filePath: inFolder('audio'), maxBytes: 5 })).toEqual(
      metadata,
    );
    expect(readFileSync(inFolder('audio'), 'utf8')).toBe('sound');
    const { args } = calls()[1];
    const written = args[args.indexOf('--paths') + 1];
    expect([dirname(written), existsSync(written)]).toEqual([folder, false]);
  });

  it('keeps to the size limit', async () => {
    const fetching = youTube({}).fetchAudio(id, { filePath: inFolder('audio'), maxBytes: 4 });
    await expect(fetching).rejects.toMatchObject({ code: 'too_large' });
  });

  it.each([
    [{ subtitles: { live_chat: [], '.*': [] }, automatic_captions: null }, 'no_captions'],
    [{ live_status: 'is_live' }, 'video_unavailable'],
  ])('has the last word on a video with %j', async (change, code) => {
    const fetching = youTube({ info: { ...info, ...change } }).fetchVideo(id);
    await expect(fetching).rejects.toMatchObject({ code });
  });

  it.each([
    [{ error: 'No way through http://me:secret@proxy' }, {}, 'No way through http://proxy'],
    [{ info: { ...info, ...NOTHING }, reason: 'Sign in' }, {}, 'Sign in'],
    [{ info: 'nonsense' }, {}, 'its description of the video has an unknown shape.'],
    [{}, { ytDlpPath: '/no/such/yt-dlp' }, 'ALMANAC_YTDLP_PATH names no program.'],
  ])('adds its own failure to the first one (case %#)', async (scene, settings, problem) => {
    await expect(youTube(scene, settings).fetchVideo(id)).rejects.toMatchObject({
      code: 'video_blocked',
      retryable: true,
      message: expect.stringContaining(`use a proxy. yt-dlp failed too: ${problem}`),
    });
  });

  it.each(['private', 'ok'] as const)('is not asked about a verdict (%s)', async (status) => {
    mock.addVideo({ id, title: 'Rye', status });
    await expect(youTube({}).fetchVideo(id)).rejects.toMatchObject({ retryable: false });
    expect(calls()).toEqual([]);
  });

  it('is not run for a malformed id', async () => {
    await expect(youTube({}).fetchVideo(`${id}&list=x`)).rejects.toMatchObject({
      code: 'invalid_input',
    });
    expect(calls()).toEqual([]);
  });

  it('learns of the proxy outside its command line', async () => {
    const proxyUrl = mock.url.replace('//', '//me:secret@');
    await youTube({}, { proxyUrl }).fetchVideo(id);
    expect(calls()[0].config).toBe(`--proxy "${proxyUrl}"\n`);
    expect(calls()[0].args.join(' ')).not.toContain('secret');
  });

  it('is ended at its time limit', async () => {
    youTube({ hang: true });
    const invocation = { videoId: id, options: [], timeoutMs: 300 };
    await expect(runYtDlp({ path: inFolder('yt dlp.cjs') }, invocation)).rejects.toThrow(
      'yt-dlp failed too: it took too long.',
    );
  });

  it('is ended by an abort', async () => {
    const controller = new AbortController();
    const outcome = youTube({ hang: true })
      .fetchVideo(id, controller)
      .catch((error) => error);
    await eventually(() => expect(calls()).toHaveLength(1));
    controller.abort(new Error('stage over'));
    expect(await outcome).toBe(controller.signal.reason);
    await eventually(() => expect(survivorsOf([calls()[0].pid])).toEqual([]));
  });
});
