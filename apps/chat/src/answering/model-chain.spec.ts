import { AlmanacError } from '#contracts';
import { ModelChain } from './model-chain.js';

/** A chain of one model, which is throttled once. */
function throttled(retryAfterSeconds: number, signal = new AbortController().signal) {
  const attempts: number[] = [];
  const done = new ModelChain({} as any, {} as any).call('only', {
    attempt: async () => {
      if (attempts.push(performance.now()) > 1) return;
      throw new AlmanacError('model_unavailable', 'Slow down.', { retryAfterSeconds });
    },
    mayRepeat: () => true,
    note: () => undefined,
    signal,
  });
  return { attempts, done };
}

test('the last model is tried again no sooner than its server asks', async () => {
  const { attempts, done } = throttled(1);
  await done;
  expect(attempts[1]! - attempts[0]!).toBeGreaterThan(990);
});

test('a pause of 20 s is begun, and one of 21 s fails the call', async () => {
  await expect(throttled(20, AbortSignal.abort()).done).rejects.toThrow('aborted');
  await expect(throttled(21, AbortSignal.abort()).done).rejects.toThrow('Slow down.');
});
