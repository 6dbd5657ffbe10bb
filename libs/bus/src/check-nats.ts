import { connect } from '@nats-io/transport-node';
import { StartupError } from '#contracts';
import { natsOptions } from './nats-options.js';

const MIN_PAYLOAD_BYTES = 1024 * 1024;

/** What waiting does not cure, as the client or OpenSSL words it. */
const REFUSALS: [sign: RegExp, remedy: string][] = [
  [/authorization violation/i, 'Check the credentials in NATS_URL.'],
  [/does not support 'tls'/, 'Turn TLS on in the server, or start NATS_URL with nats://.'],
  [/alert.*certificate/i, 'Name a client certificate in NATS_URL, as tlsCertificateKeyFile.'],
  [/certificate|altnames/i, 'Check the host of NATS_URL, and name its authority as tlsCAFile.'],
];

/**
 * Tries the server once, because the lasting connections retry for ever without saying why.
 * Throws if it refuses us, and gives the reason if it is only out of reach.
 */
export async function checkNats(natsUrl: string): Promise<string | undefined> {
  const options = natsOptions(natsUrl, 'check');
  let maxPayload: number;
  try {
    const connection = await connect({ ...options, waitOnFirstConnect: false, reconnect: false });
    maxPayload = connection.info?.max_payload ?? MIN_PAYLOAD_BYTES;
    await connection.close();
  } catch (error) {
    const { reason, message } = error as Error & { reason?: string };
    const remedy = REFUSALS.find(([sign]) => sign.test(message))?.[1];
    if (remedy) throw new StartupError(`NATS cannot be used (${reason ?? message}). ${remedy}`);
    // TLS 1.3 refuses a client after the handshake, and the reset may overtake the alert.
    const wasCutOff = options.tls && /reset|EPIPE|closed/i.test(message);
    return wasCutOff
      ? `${message}; it may want a client certificate, as tlsCertificateKeyFile`
      : message;
  }
  if (maxPayload >= MIN_PAYLOAD_BYTES) return undefined;
  throw new StartupError(`NATS has a max_payload of ${maxPayload} bytes; set it to 1 MB or more.`);
}
