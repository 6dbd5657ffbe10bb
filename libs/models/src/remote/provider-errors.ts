import { AlmanacError } from '#contracts';

export const LANGUAGE_MODEL = 'The language model';

/** The provider refused a request for its size, so a smaller one may pass. */
export class InputTooLongError extends AlmanacError {
  constructor(message: string) {
    super('model_refused', message);
  }
}

/** What the AI SDK's errors tell of a failed call. */
interface CallFailure {
  message?: string;
  statusCode?: number;
  responseBody?: string;
  responseHeaders?: Record<string, string>;
  cause?: { message?: string };
}

const MAX_REASON_LENGTH = 500;
const PAYLOAD_TOO_LARGE = 413;
const TOO_MANY_REQUESTS = 429;
const PASSING_STATUSES = new Set([408, 409, 424, 425, 429]);
/** llama.cpp answers an oversized embedding input with 500. */
const SIZE_STATUSES = new Set([400, 422, 500]);

/** OpenAI answers 429 to a request that is larger than a whole minute's allowance. */
const OVER_ALLOWANCE = /\brequest too large\b/i;
/** No wait cures an empty account, which is OpenAI's 429, or llama.cpp's 500 for what it lacks. */
const LASTING = /\binsufficient_quota\b|--jinja\b|\bunsupported param|\brole not supported\b/i;

/** Servers share no error code for this, only a vocabulary. */
const SIZE_WORDING = new RegExp(
  [
    'too[ _](long|large|big|many)',
    'context[ _](length|window|size|limit)',
    '(tokens?|length|size|inputs?)[ _]limit',
    'batch[ _]size',
    'max(imum)?[ _](\\w+[ _]){0,2}(length|size|inputs)',
    '\\b(exceed\\w*|over|(more|less|fewer|longer) than|at most|max(imum)?|limit)\\b.{0,60}\\b(tokens|inputs|items|characters)\\b',
    '\\b(tokens|inputs?|prompt|length)\\b.{0,60}(exceed|must be <|\\blimit\\b|\\bmax(imum)?\\b)',
  ].join('|'),
  'i',
);

/** The message in an error body, wherever this kind of server puts it. */
function messageIn(body: unknown): string | undefined {
  if (typeof body === 'string') return body;
  if (typeof body !== 'object' || body === null) return undefined;
  const { error, message, detail } = body as Record<string, unknown>;
  const nested = (error as { message?: unknown } | null | undefined)?.message;
  return [nested, message, detail, error].find((value) => typeof value === 'string');
}

function reasonOf({ responseBody, message, cause }: CallFailure): string {
  if (!responseBody) return cause?.message || message || 'no reason given';
  try {
    return messageIn(JSON.parse(responseBody)) ?? responseBody;
  } catch {
    return responseBody;
  }
}

function isForSize(status: number, wording: string): boolean {
  if (status === TOO_MANY_REQUESTS) return OVER_ALLOWANCE.test(wording);
  return status === PAYLOAD_TOO_LARGE || (SIZE_STATUSES.has(status) && SIZE_WORDING.test(wording));
}

function secondsToWait({ responseHeaders }: CallFailure): number | undefined {
  const seconds = Math.ceil(Number(responseHeaders?.['retry-after']));
  return seconds > 0 && Number.isSafeInteger(seconds) ? seconds : undefined;
}

/**
 * Says why a call to `subject` failed. The original error is left out on purpose: it holds the
 * whole request, and a provider may echo the key.
 */
export function toModelError(error: unknown, subject: string, apiKey?: string): AlmanacError {
  if (error instanceof AlmanacError) return error;
  const failure = (typeof error === 'string' ? { message: error } : error) as CallFailure;
  const status = failure.statusCode;
  const said = apiKey ? reasonOf(failure).replaceAll(apiKey, '[key]') : reasonOf(failure);
  const reason = said.slice(0, MAX_REASON_LENGTH).replace(/\s+/g, ' ').trim();

  if (status === undefined || status < 300) {
    const message = `${subject} gave no usable answer: ${reason}`;
    return new AlmanacError('model_unavailable', message, { retryable: true });
  }
  const refusal = `${subject} refused the request (HTTP ${status}): ${reason}`;
  const wording = `${reason} ${failure.responseBody?.slice(0, 2 * MAX_REASON_LENGTH) ?? ''}`;
  if (isForSize(status, wording)) return new InputTooLongError(refusal);
  if ((status >= 500 || PASSING_STATUSES.has(status)) && !LASTING.test(wording)) {
    const message = `${subject} is unavailable (HTTP ${status}): ${reason}`;
    const retryAfterSeconds = secondsToWait(failure);
    return new AlmanacError('model_unavailable', message, { retryable: true, retryAfterSeconds });
  }
  return new AlmanacError('model_refused', refusal);
}
