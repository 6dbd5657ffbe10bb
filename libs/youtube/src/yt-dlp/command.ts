import { execFile } from 'node:child_process';
import type { ExecFileException } from 'node:child_process';
import { promisify } from 'node:util';
import { assertVideoId, watchUrl } from '../video-url.js';

const MAX_OUTPUT_BYTES = 64 * 2 ** 20;
const MAX_QUOTE_LENGTH = 300;

/** yt-dlp gave no result, and no verdict on the video. */
export class YtDlpError extends Error {
  constructor(problem: string) {
    super(`yt-dlp failed too: ${problem}`);
  }
}

export interface Invocation {
  videoId: string;
  options: string[];
  timeoutMs: number;
  signal?: AbortSignal;
}

export interface Output {
  stdout: string;
  stderr: string;
}

/** The rest of the last line that has this start, fit to be shown. */
export function lastSaid(stderr: string, start: string): string | undefined {
  const said = stderr.split('\n').findLast((line) => line.startsWith(start));
  const withoutPasswords = said?.slice(start.length, 4096).replace(/\/\/[^/\s]*@/g, '//');
  return withoutPasswords?.slice(0, MAX_QUOTE_LENGTH).trim().toWellFormed();
}

function problemOf({ code, killed, stderr = '' }: ExecFileException): string {
  if (code === 'ENOENT' || code === 'EACCES') return 'ALMANAC_YTDLP_PATH names no program.';
  if (killed) return 'it took too long.';
  return lastSaid(stderr, 'ERROR: ') ?? `it ended with status ${code ?? 'unknown'}.`;
}

/** Runs yt-dlp on one video, with no shell and none of the user's own configuration. */
export async function runYtDlp(
  { path, proxyUrl }: { path: string; proxyUrl?: string },
  { videoId, options, timeoutMs, signal }: Invocation,
): Promise<Output> {
  assertVideoId(videoId);
  // A proxy's password must not show in the list of processes, so it goes by standard input.
  const proxyOptions = proxyUrl ? ['--config-locations', '-'] : [];
  const args = ['--ignore-config', '--no-playlist', '--no-progress', ...proxyOptions, ...options];
  const running = promisify(execFile)(path, [...args, '--', watchUrl(videoId)], {
    signal,
    timeout: timeoutMs,
    maxBuffer: MAX_OUTPUT_BYTES,
  });
  const input = proxyUrl ? `--proxy ${JSON.stringify(proxyUrl)}\n` : '';
  running.child.stdin?.on('error', () => undefined).end(input);
  try {
    return await running;
  } catch (error) {
    signal?.throwIfAborted();
    throw new YtDlpError(problemOf(error as ExecFileException));
  }
}
