import type { ErrorCode, ErrorEnvelope, Stage } from '#contracts';

const MAX_ATTEMPTS = 12;
const MAX_BACK_OFF_MS = 6 * 3_600_000;
const DOWNLOAD_FAULTS: ErrorCode[] = [
  'unreachable',
  'fetch_timeout',
  'upstream_status',
  'video_unavailable',
];

/** Doubles with each failure in a row. */
export function backOffMs(firstMs: number, failures: number): number {
  return Math.max(firstMs, Math.min(firstMs * 2 ** (failures - 1), MAX_BACK_OFF_MS));
}

export function fromNow(ms: number): Date {
  return new Date(Date.now() + ms);
}

/** Whether the host refuses Almanac as a whole, and not just one address. */
export function isBlock({ code, message, retryAfterSeconds }: ErrorEnvelope): boolean {
  if (code === 'video_blocked') return true;
  return code === 'upstream_status' && (!!retryAfterSeconds || /\bstatus 429\b/.test(message));
}

/** Whether a later fetch may succeed. A recording is fetched in the stage that transcribes it. */
function mayPass(error: ErrorEnvelope, stage: Stage): boolean {
  const wasFetching =
    stage === 'extract' || (stage === 'transcribe' && DOWNLOAD_FAULTS.includes(error.code));
  return isBlock(error) || (error.retryable && wasFetching);
}

export function triesAgain(error: ErrorEnvelope, stage: Stage, attempts: number): boolean {
  return attempts < MAX_ATTEMPTS && mayPass(error, stage);
}
