import { triesAgain } from './back-off.js';

test.each([
  ['fetch_timeout', true, 'extract', true],
  ['upstream_status', false, 'extract', false],
  ['fetch_timeout', true, 'transcribe', true],
  ['video_unavailable', true, 'transcribe', true],
  ['stage_timeout', true, 'transcribe', false],
  ['model_unavailable', true, 'summarize', false],
] as const)('%s (retryable: %s) at %s returns to the backlog: %s', (code, retryable, stage, is) => {
  expect(triesAgain({ code, message: '', retryable }, stage, 1)).toBe(is);
});

test('an entry gets twelve attempts', () => {
  const error = { code: 'unreachable', message: '', retryable: true } as const;
  expect([11, 12].map((made) => triesAgain(error, 'extract', made))).toEqual([true, false]);
});
