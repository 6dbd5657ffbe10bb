import { z } from 'zod';
import { AlmanacError } from '#contracts';

const TIMEOUT_MS = 60_000;
const OUTAGE_STATUSES = [429, 502, 503, 504];

/** The error bodies of OAuth, of the Knowledge API and of the other two surfaces. */
const refusalSchema = z
  .object({
    error: z.string(),
    error_description: z.string(),
    detail: z.string(),
    message: z.string(),
  })
  .partial()
  .catch({});

/** A reply that is not a success. */
export class Refusal extends AlmanacError {
  readonly oauthCode?: string;

  constructor(
    readonly status: number,
    body: unknown,
  ) {
    const { error, error_description, detail, message } = refusalSchema.parse(body);
    const reason = error_description ?? detail ?? message ?? `The server answered ${status}.`;
    super('upstream_status', reason, { retryable: OUTAGE_STATUSES.includes(status) });
    this.oauthCode = error;
  }
}

/** Calls an Almanac server's routes with JSON or an upload, and checks each reply against a schema. */
export class ApiClient {
  readonly server: string;

  constructor(
    server: string,
    private readonly authorization?: string,
  ) {
    if (!/^https?:\/\//.test(server) || !URL.canParse(server)) {
      throw new AlmanacError(
        'invalid_url',
        `"${server}" is not a URL that starts with http:// or https://.`,
      );
    }
    this.server = server.replace(/\/+$/, '');
  }

  async send<Reply>(
    method: string,
    path: string,
    schema: z.ZodType<Reply>,
    payload?: unknown,
    headers: Record<string, string> = {},
  ): Promise<Reply> {
    const isUpload = payload instanceof FormData;
    const response = await fetch(this.server + path, {
      method,
      headers: {
        ...headers,
        ...(payload !== undefined && !isUpload && { 'content-type': 'application/json' }),
        ...(this.authorization && { authorization: this.authorization }),
      },
      body: isUpload ? payload : JSON.stringify(payload),
      // In any other mode, fetch keeps a copy of the whole upload in memory.
      redirect: isUpload ? 'error' : 'manual',
      // An upload or an editor's command may rightly take minutes.
      signal: method === 'POST' ? undefined : AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: Error) => {
      const { message } = error.cause instanceof Error ? error.cause : error;
      throw new AlmanacError('unavailable', `${this.server} cannot be reached (${message}).`);
    });
    const body: unknown = await response.json().catch(() => undefined);
    if (!response.ok) throw new Refusal(response.status, body);
    const result = schema.safeParse(body);
    if (result.success) return result.data;
    throw new AlmanacError(
      'unsupported_content',
      `${this.server} does not answer as Almanac does.`,
    );
  }
}
