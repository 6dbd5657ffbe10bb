import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import { BatchedOutput } from './batched-output.js';
import { activeRequestId } from './request-id.js';

const output = new BatchedOutput(destination({ sync: true }));

let stamp = { at: 0, text: '' };

/** Formatting a date is slow, and a busy service writes many lines in a millisecond. */
function timestamp(): string {
  const at = Date.now();
  if (at !== stamp.at) stamp = { at, text: stdTimeFunctions.isoTime() };
  return stamp.text;
}

/** The process's logger: one JSON object a line, on standard output. Silent until started. */
export const log: Logger = pino(
  {
    level: 'silent',
    base: { pid: process.pid },
    timestamp,
    formatters: { level: (level) => ({ level }) },
    mixin: () => ({ requestId: activeRequestId() }),
  },
  output,
);

export function startLogging(service: string, level: string): void {
  log.setBindings({ service });
  log.level = level;
  process.on('exit', () => output.flush());
}
