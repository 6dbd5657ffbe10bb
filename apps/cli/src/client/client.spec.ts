// What only a process of its own can show.
import { execFile } from 'node:child_process';
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { makeTempFolder, removeFolder, startSiteServer } from '#testing';

const CLI = '#built/apps/cli/src';

/** The script's output goes through `reader`, a shell command. */
function run(script: string, reader = 'cat') {
  const pipeline = `"$0" --input-type=module -e "$1" | ${reader}`;
  return promisify(execFile)('/bin/sh', ['-c', pipeline, process.execPath, script]);
}

describe('long output', () => {
  const script = `
    const { runAndExit, say } = await import('${CLI}/output/run-and-exit.js');
    await runAndExit(async () => say('x'.repeat(999_999)));`;

  test('reaches a slow reader whole', async () => {
    const { stdout } = await run(script, '(dd bs=1 count=1 2>/dev/null; sleep 0.3; cat) | wc -c');
    expect(Number(stdout)).toBe(1_000_000);
  });

  test('may be left unread', async () => {
    expect(await run(script, 'head -c 1')).toEqual({ stdout: 'x', stderr: '' });
  });
});

test('an upload is not held in memory', async () => {
  const [folder, site] = [makeTempFolder(), await startSiteServer()];
  const [path, megabytes] = [join(folder, 'large'), 300];
  try {
    writeFileSync(path, '');
    truncateSync(path, megabytes * 2 ** 20);
    site.route('/files', (request, response) => request.resume().on('end', () => response.end()));
    const { stdout } = await run(`
      const { ApiClient } = await import('${CLI}/client/api-client.js');
      const [{ z }, { openAsBlob }] = [await import('zod'), await import('node:fs')];
      const form = new FormData();
      form.set('file', await openAsBlob(${JSON.stringify(path)}));
      await new ApiClient('${site.url}').send('POST', '/files', z.unknown(), form);
      console.log(process.resourceUsage().maxRSS / 1024);`);
    expect(parseFloat(stdout)).toBeLessThan(megabytes);
  } finally {
    removeFolder(folder);
    await site.close();
  }
});
