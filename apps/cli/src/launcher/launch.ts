import { join } from 'node:path';
import { loadSettings } from '#config';
import { EXIT_MISCONFIGURED, StartupError, type SupervisorMessage } from '#contracts';
import { releaseStartupMemory } from '#heap';
import type { Environment } from '#local-servers';
import { Journal } from '../output/journal.js';
import { parseRecord, printable, summaryOf, textRecord } from '../output/log-record.js';
import { Terminal } from '../output/terminal.js';
import { parseScale } from './copies.js';
import { DataFolder } from './data-folder.js';
import { Launcher, type LauncherParts } from './launcher.js';
import { Lifetime } from './lifetime.js';
import { StartFailure } from './supervised-process.js';

export interface LaunchOptions {
  verbose: boolean;
  demo: boolean;
  scale?: string;
}

function explain(error: Error): string {
  if (error instanceof StartupError) return error.message;
  if (!(error instanceof StartFailure)) return error.stack ?? error.message;
  const output = error.exit.tail.map(({ line }) => {
    const record = parseRecord(line);
    return `  ${record ? summaryOf(record) : line}`;
  });
  return [error.message, ...output].join('\n');
}

/** Almanac is of use without the examples, so a failure here does not stop it. */
async function addExamples(natsUrl: string, terminal: Terminal): Promise<void> {
  try {
    const { loadExamples } = await import('../markdown/examples.js');
    terminal.say(`Examples added: ${await loadExamples(natsUrl)}`);
  } catch (error) {
    terminal.complain(printable(`The examples were not all added. ${(error as Error).message}`));
  }
}

async function serve(parts: LauncherParts, demo: boolean): Promise<void> {
  const { settings, folder, journal, terminal, lifetime } = parts;
  const launcher = new Launcher(parts);
  try {
    await launcher.start();
    if (demo) await lifetime.during(addExamples(launcher.natsUrl, terminal));
    terminal.welcome({ url: settings.http.publicUrl, dataDir: folder.path, logPath: journal.path });
    if (process.connected) process.send?.({ type: 'ready' } satisfies SupervisorMessage);
    releaseStartupMemory();
    await lifetime.ended;
  } catch (error) {
    lifetime.fail(error as Error);
  }
  const { failure } = lifetime;
  terminal.showPassword();
  if (failure) journal.keep(textRecord('launcher', 'error', explain(failure)));
  else terminal.say('Stopping');
  await launcher.stop();
  // The user may have been created while the services were stopping.
  terminal.showPassword();
  journal.keep(textRecord('launcher', 'info', 'Stopped'));
  journal.flush();
  folder.release();
}

/** Runs Almanac until it is stopped or fails, and returns the exit code. */
export async function launch(
  env: Environment,
  { verbose, demo, scale }: LaunchOptions,
): Promise<number> {
  const terminal = new Terminal();
  const lifetime = new Lifetime();
  try {
    const settings = loadSettings(env);
    const copies = parseScale(scale);
    const folder = await DataFolder.claim(settings.dataDir, settings.http.publicUrl);
    const print = (line: string): void => terminal.say(line);
    const journal = new Journal({ folder: join(folder.path, 'logs'), verbose, print });
    await serve({ env, settings, copies, folder, journal, terminal, lifetime }, demo);
  } catch (error) {
    lifetime.fail(error as Error);
  }
  if (!lifetime.failure) {
    terminal.say('Stopped');
    return 0;
  }
  terminal.complain(printable(explain(lifetime.failure)));
  return lifetime.failure instanceof StartupError ? EXIT_MISCONFIGURED : 1;
}
