import 'reflect-metadata';
import { flushCompileCache } from 'node:module';
import { checkNats } from '#bus';
import { loadSettings, requireSetting, type Settings } from '#config';
import {
  EXIT_MISCONFIGURED,
  STANDS_ALONE,
  StartupError,
  type Health,
  type ServiceName,
  type SupervisorMessage,
} from '#contracts';
import { releaseStartupMemory } from '#heap';
import { log, startLogging } from '#logging';
import { labelMetrics, startTracing, stopTracing } from '#telemetry';
import { COPY_ID } from './beacon.js';
import { HealthChecks } from './health-checks.js';
import { serveMonitor } from './monitor-server.js';
import type { ProcessContext } from './root-module.js';
import { Stopping } from './stopping.js';

const STOP_LIMIT_MS = 9000;

interface Running {
  close(): Promise<void>;
}

const hasLauncher = process.connected && !(STANDS_ALONE in globalThis);

/** Returns false when no launcher is there to hear it. */
export function tellSupervisor(message: SupervisorMessage): boolean {
  if (!process.connected) return false;
  process.send?.(message);
  return hasLauncher;
}

function onStopRequest(stop: () => void): void {
  process.on('SIGTERM', stop);
  // Ctrl-C reaches the whole process group, but the launcher stops its children in order.
  process.on('SIGINT', hasLauncher ? () => undefined : stop);
  if (process.connected) process.on('disconnect', stop);
  // A launcher that died took the other end of these pipes with it.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
}

function exitOnFault(err: unknown): never {
  if (err instanceof StartupError) {
    process.stderr.write(`${err.message}\n`);
    process.exit(EXIT_MISCONFIGURED);
  }
  log.error({ err }, 'The service stopped on an unexpected error');
  process.exit(1);
}

async function startMonitoring(
  service: ServiceName,
  { monitor, traces }: Settings,
  readiness: () => Health,
): Promise<void> {
  const labels = { service, copy: COPY_ID };
  labelMetrics(labels);
  if (monitor.port) await serveMonitor({ host: monitor.host, port: monitor.port }, readiness);
  if (traces.url) await startTracing({ ...labels, url: traces.url, percent: traces.percent });
}

/** The life of a service's process: settings, logs, the start, and a stop that has a deadline. */
export async function runProcess(
  service: ServiceName,
  start: (context: ProcessContext) => Promise<Running>,
): Promise<void> {
  const stopping = new Stopping();
  const health = new HealthChecks();
  let running: Running | undefined;
  health.add('serving', () => running !== undefined && !stopping.signal.aborted);
  process.on('uncaughtException', exitOnFault);
  onStopRequest(() => {
    if (stopping.signal.aborted) return;
    stopping.abort();
    setTimeout(() => process.exit(1), STOP_LIMIT_MS);
    Promise.resolve(running?.close())
      .then(stopTracing)
      .then(() => process.exit(0), exitOnFault);
  });
  try {
    const settings = loadSettings(process.env);
    startLogging(service, settings.logLevel);
    await startMonitoring(service, settings, () => health.report());
    const reason = await checkNats(requireSetting(settings.natsUrl, 'NATS_URL'));
    if (reason) log.warn({ reason }, 'NATS is out of reach');
    running = await start({ settings, stopping, health });
  } catch (err) {
    exitOnFault(err);
  }
  // Node would write it only at a clean exit.
  flushCompileCache();
  releaseStartupMemory();
  log.info('Ready');
  tellSupervisor({ type: 'ready' });
}
