import type { ConnectionOptions } from '@nats-io/transport-node';
import { tlsFilesOf } from '#config';

const CONNECT_LIMIT_MS = 5000;

/** The NATS client ignores credentials inside a URL, so they are taken out here. */
export function natsOptions(natsUrl: string, name: string): ConnectionOptions {
  const url = new URL(natsUrl);
  const user = decodeURIComponent(url.username);
  const pass = decodeURIComponent(url.password);
  const files = tlsFilesOf(url, 'NATS_URL');
  // Without `host`, a server that is named by its address would be checked as "localhost".
  const tls = files && { ...files, host: url.hostname.replaceAll(/[[\]]/g, '') };
  return {
    name,
    servers: url.host,
    ...(pass ? { user, pass } : user && { token: user }),
    ...(tls && { tls }),
    // A server that dies in the handshake is noticed only when this runs out.
    timeout: CONNECT_LIMIT_MS,
    waitOnFirstConnect: true,
    maxReconnectAttempts: -1,
    // Otherwise two refusals in a row, as while a password is changed, end the tries for good.
    ignoreAuthErrorAbort: true,
    reconnectTimeWait: 500,
    pingInterval: 10_000,
  };
}
