import { once } from 'node:events';
import { jest } from '@jest/globals';
import { Desk } from './desk.js';

afterEach(() => {
  jest.restoreAllMocks();
  jest.useRealTimers();
});

test('writing a page is given up after 280 s', async () => {
  jest.useFakeTimers();
  // Fake timers do not reach the one inside AbortSignal.timeout.
  jest.spyOn(AbortSignal, 'timeout').mockImplementation((ms) => {
    const controller = new AbortController();
    setTimeout(() => controller.abort(), ms);
    return controller.signal;
  });
  const failed = jest.fn();
  new Desk(undefined as never, undefined as never)
    .write({ type: 'knowledge', id: 'slow' }, 'always', async (signal) => {
      await once(signal, 'abort');
      throw signal.reason;
    })
    .catch(failed);

  await jest.advanceTimersByTimeAsync(279_999);
  expect(failed).not.toHaveBeenCalled();
  await jest.advanceTimersByTimeAsync(1);
  expect(failed.mock.calls).toMatchObject([
    [{ code: 'stage_timeout', message: 'Writing took more than 280 s.' }],
  ]);
});
