import { once } from 'node:events';
import { jest } from '@jest/globals';
import { Subscriber } from './subscriber.js';

test('checking a new subscription is given up after 30 s', async () => {
  const limit = new AbortController();
  const timeout = jest.spyOn(AbortSignal, 'timeout').mockReturnValueOnce(limit.signal);
  const subscriber: Subscriber = Reflect.construct(Subscriber, []);
  subscriber.follow = async (_url, { signal }) => {
    await once(signal!, 'abort');
    throw signal!.reason;
  };
  const following = subscriber.followInTime('https://example.org/feed', {} as never);
  expect(timeout).toHaveBeenCalledWith(30_000);
  limit.abort();
  await expect(following).rejects.toMatchObject({ code: 'fetch_timeout', retryable: true });
});
