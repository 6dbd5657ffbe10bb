import { jest } from '@jest/globals';
import { plainText } from '#contracts';
import { speechSample } from '#testing';
import { fixture, useRecordings } from '../test/recordings.js';
import { createTranscriber } from './index.js';
import { MODEL_FILES, readModelFile } from './model-files.js';

// The model gives way to every other suite that runs beside this one.
jest.setTimeout(300_000);

const { save, spokenAt } = useRecordings();
const transcriber = createTranscriber({ provider: 'packaged', maxSeconds: 3600, idleMs: 60_000 });
afterAll(() => transcriber.close());

const wordsOf = (text: string) => text.toLowerCase().match(/\p{L}+/gu);

describe('the packaged model', () => {
  it('gives the words, their times and the language', async () => {
    const { blocks, ...rest } = await transcriber.transcribe(spokenAt([100], 200));
    expect(rest).toEqual({ language: 'en', duration: 200 });
    expect(wordsOf(plainText(blocks))).toEqual(wordsOf(speechSample().words));
    expect(Math.abs(blocks[0]!.start! - 100)).toBeLessThan(1);
    expect(Math.abs(blocks.at(-1)!.end! - 106)).toBeLessThan(1);
  });

  it('writes another language in that language', async () => {
    const { blocks, language } = await transcriber.transcribe(save(fixture('german.opus')));
    expect([language, plainText(blocks)]).toEqual(['de', expect.stringMatching(/guten morgen/i)]);
  });

  it.each([
    ['silence', () => 0],
    ['a tone', (at: number) => 8000 * Math.sin(at / 10)],
    ['noise', (at: number) => (Math.sin(at * at) * 1e6) % 4000],
  ])('invents no words for %s', async (_sound, sampleAt) => {
    const { wav } = speechSample();
    for (let at = 44; at < wav.length; at += 2) wav.writeInt16LE(sampleAt(at), at);
    await expect(transcriber.transcribe(save(wav))).rejects.toMatchObject({
      code: 'empty_content',
      message: 'No speech was found in the recording.',
    });
  });

  it('is refused when a file has another checksum', () => {
    const swapped = { ...MODEL_FILES.generation, path: MODEL_FILES.tokenizer.path };
    expect(() => readModelFile(swapped)).toThrow(/fails its SHA-256 check/);
  });
});
