import 'reflect-metadata';
import { loadSettings, type Settings } from '#config';
import type { Environment } from '#local-servers';
import { say } from '../output/run-and-exit.js';
import { checkEmbedder, checkSpeech, checkWriter } from './model-checks.js';
import { checkAddress, checkDataFolder, checkMemory, checkPublicUrl } from './machine-checks.js';
import { checkBus, checkDatabase, checkQueues } from './server-checks.js';
import type { Check, Finding } from './finding.js';

const CHECKS: Record<string, Check> = {
  Memory: checkMemory,
  'Data folder': checkDataFolder,
  Address: checkAddress,
  'Public URL': checkPublicUrl,
  Database: checkDatabase,
  Redis: checkQueues,
  NATS: checkBus,
  Embeddings: checkEmbedder,
  Speech: checkSpeech,
  'Language model': checkWriter,
};

function show(title: string, { level, text }: Finding): void {
  say(`${level.padEnd(5)}${title.padEnd(16)}${text}`);
}

function faultOf(error: unknown): Finding {
  return { level: 'FIX', text: (error as Error).message };
}

/** Runs every check, even after one has failed, and returns the exit code. It stores no data. */
export async function doctor(env: Environment): Promise<number> {
  process.env.ORT_DISABLE_TELEMETRY = '1';
  let settings: Settings;
  try {
    settings = loadSettings(env);
  } catch (error) {
    show('Settings', faultOf(error));
    return 1;
  }
  show('Settings', { level: 'ok', text: `Valid, on Node ${process.versions.node}.` });
  let faults = 0;
  for (const [title, check] of Object.entries(CHECKS)) {
    const finding = await Promise.resolve()
      .then(() => check(settings, env))
      .catch(faultOf);
    show(title, finding);
    if (finding.level === 'FIX') faults++;
  }
  say('', faults === 0 ? 'Nothing needs fixing.' : `${faults} to fix.`);
  return faults === 0 ? 0 : 1;
}
