import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { jest } from '@jest/globals';
import { loadSettings } from '#config';
import { Attachments } from './attachments.js';

test('an image whose host says nothing is given up after 10 s', async () => {
  const silent = createServer().listen(0, '127.0.0.1');
  await once(silent, 'listening');
  const host = `127.0.0.1:${(silent.address() as AddressInfo).port}`;
  const settings = loadSettings({ ALMANAC_FETCH_ALLOW: host });
  const attachments = new Attachments(settings, { imageHosts: [host] } as never);
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] });
  try {
    const failed = jest.fn();
    const checking = attachments
      .check([{ type: 'image', url: `http://${host}/a.png` }])
      .catch(failed);
    await once(silent, 'request');
    await jest.advanceTimersByTimeAsync(9999);
    expect(failed).not.toHaveBeenCalled();
    await jest.advanceTimersByTimeAsync(1);
    await checking;
    expect(failed.mock.calls).toMatchObject([[{ code: 'fetch_timeout' }]]);
  } finally {
    jest.useRealTimers();
    silent.close().closeAllConnections();
    await attachments.onModuleDestroy();
  }
});
