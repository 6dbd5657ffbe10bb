import { MongoClient } from 'mongodb';
import { checkNats } from '#bus';
import { obtainBinary, type Environment } from '#local-servers';
import { WARY_CONNECTIONS } from '#mongo-client';
import { checkRedis } from '#queues';
import { fix, ok, type Check, type Finding } from './finding.js';

const CONNECT_LIMIT_MS = 5000;

async function checkProgram(name: 'redis' | 'nats', env: Environment): Promise<Finding> {
  return ok(`Will run ${(await obtainBinary(name, { env })).path}`);
}

export const checkDatabase: Check = async ({ mongodbUri, databaseName }) => {
  if (!mongodbUri) return ok('Embedded. For more than one machine, set MONGODB_URI.');
  let client: MongoClient | undefined;
  try {
    client = await MongoClient.connect(mongodbUri, {
      ...WARY_CONNECTIONS,
      serverSelectionTimeoutMS: CONNECT_LIMIT_MS,
    });
    // What search does, and what a server without a replica set or a user without rights refuses.
    const changes = client.db(databaseName).collection('format').watch([], { maxAwaitTimeMS: 1 });
    await changes.tryNext().finally(() => changes.close());
    return ok('It answers, and serves change streams.');
  } catch (error) {
    const remedy = 'Check that MONGODB_URI names a running replica set, and a user with rights.';
    return fix(`MongoDB cannot be used (${(error as Error).message}). ${remedy}`);
  } finally {
    await client?.close();
  }
};

export const checkQueues: Check = async ({ redisUrl }, env) => {
  if (!redisUrl) return checkProgram('redis', env);
  const reason = await checkRedis(redisUrl);
  return reason
    ? fix(`Redis cannot be used (${reason}). Check REDIS_URL.`)
    : ok('It answers, and evicts nothing.');
};

export const checkBus: Check = async ({ natsUrl }, env) => {
  if (!natsUrl) return checkProgram('nats', env);
  const reason = await checkNats(natsUrl);
  return reason ? fix(`NATS cannot be reached (${reason}). Check NATS_URL.`) : ok('It answers.');
};
