import { isIP } from 'node:net';
import { Redis, type RedisOptions } from 'ioredis';
import { tlsFilesOf } from '#config';
import { log } from '#logging';

export const QUEUE_PREFIX = 'almanac';

const RECONNECT_MS = 500;
/** Twice as long as BullMQ's longest blocking command. */
const SILENCE_LIMIT_MS = 20_000;

function tlsOptions(url: URL): RedisOptions['tls'] {
  const files = tlsFilesOf(url, 'REDIS_URL');
  const host = url.hostname.replaceAll(/[[\]]/g, '');
  // Hosted servers are told apart by the name in the handshake, which ioredis does not send.
  return files && { ...files, servername: isIP(host) ? undefined : host };
}

/** Reconnects for ever, and logs an outage once rather than at every try. */
export function connectRedis(url: string, options: RedisOptions): Redis {
  const tls = tlsOptions(new URL(url));
  const redis = new Redis(url, {
    tls,
    retryStrategy: () => RECONNECT_MS,
    // Otherwise a server that takes the connection and then says nothing is waited for for ever.
    socketTimeout: SILENCE_LIMIT_MS,
    // A failover leaves the old primary running as a replica, and moves its name to the new one.
    reconnectOnError: ({ message }) => message.includes('READONLY'),
    ...options,
  });
  let outageLogged = false;
  redis.on('ready', () => (outageLogged = false));
  redis.on('error', (error: Error & { command?: { name: string } }) => {
    // ioredis would go on in database 0, which may be another installation's.
    if (error.command?.name === 'select') redis.disconnect(true);
    if (!outageLogged) log.warn({ reason: error.message }, 'Redis is out of reach');
    outageLogged = true;
  });
  return redis;
}
