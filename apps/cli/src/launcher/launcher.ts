import type { Settings } from '#config';
import {
  describeExit,
  planServer,
  SERVER_NAMES,
  SERVER_VARIABLES,
  type Environment,
  type LocalServer,
  type ProcessSpec,
  type ServerName,
} from '#local-servers';
import type { Journal } from '../output/journal.js';
import { parseRecord, textRecord } from '../output/log-record.js';
import type { Terminal } from '../output/terminal.js';
import { serviceProcesses, type Copies } from './copies.js';
import type { DataFolder } from './data-folder.js';
import { requireFreeAddress, waitUntilReady } from './http-address.js';
import type { Lifetime } from './lifetime.js';
import { SupervisedProcess } from './supervised-process.js';

const SLOW_START_MS = 30_000;

const list = new Intl.ListFormat('en-GB');

export interface LauncherParts {
  env: Environment;
  settings: Settings;
  copies: Copies;
  folder: DataFolder;
  journal: Journal;
  terminal: Terminal;
  lifetime: Lifetime;
}

/** The processes of one instance: servers start first and stop last. */
export class Launcher {
  private readonly plans = new Map<ServerName, LocalServer>();
  private servers: SupervisedProcess[] = [];
  private services: SupervisedProcess[] = [];
  private heldFd?: number;

  constructor(private readonly parts: LauncherParts) {}

  /** Resolves when Almanac answers requests, and rejects as soon as its lifetime ends. */
  async start(): Promise<void> {
    const { settings, copies, folder, lifetime } = this.parts;
    this.heldFd = await folder.outlastPredecessors(
      () => this.progress('Waiting for the processes of the last run to end'),
      lifetime.signal,
    );
    await requireFreeAddress(settings.http);
    await this.planServers();
    const reminder = setInterval(() => this.explainWait(), SLOW_START_MS);
    try {
      this.servers = [...this.plans.values()].map((plan) =>
        this.supervise(plan.spec, plan.levelOf),
      );
      await this.startAll(this.servers);
      const env = this.serviceEnvironment();
      this.services = serviceProcesses(copies, env).map((spec) => this.supervise(spec));
      await this.startAll(this.services);
      await lifetime.during(waitUntilReady(settings.http, lifetime.signal));
    } finally {
      clearInterval(reminder);
    }
  }

  get natsUrl(): string {
    return this.serviceEnvironment().NATS_URL as string;
  }

  async stop(): Promise<void> {
    // The gateway goes first, since the requests that it is finishing need the other services.
    const gateway = this.services.filter(({ name }) => name.startsWith('gateway'));
    for (const group of [gateway, this.services, this.servers]) {
      await Promise.all(group.map((member) => member.stop()));
    }
    for (const plan of this.plans.values()) plan.dispose?.();
  }

  private async planServers(): Promise<void> {
    const { env, folder, lifetime } = this.parts;
    for (const name of SERVER_NAMES) {
      if (env[SERVER_VARIABLES[name]]) continue;
      const plan = await planServer(name, {
        env,
        dataDir: folder.path,
        signal: lifetime.signal,
        onProgress: (message) => this.progress(message),
      });
      this.plans.set(name, plan);
      folder.describe('connections', SERVER_VARIABLES[name], plan.url);
    }
  }

  private serviceEnvironment(): Environment {
    const env: Environment = { ...this.parts.env, ALMANAC_DATA_DIR: this.parts.folder.path };
    for (const [name, { url }] of this.plans) env[SERVER_VARIABLES[name]] = url;
    return env;
  }

  private async startAll(group: SupervisedProcess[]): Promise<void> {
    const { lifetime } = this.parts;
    lifetime.signal.throwIfAborted();
    if (group.length > 0) this.progress(`Starting ${list.format(group.map(({ name }) => name))}`);
    await lifetime.during(Promise.all(group.map((member) => member.start())));
  }

  private supervise(spec: ProcessSpec, levelOf?: LocalServer['levelOf']): SupervisedProcess {
    const { journal, terminal, lifetime } = this.parts;
    const supervised = new SupervisedProcess(spec, {
      heldFd: this.heldFd,
      onSpawn: (pid) => this.notePid(spec.name, pid),
      onLine: (line, stream) => {
        if (journal.keepsAsItIs(line)) return;
        const record = parseRecord(line);
        if (record) return journal.add(record);
        const level = levelOf?.(line) ?? (stream === 'stderr' ? 'warn' : 'info');
        const plain = textRecord(spec.name, level, line);
        // Why a start failed is told once, at the end, not by each process at each attempt.
        return supervised.hasServed ? journal.add(plain) : journal.addQuietly(plain);
      },
      onMessage: (message) => {
        if (message.type === 'first-password') terminal.notePassword(message.password);
      },
      onRestart: (exit, delayMs) => {
        if (lifetime.signal.aborted) return;
        this.warn(`${spec.name} ended (${describeExit(exit)}); restarting in ${delayMs / 1000} s`);
      },
      onFatal: (error) => lifetime.fail(error),
    });
    return supervised;
  }

  private notePid(name: string, pid: number): void {
    this.parts.journal.add({ ...textRecord('launcher', 'debug', `Started ${name}`), child: pid });
    try {
      this.parts.folder.describe('processes', name, pid);
    } catch (error) {
      this.warn(`run/instance.json is out of date: ${(error as Error).message}`);
    }
  }

  private explainWait(): void {
    const { journal, terminal } = this.parts;
    const late = [...this.servers, ...this.services].filter(({ hasServed }) => !hasServed);
    const what = late.length > 0 ? list.format(late.map(({ name }) => name)) : '/api/ready';
    const external = SERVER_NAMES.filter((name) => !this.plans.has(name));
    const variables = list.format(external.map((name) => SERVER_VARIABLES[name]));
    const hint = external.length > 0 ? ` Check ${variables}.` : '';
    this.progress(`Still waiting for ${what}.${hint} The log is ${journal.path}`);
    terminal.showPassword();
  }

  private progress(message: string): void {
    this.parts.terminal.say(message);
    this.parts.journal.keep(textRecord('launcher', 'info', message));
  }

  private warn(message: string): void {
    this.parts.journal.add(textRecord('launcher', 'warn', message));
  }
}
