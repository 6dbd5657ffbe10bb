import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings, type Settings } from '#config';
import { AlmanacError } from '#contracts';
import { nodeProcess, readInstance, type Environment } from '#local-servers';
import { withDataFolder } from '../launcher/borrowed-folder.js';
import { isRunning } from '../launcher/data-folder.js';
import { overBus, type Use } from './over-bus.js';

/** Holds the data folder, and runs just enough of Almanac to answer. */
function overOwnService<Result>(
  env: Environment,
  settings: Settings,
  use: Use<Result>,
): Promise<Result> {
  return withDataFolder(env, settings, async ({ start, startServer }) => {
    const MONGODB_URI = settings.mongodbUri ?? (await startServer('database'));
    const NATS_URL = await startServer('nats');
    await start(nodeProcess('auth', 'apps/auth/src/main.js', { ...env, MONGODB_URI, NATS_URL }));
    return overBus(NATS_URL, use);
  });
}

/** Reaches the auth service of the instance that the environment names, running or stopped. */
export async function withAuthService<Result>(env: Environment, use: Use<Result>): Promise<Result> {
  const settings = loadSettings(env);
  const { dataDir, natsUrl, mongodbUri } = settings;
  if (isRunning(dataDir)) {
    const url = readInstance(dataDir)?.connections.NATS_URL ?? natsUrl;
    if (url) return overBus(url, use);
    throw new AlmanacError(
      'invalid_input',
      `Set NATS_URL as it is set for the Almanac on ${dataDir}.`,
    );
  }
  const hasData = mongodbUri !== undefined || existsSync(join(dataDir, 'database'));
  if (natsUrl) {
    try {
      return await overBus(natsUrl, use);
    } catch (error) {
      const isStopped = error instanceof AlmanacError && error.code === 'unavailable';
      if (!isStopped || !hasData) throw error;
    }
  }
  if (hasData) return overOwnService(env, settings, use);
  throw new AlmanacError(
    'not_found',
    `${dataDir} holds no Almanac data. Set ALMANAC_DATA_DIR, or NATS_URL for an instance that runs elsewhere.`,
  );
}
