import { loadSettings } from '#config';
import { Threads } from './threads.js';

test('a source that outgrows its memory fails alone', async () => {
  const threads = new Threads(loadSettings({}), 64);
  const read = (text: string) =>
    threads.run('extractFile', { body: Buffer.from(text), name: 'a.json' });
  try {
    const records = Array.from({ length: 400_000 }, (_, id) => ({ id, name: `name ${id}` }));
    await expect(read(JSON.stringify(records))).rejects.toMatchObject({
      code: 'too_large',
      message: 'Reading the source takes more than 64 MB.',
    });
    expect(JSON.stringify((await read('{"name": "Rye"}')).blocks)).toContain('Rye');
  } finally {
    await threads.onApplicationShutdown();
  }
});
