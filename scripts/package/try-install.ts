// Installs Almanac outside the clone, in each way that is named, and has it do its main job.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ManagedProcess } from '#local-servers';
import { freePort, makeTempFolder, removeFolder, startSiteServer, testEnvironment } from '#testing';
import { doMainJob } from './main-job.ts';

const CLONE = process.cwd();
const PASSWORD = 'a password for the check';

/** As in a user's shell: nothing of the npm that runs this check, and the host's own Node. */
const shell = Object.fromEntries(
  Object.entries(testEnvironment()).filter(([name]) => !/^(npm_|ONNXRUNTIME_)/.test(name)),
);
shell.PATH = shell.PATH?.split(delimiter)
  .filter((folder) => !folder.endsWith('node_modules/.bin'))
  .join(delimiter);

function npm(cwd: string, ...args: string[]): string {
  return execFileSync('npm', args, { cwd, env: shell, encoding: 'utf8' }).trim();
}

const downloads = makeTempFolder();
let packed: string | undefined;

function tarball(): string {
  packed ??= npm(CLONE, 'pack', '--silent', '--pack-destination', downloads).split('\n').at(-1);
  return join(downloads, packed ?? '');
}

const WAYS: Record<string, () => string[]> = {
  tarball: () => [tarball()],
  'no-scripts': () => [tarball(), '--ignore-scripts'],
  git: () => [`git+${pathToFileURL(CLONE).href}`],
};

async function tryInstall(args: string[], cwd: string): Promise<void> {
  writeFileSync(join(cwd, 'package.json'), '{}');
  console.log(npm(cwd, 'install', ...args));
  const lock = readFileSync(join(cwd, 'package-lock.json'), 'utf8');
  assert.doesNotMatch(lock, /node_modules\/(onnxruntime-node|@scarf\/scarf)"/);
  assert.ok(!existsSync(join(cwd, 'node_modules/almanac/apps')), 'The package holds sources.');

  const site = await startSiteServer();
  const port = await freePort();
  const env = {
    ...shell,
    ALMANAC_PORT: String(port),
    ALMANAC_ADMIN_PASSWORD: PASSWORD,
    ALMANAC_FETCH_ALLOW: site.host,
    ALMANAC_SOURCE_WAIT_SECONDS: '240',
  };
  const command = join(cwd, 'node_modules/.bin/almanac');
  let almanac: ManagedProcess | undefined;
  try {
    execFileSync(command, ['doctor'], { cwd, env, stdio: 'inherit' });
    const spec = { name: 'almanac', command, args: ['start', '--demo'], cwd, env };
    almanac = new ManagedProcess(
      { ...spec, readyLine: /is ready at/ },
      { onLine: (line) => console.log(line) },
    );
    await almanac.started();
    await doMainJob(`http://127.0.0.1:${port}`, PASSWORD, site);
  } finally {
    await Promise.all([almanac?.stop(), site.close()]);
  }
}

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WAYS)) {
    const way = WAYS[name] ?? assert.fail(`The ways are ${Object.keys(WAYS).join(', ')}.`);
    const folder = makeTempFolder();
    try {
      await tryInstall(way(), folder);
    } finally {
      removeFolder(folder);
    }
    console.log(`Passed: ${name}`);
  }
} finally {
  removeFolder(downloads);
}
