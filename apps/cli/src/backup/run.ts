import 'reflect-metadata';
import { statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { loadSettings } from '#config';
import { AlmanacError, BUS_SERVICE_NAMES, StartupError } from '#contracts';
import { refuseNewer } from '#database';
import type { Environment } from '#local-servers';
import { overBus } from '../client/over-bus.js';
import { isRunning } from '../launcher/data-folder.js';
import { backUp } from './backup.js';
import { contentsOf, databasesIn, type Contents } from './contents.js';
import { withLibrary, withStoppedLibrary } from './library.js';
import { restore } from './restore.js';

/** Made again from the database at the next start. */
const DERIVED_FOLDERS = ['search-index', 'redis'];

function describe(path: string, contents: Contents): string[] {
  const { createdAt, collections, documents, changes } = contents;
  return [
    `  Made       ${createdAt.toISOString()}`,
    `  Databases  ${databasesIn(contents).join(', ')}`,
    `  Holds      ${documents} documents in ${collections.length} collections, and ${changes} changes made meanwhile`,
    `  Size       ${(statSync(path).size / 2 ** 20).toFixed(1)} MiB`,
  ];
}

async function answersOnBus(natsUrl: string): Promise<boolean> {
  const asked = overBus(natsUrl, (bus) =>
    Promise.any(BUS_SERVICE_NAMES.map((name) => bus.call(`${name}.health`, {}))),
  );
  return asked.then(
    () => true,
    (error: unknown) => {
      // A NATS that refuses us cannot say whether Almanac runs.
      if (error instanceof StartupError) throw error;
      return false;
    },
  );
}

export async function runBackup(env: Environment, path: string): Promise<string[]> {
  const contents = await withLibrary(env, loadSettings(env), (library) => backUp(library, path));
  return [`Backed up to ${path}`, ...describe(path, contents)];
}

export async function runCheck(path: string): Promise<string[]> {
  return [`${path} is sound`, ...describe(path, await contentsOf(path))];
}

export async function runRestore(
  env: Environment,
  path: string,
  replace: boolean,
): Promise<string[]> {
  const settings = loadSettings(env);
  const { dataDir, natsUrl } = settings;
  const contents = await contentsOf(path);
  refuseNewer(contents.formatVersion);
  if (isRunning(dataDir) || (natsUrl && (await answersOnBus(natsUrl)))) {
    throw new AlmanacError('conflict', 'Almanac is running. Stop it before a restore.');
  }
  const onBegin = async (): Promise<void> => {
    for (const name of DERIVED_FOLDERS) {
      await rm(join(dataDir, name), { recursive: true, force: true });
    }
  };
  await withStoppedLibrary(env, settings, (library) =>
    restore(library, { path, contents, replace, onBegin }),
  );
  const next = 'Start Almanac, and it rebuilds its search index and queues.';
  return [`Restored ${path}`, ...describe(path, contents), next];
}
