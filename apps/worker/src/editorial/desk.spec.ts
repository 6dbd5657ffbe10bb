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

test('the newest 2,000 items are read, and no more', async () => {
  const all = Array.from({ length: 2001 }, (_, id) => ({ id }));
  const bus = {
    call: async (_subject: string, { offset, limit }: Record<string, number>) => ({
      videos: all.slice(offset, offset! + limit!),
    }),
  };
  expect(await new Desk(bus as never, undefined as never).items({})).toEqual(all.slice(0, 2000));
});
