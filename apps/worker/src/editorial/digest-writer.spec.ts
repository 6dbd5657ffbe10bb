import { jest } from '@jest/globals';
import { loadSettings } from '#config';
import { DigestWriter } from './digest-writer.js';

test('a digest looks at the newest 300 items of its day', async () => {
  const items = Array.from({ length: 301 }, (_, n) => ({ id: `v${n}`, title: n, summary: 'News' }));
  const embed = jest.fn(() => Promise.reject(new Error('Far enough')));
  const desk = {
    embed,
    find: async () => undefined,
    items: async ({ day }: { day?: string }) => (day ? items : []),
    write: (_page: unknown, _when: unknown, compose: () => unknown) => compose(),
  };
  const writer = new DigestWriter(desk as never, undefined as never, loadSettings({}));
  await expect(writer.write('2026-01-01', 'new')).rejects.toThrow('Far enough');
  expect(embed).toHaveBeenCalledWith(items.slice(0, 300).map(({ title }) => `${title}. News`));
});
