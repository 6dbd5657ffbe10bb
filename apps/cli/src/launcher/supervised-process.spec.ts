import { StartupError } from '#contracts';
import type { ProcessSpec } from '#local-servers';
import { eventually, makeTempFolder, removeFolder, survivorsOf } from '#testing';
import { StartFailure, SupervisedProcess, type RestartPolicy } from './supervised-process.js';

const started: SupervisedProcess[] = [];
afterEach(() => Promise.all(started.splice(0).map((child) => child.stop())));

function supervise(script: string, policy: Partial<RestartPolicy> = {}, prepare?: () => void) {
  const seen = {
    pids: [] as number[],
    delays: [] as number[],
    faults: [] as Error[],
    lines: [] as string[],
  };
  const spec: ProcessSpec = {
    name: 'probe',
    command: '/bin/sh',
    args: ['-c', script],
    env: { PATH: process.env.PATH },
    readyLine: /^up$/,
    prepare,
  };
  const child = new SupervisedProcess(spec, {
    policy: { firstDelayMs: 10, maxDelayMs: 40, ...policy },
    onSpawn: (pid) => seen.pids.push(pid),
    onLine: (line) => seen.lines.push(line),
    onMessage: () => undefined,
    onRestart: (_, delayMs) => seen.delays.push(delayMs),
    onFatal: (error) => seen.faults.push(error),
  });
  started.push(child);
  return { child, ready: child.start(), ...seen };
}

test('a killed process is started again, and a stopped one is not', async () => {
  const { child, ready, pids, delays } = supervise('echo up; exec sleep 60');
  await ready;
  process.kill(pids[0]!, 'SIGKILL');
  await eventually(() => expect(survivorsOf(pids)).toContain(pids[1]));
  await child.stop();
  await eventually(() => expect(survivorsOf(pids)).toEqual([]));
  expect(delays).toEqual([10]);
});

test('the delay doubles up to its limit, and a process that once served is never given up', async () => {
  const { delays, faults } = supervise('echo up; exit 1');
  await eventually(() => expect(delays.slice(0, 6)).toEqual([10, 20, 40, 40, 40, 40]));
  expect(faults).toEqual([]);
});

test('a stable run resets the delay', async () => {
  const { delays } = supervise('echo up; sleep 0.1', { stableMs: 50 });
  await eventually(() => expect(delays.slice(0, 3)).toEqual([10, 10, 10]));
});

test('a stop during the delay starts nothing more', async () => {
  const { child, pids, delays, faults } = supervise('exit 1', { firstDelayMs: 300 });
  await eventually(() => expect(delays).toHaveLength(1));
  await child.stop();
  const spawned = pids.length;
  await new Promise((resolve) => setTimeout(resolve, 500));
  expect(pids).toHaveLength(spawned);
  expect(faults).toEqual([]);
});

test('a process that never gets ready is given up after three attempts', async () => {
  const { pids, faults } = supervise('echo broken; exit 3');
  await eventually(() => expect(faults).toEqual([expect.any(StartFailure)]));
  expect(faults[0]!.message).toBe('probe did not start in 3 attempts (exit code 3).');
  expect(pids).toHaveLength(3);
});

test('exit code 78 is final, and its reason is what the process wrote to stderr', async () => {
  const { pids, faults } = supervise('echo up; echo "The data is too new." >&2; exit 78');
  await eventually(() => expect(faults).toEqual([expect.any(StartupError)]));
  expect(faults[0]!.message).toBe('probe cannot run: The data is too new.');
  expect(pids).toHaveLength(1);
});

test('a restart that hangs is killed, and each next one gets twice the time', async () => {
  const folder = makeTempFolder();
  const script = `cd ${folder}; [ -e served ] && exec sleep 60; touch served; sleep 0.2; echo up`;
  const { lines, faults } = supervise(script, { restartLimitMs: 50 });
  const killed = (seconds: number) => `Not ready after ${seconds} s, and so killed`;
  await eventually(() =>
    expect(lines.slice(0, 4)).toEqual(['up', killed(0.05), killed(0.1), killed(0.2)]),
  ).finally(() => removeFolder(folder));
  expect(faults).toEqual([]);
});

test('a failed preparation is tried again', async () => {
  let attempts = 0;
  const { ready, delays } = supervise('echo up; exec sleep 60', {}, () => {
    if (attempts++ === 0) throw new Error('no space left on device');
  });
  await ready;
  expect(delays).toEqual([10]);
});
