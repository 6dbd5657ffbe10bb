import { spawn, type ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { supervisorMessageSchema, type SupervisorMessage } from '#contracts';
import { LIFELINE_FD, underWatchdog } from './watchdog.js';

const DEFAULT_STOP_LIMIT_MS = 11_000;
const DRAIN_LIMIT_MS = 1000;
const TAIL_LINES = 20;

export type Environment = Record<string, string | undefined>;
export type StreamName = 'stdout' | 'stderr';

export interface ProcessSpec {
  name: string;
  command: string;
  args: string[];
  env: Environment;
  cwd?: string;
  /** Gives a Node process an IPC channel, over which it says when it is ready. */
  ipc?: boolean;
  /** The output by which any other program says so. */
  readyLine?: RegExp;
  /** The time between SIGTERM and SIGKILL. */
  stopLimitMs?: number;
  /** Runs before every start, restarts included. */
  prepare?: (previous?: Exit) => void;
}

interface ProcessOptions {
  onLine?: (line: string, stream: StreamName) => void;
  onMessage?: (message: SupervisorMessage) => void;
  /** A descriptor, such as a lock, that stays open until the process and its children are gone. */
  heldFd?: number;
  previous?: Exit;
}

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
  /** The last lines of output. */
  tail: { line: string; stream: StreamName }[];
}

export function describeExit({ code, signal }: Exit): string {
  if (signal) return `signal ${signal}`;
  return code === null ? 'it could not be started' : `exit code ${code}`;
}

export function lastOutput({ tail }: Exit, only?: StreamName): string {
  return tail
    .filter(({ stream }) => (only ?? stream) === stream)
    .map(({ line }) => line)
    .join('\n');
}

/** A Node process for a compiled file, named by its path below `dist/`. */
export function nodeProcess(
  name: string,
  builtFile: string,
  env: Environment,
  args: string[] = [],
): ProcessSpec {
  const entry = fileURLToPath(import.meta.resolve(`#built/${builtFile}`));
  return {
    name,
    command: process.execPath,
    // On a large machine V8 would keep some 50 MB a process for young objects.
    args: ['--enable-source-maps', '--max-semi-space-size=4', entry, ...args],
    // Without this, glibc keeps the large buffers that loading a model has freed.
    env: { MALLOC_MMAP_THRESHOLD_: '131072', ...env, ORT_DISABLE_TELEMETRY: '1' },
    ipc: true,
  };
}

/** One run of a child process, which cannot outlive this process or leave children behind. */
export class ManagedProcess {
  /** True once the process serves, false if it ends first. */
  readonly ready: Promise<boolean>;
  /** Settles after the last line and message have been delivered. */
  readonly exited: Promise<Exit>;
  private readonly child: ChildProcess;
  private readonly tail: Exit['tail'] = [];

  constructor(
    private readonly spec: ProcessSpec,
    options: ProcessOptions = {},
  ) {
    spec.prepare?.(options.previous);
    this.child = spawn('/bin/sh', underWatchdog(spec.command, spec.args), {
      env: spec.env,
      cwd: spec.cwd,
      // Its own process group also keeps Ctrl-C away, so that the parent decides the order.
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe', 'pipe', options.heldFd, spec.ipc ? 'ipc' : 'ignore'],
    });
    this.exited = this.watchExit();
    this.ready = Promise.race([this.listen(options), this.exited.then(() => false)]);
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Waits until the process serves, and otherwise throws with its last output. */
  async started(): Promise<this> {
    if (await this.ready) return this;
    const exit = await this.exited;
    throw new Error(
      `${this.spec.name} did not start (${describeExit(exit)}):\n${lastOutput(exit)}`,
    );
  }

  async stop(): Promise<Exit> {
    this.child.kill('SIGTERM');
    const limitMs = this.spec.stopLimitMs ?? DEFAULT_STOP_LIMIT_MS;
    const timer = setTimeout(() => this.child.kill('SIGKILL'), limitMs);
    return this.exited.finally(() => clearTimeout(timer));
  }

  kill(): Promise<Exit> {
    this.child.kill('SIGKILL');
    return this.exited;
  }

  private listen({ onLine, onMessage }: ProcessOptions): Promise<true> {
    return new Promise((resolve) => {
      for (const stream of ['stdout', 'stderr'] as const) {
        const input = this.child[stream];
        if (!input) continue;
        createInterface({ input, crlfDelay: Infinity }).on('line', (line) => {
          if (this.tail.push({ line, stream }) > TAIL_LINES) this.tail.shift();
          onLine?.(line, stream);
          if (this.spec.readyLine?.test(line)) resolve(true);
        });
      }
      this.child.on('message', (received) => {
        const { data: message } = supervisorMessageSchema.safeParse(received);
        if (message) onMessage?.(message);
        if (message?.type === 'ready') resolve(true);
      });
    });
  }

  private watchExit(): Promise<Exit> {
    const { child, tail } = this;
    return new Promise((resolve) => {
      child.on('error', (error) => {
        tail.push({ line: error.message, stream: 'stderr' });
        if (child.pid === undefined) resolve({ code: null, signal: null, tail });
      });
      child.on('exit', (code, signal) => {
        child.stdio[LIFELINE_FD]?.destroy();
        // A descendant that left the process group may hold the output open for good.
        const timer = setTimeout(() => resolve({ code, signal, tail }), DRAIN_LIMIT_MS);
        child.on('close', () => {
          clearTimeout(timer);
          resolve({ code, signal, tail });
        });
      });
    });
  }
}
