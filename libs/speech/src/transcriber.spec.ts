import { spawn } from 'node:child_process';
import { getPriority } from 'node:os';
import { basename } from 'node:path';
import { jest } from '@jest/globals';
import { loadSettings } from '#config';
import { eventually, speechSample, startSiteServer, startSpeechMock, survivorsOf } from '#testing';
import type { SpeechMock } from '#testing';
import { descendantsOf, itOnLinux, speechProcesses } from '../test/descendants.js';
import { BYTES_PER_SECOND, fixture, useRecordings } from '../test/recordings.js';
import { createTranscriber } from './index.js';
import type { Transcriber } from './index.js';

// The decoder, the voice detector and the process are the same for both providers. They are tested
// here with the remote one, which is quicker.

jest.setTimeout(300_000);

const { save, spokenAt } = useRecordings();
const { wav, mp3 } = speechSample();
const answer = { language: 'english', segments: [{ start: 1, end: 3, text: ' Hello.' }] };
const apiKey = 'sk-secret';

let mock: SpeechMock;
let transcriber: Transcriber;

function settings(changes = {}) {
  const { speech } = loadSettings({
    ALMANAC_SPEECH_URL: mock.url,
    ALMANAC_SPEECH_MODEL: 'whisper-1',
    ALMANAC_SPEECH_API_KEY: apiKey,
  });
  return { ...speech, ...changes };
}

async function restart(changes = {}) {
  await transcriber.close();
  transcriber = createTranscriber(settings(changes));
}

/** Resolves once a request has come, which is never answered. */
function holdRequest() {
  return new Promise<void>((resolve) => {
    mock.reply = () => new Promise(() => resolve());
  });
}

beforeAll(async () => {
  mock = await startSpeechMock({ reply: () => answer });
  transcriber = createTranscriber(settings());
});
beforeEach(() => {
  Object.assign(mock, { reply: () => answer, apiKey });
  mock.requests.length = 0;
});
afterAll(() => Promise.all([transcriber.close(), mock.close()]));

function failure(code: string, message: RegExp, retryable = false) {
  return { code, message: expect.stringMatching(message), retryable };
}

describe('a file', () => {
  it.each([
    ['an MP3 with an odd name', mp3, '-i concat:ä %d.wav', 0],
    ['a video whose sound starts late and ends early', fixture('video.mp4'), undefined, 1.6],
  ])('is read by its content: %s', async (_kind, bytes, name, windowStart) => {
    const { blocks, language } = await transcriber.transcribe(save(bytes, name));
    const start = expect.closeTo(windowStart + 1, 0);
    expect(blocks).toEqual([{ kind: 'caption', text: 'Hello.', start, end: expect.any(Number) }]);
    expect([language, mock.requests[0]!.model]).toEqual(['en', 'whisper-1']);
  });

  it.each([
    ['a video without sound', fixture('mute-video.mp4'), 'empty_content', /no sound track/],
    ['a text', 'Not a recording at all.', 'unsupported_content', /damaged, or is no audio/],
    ['half an MP3', mp3.subarray(0, 15_000), 'unsupported_content', /cut short.* of 00:00:06/],
    ['half a video', fixture('video.mp4').subarray(0, 15_000), 'unsupported_content', /cut short/],
  ])('has its own reason to fail: %s', async (_kind, bytes, code, message) => {
    await expect(transcriber.transcribe(save(bytes))).rejects.toMatchObject(failure(code, message));
  });

  it('cannot lead to another file or a URL', async () => {
    const site = await startSiteServer();
    const other = save(mp3, 'other.mp3');
    const hls = (target: string) =>
      `#EXTM3U\n#EXT-X-TARGETDURATION:7\n#EXTINF:7,\n${target}\n#EXT-X-ENDLIST\n`;
    const lists = [
      save(`ffconcat version 1.0\nfile ${basename(other)}\n`),
      save(hls(other), 'file.m3u8'),
      save(hls(`${site.url}/other.mp3`), 'url.m3u8'),
    ];
    const outcomes = await Promise.all(
      lists.map((list) => transcriber.transcribe(list).catch(({ code }) => code)),
    );
    await site.close();
    expect(outcomes).toEqual(lists.map(() => 'unsupported_content'));
    expect([site.requests, mock.requests]).toEqual([[], []]);
  });
});

describe('a remote model', () => {
  it('gets speech only, in windows of two minutes at most', async () => {
    const times = Array.from({ length: 20 }, (_, index) => 60 + index * 7);
    const { blocks } = await transcriber.transcribe(spokenAt(times, 300));
    const seconds = mock.requests.map(({ file }) => file.length / BYTES_PER_SECOND);
    expect(seconds).toHaveLength(2);
    expect(seconds[0]).toBeLessThanOrEqual(120);
    expect(Math.abs(seconds[0]! + seconds[1]! - 139)).toBeLessThan(2);
    expect(Math.abs(blocks[1]!.start! - (61 + seconds[0]!))).toBeLessThan(1.5);
  });

  it('is asked again after a passing failure', async () => {
    mock.reply = () => (mock.requests.length > 1 ? answer : { status: 429, message: 'Slow down' });
    expect((await transcriber.transcribe(save(wav))).blocks).toHaveLength(1);
  });

  it('is reported as unavailable after three attempts', async () => {
    mock.reply = () => ({ status: 503, message: 'Overloaded' });
    await expect(transcriber.transcribe(save(wav))).rejects.toMatchObject(
      failure('model_unavailable', /HTTP 503 Overloaded/, true),
    );
    expect(mock.requests).toHaveLength(3);
  });

  it('has its refusal quoted, without the key', async () => {
    mock.apiKey = 'another';
    await expect(transcriber.transcribe(save(wav))).rejects.toMatchObject(
      failure('model_refused', /401 Incorrect API key: Bearer \[key\]$/),
    );
  });

  it.each([400, 422])('need not give times, and may say so with a %i', async (status) => {
    await restart();
    const refusal = { status, message: "response_format 'verbose_json' is not compatible" };
    mock.reply = ({ format }) => (format === 'json' ? answer : refusal);
    expect((await transcriber.transcribe(save(wav))).blocks).toEqual([
      { kind: 'caption', text: 'Hello.', start: 0, end: expect.closeTo(6, 0) },
    ]);
  });
});

describe('the speech process [long]', () => {
  const longFile = () => spokenAt([0], 600);
  const pids = () => speechProcesses().map(({ pid }) => pid);
  const expectEnded = (ids: number[]) => eventually(() => expect(survivorsOf(ids)).toEqual([]));

  itOnLinux('takes three hours in flat memory, and reports progress', async () => {
    await restart();
    const peaks: number[] = [];
    mock.reply = () => {
      peaks.push(speechProcesses().reduce((sum, { peakMb }) => sum + peakMb, 0));
      return answer;
    };
    const progress: number[] = [];
    const { blocks, duration } = await transcriber.transcribe(spokenAt([900, 10_700], 10_800), {
      onProgress: (fraction) => progress.push(fraction),
    });
    expect(duration).toBe(10_800);
    expect(blocks.map(({ start }) => Math.ceil(start!))).toEqual([901, 10_701]);
    expect(progress).toEqual(Array.from({ length: 100 }, (_, index) => (index + 1) / 100));
    // The sound between the two measurements is 300 MB.
    expect(peaks[1]! - peaks[0]!).toBeLessThan(150);
  });

  itOnLinux('yields to other work, ends at an abort, and starts again', async () => {
    const held = holdRequest();
    const controller = new AbortController();
    const outcome = transcriber.transcribe(longFile(), controller).catch((error) => error);
    await held;
    const running = pids();
    const lowered = Math.min(19, getPriority() + 10);
    expect(running.map((pid) => getPriority(pid))).toEqual([lowered, lowered]);
    mock.reply = () => answer;
    const next = transcriber.transcribe(save(wav));
    controller.abort(new Error('stage over'));
    expect(await outcome).toBe(controller.signal.reason);
    await expectEnded(running);
    expect((await next).blocks).toHaveLength(1);
  });

  itOnLinux('is reported when it is killed, and its decoder ends too', async () => {
    const held = holdRequest();
    const outcome = transcriber.transcribe(longFile()).catch((error) => error);
    await held;
    const running = pids();
    process.kill(running[0]!, 'SIGKILL');
    expect(await outcome).toMatchObject(failure('stage_crashed', /SIGKILL/, true));
    await expectEnded(running);
  });

  itOnLinux('ends when it is idle', async () => {
    await restart({ idleMs: 200 });
    await transcriber.transcribe(save(wav));
    expect(pids()).toHaveLength(1);
    await expectEnded(pids());
  });

  itOnLinux('dies with its parent', async () => {
    const held = holdRequest();
    const script = `
      const [library, settings, file] = process.argv.slice(1);
      import(library).then((speech) => speech.createTranscriber(JSON.parse(settings)).transcribe(file));`;
    const library = import.meta.resolve('#built/libs/speech/src/index.js');
    const args = ['-e', script, library, JSON.stringify(settings()), longFile()];
    const parent = spawn(process.execPath, args, { stdio: 'inherit' });
    await held;
    const running = descendantsOf(parent.pid!).map(({ pid }) => pid);
    parent.kill('SIGKILL');
    expect(running).toHaveLength(2);
    await expectEnded(running);
  });

  it('refuses a recording over the limit, whether it states its length or not', async () => {
    await restart({ maxSeconds: 3 });
    for (const bytes of [mp3, wav]) {
      await expect(transcriber.transcribe(save(bytes))).rejects.toMatchObject(
        failure('too_large', /limit of 00:00:03/),
      );
    }
    expect(mock.requests).toEqual([]);
  });

  it('fails running and waiting recordings when it is closed', async () => {
    await restart();
    const held = holdRequest();
    const outcomes = [1, 2].map(() => transcriber.transcribe(save(wav)).catch(({ code }) => code));
    await held;
    await transcriber.close();
    expect(await Promise.all(outcomes)).toEqual(['unavailable', 'unavailable']);
  });

  it('can be turned off', async () => {
    const off = createTranscriber(loadSettings({ ALMANAC_SPEECH_PROVIDER: 'none' }).speech);
    await expect(off.transcribe(save(wav))).rejects.toMatchObject(
      failure('unsupported_content', /ALMANAC_SPEECH_PROVIDER/),
    );
  });
});
