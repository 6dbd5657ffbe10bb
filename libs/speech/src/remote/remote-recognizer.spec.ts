import { jest } from '@jest/globals';
import { startSpeechMock } from '#testing';
import { languageCode } from './language-code.js';
import { RemoteRecognizer } from './remote-recognizer.js';

it.each([
  ['english', 'en'],
  ['Bengali', 'bn'],
  ['myanmar', 'my'],
  ['pt-BR', 'pt'],
  ['unknown', undefined],
])('the language %s is %s', (said, code) => expect(languageCode(said)).toBe(code));

it('gives a request five minutes, and tries it twice more', async () => {
  let clock = new AbortController();
  const timeout = jest
    .spyOn(AbortSignal, 'timeout')
    .mockImplementation(() => (clock = new AbortController()).signal);
  const mock = await startSpeechMock({ reply: () => new Promise(() => clock.abort()) });
  const recognizer = new RemoteRecognizer({ url: mock.url, model: 'whisper-1' });
  const error = await recognizer.recognize(new Float32Array(16_000)).catch((failure) => failure);
  const limits = timeout.mock.calls.flat();
  timeout.mockRestore();
  await mock.close();
  expect(limits).toEqual([300_000, 300_000, 300_000]);
  expect(error).toMatchObject({
    code: 'model_unavailable',
    message: expect.stringContaining('no answer in 300 s'),
  });
}, 60_000);
