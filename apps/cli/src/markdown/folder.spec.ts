import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readArticleFile } from './folder.js';

const folder = mkdtempSync(join(tmpdir(), 'almanac-'));
afterAll(() => rmSync(folder, { recursive: true }));

function readFileOf(bytes: number) {
  const path = join(folder, 'long.md');
  writeFileSync(path, '# Long\n\n'.padEnd(bytes, 'a'));
  return readArticleFile({ path, filename: 'essays/long.md' });
}

test('a file to import is read up to 1,000,000 bytes', async () => {
  expect(await readFileOf(1_000_000)).toMatchObject({ type: 'essay', id: 'long' });
  await expect(readFileOf(1_000_001)).rejects.toThrow('It is too large');
});
