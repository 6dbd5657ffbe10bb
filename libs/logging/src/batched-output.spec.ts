import { afterEach, beforeEach, expect, it, jest } from '@jest/globals';
import { pino } from 'pino';
import { BatchedOutput } from './batched-output.js';

function open() {
  const writes: string[] = [];
  const output = new BatchedOutput({ write: (text) => void writes.push(text) });
  const log = pino({ formatters: { level: (level) => ({ level }) } }, output);
  const messages = () => writes.map((text) => text.match(/(?<="msg":")[^"]*/g));
  return { log, messages };
}

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

it('writes the lines of one moment together, and each once', () => {
  const { log, messages } = open();
  log.info('one');
  log.info('two');
  expect(messages()).toEqual([]);
  jest.advanceTimersByTime(20);
  log.info('three');
  jest.advanceTimersByTime(100);
  expect(messages()).toEqual([['one', 'two'], ['three']]);
});

it.each(['warn', 'error', 'fatal'] as const)('writes a line of level %s at once', (level) => {
  const { log, messages } = open();
  log.info('before');
  log[level]('trouble');
  expect(messages()).toEqual([['before', 'trouble']]);
});

it('holds little back while the event loop is busy', () => {
  const { log, messages } = open();
  for (let line = 0; line < 10_000; line++) log.info('busy');
  expect(messages().flat().length).toBeGreaterThan(9000);
});
