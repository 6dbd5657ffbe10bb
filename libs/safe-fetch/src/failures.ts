import { STATUS_CODES } from 'node:http';
import { AlmanacError } from '#contracts';

const MAX_RETRY_AFTER_SECONDS = 86_400;

/** Retry-After is a number of seconds or a date. */
function secondsToWait(retryAfter = ''): number | undefined {
  const seconds = /^\d+$/.test(retryAfter.trim())
    ? Number(retryAfter)
    : Math.ceil((Date.parse(retryAfter) - Date.now()) / 1000);
  return seconds > 0 ? Math.min(seconds, MAX_RETRY_AFTER_SECONDS) : undefined;
}

export class UpstreamStatusError extends AlmanacError {
  constructor(
    host: string,
    readonly status: number,
    retryAfter?: string,
  ) {
    const label = `${status} ${STATUS_CODES[status] ?? ''}`.trim();
    super('upstream_status', `${host} answered with HTTP status ${label}.`, {
      retryable: status === 408 || status === 429 || status >= 500,
      retryAfterSeconds: status === 429 || status === 503 ? secondsToWait(retryAfter) : undefined,
    });
  }
}

export function tooLarge(what: string, maxBytes: number): AlmanacError {
  const limit = maxBytes % 2 ** 20 === 0 ? `${maxBytes / 2 ** 20} MB` : `${maxBytes} bytes`;
  return new AlmanacError('too_large', `${what} is larger than the limit of ${limit}.`);
}

const NETWORK_FAILURES: [code: RegExp, problem: string, retryable: boolean][] = [
  [/^(ENOTFOUND|ENODATA)/, 'there is no such host', false],
  [/^EAI_/, 'the DNS lookup of the host name failed', true],
  [/^ECONNREFUSED/, 'the connection was refused', true],
  [/^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT)/, 'the connection was reset', true],
  [/^(EHOSTUNREACH|ENETUNREACH|EADDRNOTAVAIL)/, 'there is no route to the host', true],
  [/^ETIMEDOUT/, 'the connection timed out', true],
  [/^CERT_HAS_EXPIRED/, 'its TLS certificate has expired', false],
  [/^ERR_TLS_CERT_ALTNAME/, 'its TLS certificate is for another host', false],
  [/CERT|^UNABLE_TO_|^INVALID_CA/, 'its TLS certificate is not trusted', false],
  [/^(ERR_SSL|ERR_TLS|EPROTO|UND_ERR_PRX_TLS)/, 'the TLS handshake failed', false],
  [/^UND_ERR_HEADERS_OVERFLOW/, 'its response headers are too large', false],
  [/^HPE_|HTTPParserError/, 'its answer is not valid HTTP', false],
  [/Proxy response/, 'the proxy refused the request', true],
];

/** Says in plain words why talking to a host failed. */
export function unreachable(host: string, cause: unknown): AlmanacError {
  const { code, name, message } = cause as Partial<NodeJS.ErrnoException>;
  // undici's parser and proxy errors are told apart only by their name and message.
  const signature = `${code} ${name} ${message?.startsWith('Proxy response') ? message : ''}`;
  const [, problem = 'the connection failed', retryable = true] =
    NETWORK_FAILURES.find(([pattern]) => pattern.test(signature)) ?? [];
  return new AlmanacError('unreachable', `Could not fetch from ${host}: ${problem}.`, {
    retryable,
    cause,
  });
}
