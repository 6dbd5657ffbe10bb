import { jest } from '@jest/globals';
import { Sweeps } from './sweeps.js';

test('a sweep never overlaps itself, outlasts a failure, and ends with its service', async () => {
  jest.useFakeTimers();
  const first = Promise.withResolvers<undefined>();
  const work = jest.fn(async () => {}).mockReturnValueOnce(first.promise);
  const sweeps = new Sweeps(1000);
  sweeps.repeat('A sweep', work)();
  await jest.advanceTimersByTimeAsync(3000);
  expect(work).toHaveBeenCalledTimes(1);

  first.reject(new Error('The database is away.'));
  await jest.advanceTimersByTimeAsync(2000);
  sweeps.onModuleDestroy();
  await jest.advanceTimersByTimeAsync(2000);
  expect(work).toHaveBeenCalledTimes(3);
});
