import { isIP } from 'node:net';
import { z } from 'zod';
import { QUEUE_NAMES, type QueueName } from '#contracts';

// No message here quotes a value: many of them are secrets.

function wholeNumber(min: number, max: number): z.ZodType<number, string> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z
    .string()
    .refine((text) => /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max, error)
    .transform(Number);
}

function oneOf<const Values extends readonly string[]>(
  values: Values,
): z.ZodType<Values[number], string> {
  return z.enum(values, { error: `must be one of ${values.join(', ')}` });
}

function listOf<Item>(item: z.ZodType<Item, string>): z.ZodType<Item[], string> {
  return z
    .string()
    .transform((text) => text.split(',').map((entry) => entry.trim()))
    .transform((entries) => entries.filter((entry) => entry !== ''))
    .pipe(z.array(item));
}

function urlOf(...schemes: string[]): z.ZodString {
  const error = `must be a URL that starts with ${schemes.map((name) => `${name}://`).join(' or ')}`;
  return z
    .string()
    .refine((text) => schemes.some((name) => text.startsWith(`${name}://`)), { error, abort: true })
    .refine((text) => URL.canParse(text), { error, abort: true });
}

function hasSoundCredentials(text: string): boolean {
  const { username, password } = new URL(text);
  try {
    return decodeURIComponent(`${username}:${password}`) !== '';
  } catch {
    return false;
  }
}

function serverUrl(...schemes: string[]): z.ZodType<string, string> {
  return z
    .string()
    .refine((text) => !/^\w+:\/\/(.*@)?[^@/?]*,[^@]*$/.test(text), 'must name one server')
    .pipe(urlOf(...schemes).refine(hasSoundCredentials, 'must have each % written as %25'));
}

const natsUrl = serverUrl('nats', 'tls');
// ioredis takes any option for one of its own, over those that the queues need.
const redisUrl = serverUrl('redis', 'rediss').pipe(
  z
    .string()
    .refine((text) => /^\/?\d*$/.test(new URL(text).pathname), 'must have a number as its path')
    .refine(
      (text) => new URL(text).searchParams.keys().every((name) => /^(tls|family$)/.test(name)),
      'must have no options but tlsCAFile, tlsCertificateKeyFile and family',
    ),
);

const baseUrl = urlOf('http', 'https').transform((url) => url.replace(/\/+$/, ''));
const listeningHost = z
  .string()
  .regex(/^[\w.:-]+$/, 'must be a host name or an IP address')
  .default('127.0.0.1');
const hostAndPort = z
  .string()
  .regex(/^(\[[0-9a-f:.]+\]|[^\s:/@]+):\d{1,5}$/i, 'must be a list of host:port entries');
const hostPattern = z
  .string()
  .toLowerCase()
  .regex(/^(\*\.)?[a-z\d.-]+(:\d{1,5})?$/, 'must be a list of hosts, such as *.example.org');

const origin = baseUrl.refine(
  (url) => new URL(url).origin === url,
  'must be a list of origins, with no paths',
);
const addressRange = z.string().refine((text) => {
  const [address = '', bits = '1', ...rest] = text.split('/');
  const maxBits = { 4: 32, 6: 128 }[isIP(address)] ?? 0;
  return rest.length === 0 && /^[1-9]\d*$/.test(bits) && Number(bits) <= maxBits;
}, 'must be a list of IP addresses or CIDR ranges');

const MAX_CONCURRENCY = 64;
const queueChoice = z
  .string()
  .regex(
    new RegExp(`^(${QUEUE_NAMES.join('|')})(=[1-9]\\d*)?$`),
    `must be a list of NAME or NAME=JOBS, where NAME is one of ${QUEUE_NAMES.join(', ')}`,
  )
  .transform((entry) => {
    const [name, jobs] = entry.split('=');
    return { name: name as QueueName, jobs: jobs === undefined ? undefined : Number(jobs) };
  })
  .refine(
    ({ jobs = 1 }) => jobs <= MAX_CONCURRENCY,
    `must give a queue at most ${MAX_CONCURRENCY} jobs at a time`,
  );

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

/** bcrypt reads no further, so a longer password would be cut without a word. */
export const MAX_PASSWORD_BYTES = 72;

export const variablesSchema = z.object({
  // A replica set lists several hosts, which is no URL to the WHATWG parser.
  MONGODB_URI: z
    .string()
    .regex(/^mongodb(\+srv)?:\/\/./, 'must start with mongodb:// or mongodb+srv://')
    .optional(),
  REDIS_URL: redisUrl.optional(),
  NATS_URL: natsUrl.optional(),
  ALMANAC_DATABASE: z
    .string()
    .regex(/^[\w-]{1,63}$/, 'must be up to 63 letters, digits, - or _')
    .default('almanac'),
  ALMANAC_DATA_DIR: z.string().default('data'),
  ALMANAC_CACHE_DIR: z.string().optional(),
  ALMANAC_LOG_LEVEL: oneOf(['debug', 'info', 'warn', 'error']).default('info'),

  ALMANAC_MONITOR_HOST: listeningHost,
  ALMANAC_MONITOR_PORT: wholeNumber(1, 65_535).optional(),
  ALMANAC_TRACES_URL: baseUrl.optional(),
  ALMANAC_TRACES_PERCENT: wholeNumber(1, 100).default(100),

  ALMANAC_HOST: listeningHost,
  ALMANAC_PORT: wholeNumber(1, 65_535).default(8080),
  ALMANAC_SHARE_PORT: oneOf(['true', 'false']).default('false'),
  ALMANAC_PUBLIC_URL: baseUrl.optional(),
  ALMANAC_CORS_ORIGINS: listOf(origin).default([]),
  ALMANAC_TRUSTED_PROXIES: listOf(addressRange).default([]),
  ALMANAC_REPO_URL: baseUrl.optional(),
  ALMANAC_MAX_REQUESTS: wholeNumber(1, 1_000_000).default(2000),
  ALMANAC_MAX_CALLS: wholeNumber(1, 1_000_000).default(2000),
  ALMANAC_SOURCE_WAIT_SECONDS: wholeNumber(0, 600).default(25),

  ALMANAC_ADMIN_PASSWORD: z
    .string()
    .refine(
      (text) => Buffer.byteLength(text) <= MAX_PASSWORD_BYTES,
      `must be at most ${MAX_PASSWORD_BYTES} bytes`,
    )
    .optional(),
  ALMANAC_JWT_SECRET: z.string().min(32, 'must be at least 32 characters').optional(),
  ALMANAC_TOKEN_TTL_SECONDS: wholeNumber(1, 31_536_000).default(900),
  ALMANAC_SESSION_TTL_SECONDS: wholeNumber(1, 31_536_000).default(28_800),
  ALMANAC_OAUTH_TOKEN_TTL_SECONDS: wholeNumber(1, 86_400).default(3600),
  ALMANAC_DEVICE_CODE_TTL_SECONDS: wholeNumber(1, 3600).default(600),
  ALMANAC_REGISTRATION: oneOf(['closed', 'open']).default('closed'),
  ALMANAC_LOGIN_FAILURE_LIMIT: wholeNumber(1, 1_000_000).default(5),
  ALMANAC_LOGIN_WINDOW_SECONDS: wholeNumber(1, 86_400).default(10),
  ALMANAC_ANONYMOUS_WRITES_PER_MINUTE: wholeNumber(1, 1_000_000).default(60),
  APP_SOURCE_PASSWORD: z.string().optional(),

  ALMANAC_DATA_MOUNTS: z.string().default('[{"what": "/restheart", "where": "/"}]'),
  ALMANAC_DATA_PERMISSIONS: z.string().default('[]'),
  ALMANAC_DATA_ACL_DATABASE: z
    .string()
    .regex(/^[\w-]{1,63}$/, 'must be up to 63 letters, digits, - or _')
    .default('restheart'),
  ALMANAC_DATA_ALLOWED_STAGES: listOf(
    oneOf(['$lookup', '$graphLookup', '$unionWith', '$out', '$merge']),
  ).default([]),
  ALMANAC_DATA_PAGESIZE: wholeNumber(1, 100_000).default(100),
  ALMANAC_DATA_MAX_PAGESIZE: wholeNumber(1, 100_000).default(1000),
  ALMANAC_DATA_QUERY_SECONDS: wholeNumber(1, 50).default(5),
  ALMANAC_DATA_REPRESENTATION: oneOf(['standard', 'hal', 'shal']).default('standard'),
  ALMANAC_DATA_MAX_FILE_MB: wholeNumber(1, 100_000).default(1024),

  ALMANAC_FETCH_ALLOW: listOf(hostAndPort).default([]),
  ALMANAC_FETCH_MAX_MB: wholeNumber(1, 50).default(20),
  ALMANAC_MEDIA_MAX_MB: wholeNumber(1, 100_000).default(2048),
  ALMANAC_FETCH_TIMEOUT_SECONDS: wholeNumber(1, 600).default(20),
  ALMANAC_YOUTUBE_URL: baseUrl.optional(),
  ALMANAC_YOUTUBE_PROXY: baseUrl.optional(),
  ALMANAC_YTDLP_PATH: z.string().optional(),
  ALMANAC_YOUTUBE_CLIENTS: listOf(z.string()).optional(),

  ALMANAC_TOPIC: z.string().max(1000, 'must be at most 1000 characters').optional(),
  ALMANAC_DIGEST_TIME: z
    .string()
    .regex(/^(off|([01]\d|2[0-3]):[0-5]\d)$/, 'must be HH:MM, or off')
    .default('06:00'),
  ALMANAC_TIME_ZONE: z
    .string()
    .refine(isTimeZone, 'must name a time zone, such as Europe/Ljubljana')
    .default('UTC'),
  ALMANAC_WORKER_CONCURRENCY: wholeNumber(1, MAX_CONCURRENCY).default(4),
  ALMANAC_WORKER_QUEUES: listOf(queueChoice)
    .refine((choices) => choices.length > 0, 'must name a queue')
    .prefault(QUEUE_NAMES.join()),
  ALMANAC_STAGE_TIMEOUT_SECONDS: wholeNumber(1, 86_400).default(3600),
  ALMANAC_JOB_LOCK_SECONDS: wholeNumber(1, 600).default(10),
  ALMANAC_MAX_PENDING: wholeNumber(1, 1_000_000).default(10_000),
  ALMANAC_SWEEP_SECONDS: wholeNumber(1, 3600).default(10),

  ALMANAC_IMAGE_HOSTS: listOf(hostPattern).optional(),
  ALMANAC_USER_WRITES_PER_MINUTE: wholeNumber(1, 1_000_000).default(30),

  ALMANAC_POLL_SECONDS: wholeNumber(1, 604_800).default(1800),
  ALMANAC_BACKFILL: wholeNumber(0, 5000).default(10),
  ALMANAC_HOST_GAP_MS: wholeNumber(0, 600_000).default(1000),
  ALMANAC_BACKOFF_SECONDS: wholeNumber(1, 86_400).default(60),

  ALMANAC_LLM_PROVIDER: oneOf(['openai', 'ollama', 'anthropic', 'bedrock']).optional(),
  ALMANAC_LLM_URL: baseUrl.optional(),
  ALMANAC_LLM_MODEL: z.string().optional(),
  ALMANAC_LLM_API_KEY: z.string().optional(),
  ALMANAC_LLM_CONTEXT_TOKENS: wholeNumber(1024, 10_000_000).optional(),
  ALMANAC_LLM_FALLBACK_MODELS: listOf(z.string()).default([]),
  ALMANAC_LLM_SILENCE_SECONDS: wholeNumber(1, 300).default(120),
  AWS_REGION: z.string().optional(),
  AWS_ACCESS_KEY_ID: z.string().optional(),
  AWS_SECRET_ACCESS_KEY: z.string().optional(),
  AWS_SESSION_TOKEN: z.string().optional(),

  ALMANAC_SPEECH_PROVIDER: oneOf(['packaged', 'openai', 'none']).optional(),
  ALMANAC_SPEECH_URL: baseUrl.optional(),
  ALMANAC_SPEECH_MODEL: z.string().optional(),
  ALMANAC_SPEECH_API_KEY: z.string().optional(),
  ALMANAC_SPEECH_MAX_HOURS: wholeNumber(1, 100).default(12),
  ALMANAC_SPEECH_IDLE_SECONDS: wholeNumber(0, 86_400).default(60),

  ALMANAC_EMBED_PROVIDER: oneOf(['packaged', 'onnx', 'openai', 'ollama']).optional(),
  ALMANAC_EMBED_FOLDER: z.string().optional(),
  ALMANAC_EMBED_URL: baseUrl.optional(),
  ALMANAC_EMBED_MODEL: z.string().optional(),
  ALMANAC_EMBED_API_KEY: z.string().optional(),
  ALMANAC_EMBED_MAX_TOKENS: wholeNumber(64, 100_000).default(512),
  ALMANAC_EMBED_BATCH_SIZE: wholeNumber(1, 2048).default(32),
  ALMANAC_EMBED_QUERY_PREFIX: z.string().optional(),
  ALMANAC_EMBED_PASSAGE_PREFIX: z.string().optional(),
  ALMANAC_RERANK_URL: baseUrl.optional(),
  ALMANAC_RERANK_MODEL: z.string().optional(),
  ALMANAC_RERANK_API_KEY: z.string().optional(),
});
export type Variables = z.infer<typeof variablesSchema>;
