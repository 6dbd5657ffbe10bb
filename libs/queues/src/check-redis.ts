import { once } from 'node:events';
import type { Redis } from 'ioredis';
import { StartupError } from '#contracts';
import { connectRedis } from './redis.js';

const CONNECT_LIMIT_MS = 10_000;

/** What waiting does not cure, as the server or OpenSSL words it. */
const REFUSALS: [sign: RegExp, remedy: string][] = [
  [/^(WRONGPASS|NOAUTH)/, 'Check the credentials in REDIS_URL.'],
  [/DB index|SELECT is not allowed|'select'/, 'Check the database number in REDIS_URL.'],
  [/alert.*certificate/i, 'Name a client certificate in REDIS_URL, as tlsCertificateKeyFile.'],
  [/certificate|altnames/i, 'Check the host of REDIS_URL, and name its authority as tlsCAFile.'],
];

/** BullMQ only prints a warning, and then loses jobs whenever Redis runs short of memory. */
function refuseUnfit(info: string): void {
  const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1];
  if (policy !== undefined && policy !== 'noeviction') {
    throw new StartupError(`Redis has maxmemory-policy ${policy}; set it to noeviction.`);
  }
  if (/^cluster_enabled:1/m.test(info)) {
    throw new StartupError('Redis runs in cluster mode; give REDIS_URL a server that does not.');
  }
}

/** Throws if the server refuses us or is unfit for queues, and gives the reason if it is only away. */
export async function checkConnection(redis: Redis, limitMs: number): Promise<string | undefined> {
  const signal = AbortSignal.timeout(limitMs);
  try {
    if (redis.status !== 'ready') await once(redis, 'ready', { signal });
  } catch (error) {
    const { reason, message } = error as Error & { reason?: string };
    const remedy = REFUSALS.find(([sign]) => sign.test(message))?.[1];
    if (remedy) throw new StartupError(`Redis cannot be used (${reason ?? message}). ${remedy}`);
    return signal.aborted ? 'no answer' : message;
  }
  // A user may lack the right to INFO.
  refuseUnfit(await redis.info().catch(() => ''));
  return undefined;
}

/** The same, for one try at a URL. */
export async function checkRedis(url: string): Promise<string | undefined> {
  const redis = connectRedis(url, { retryStrategy: () => null });
  try {
    return await checkConnection(redis, CONNECT_LIMIT_MS);
  } finally {
    redis.disconnect();
  }
}
