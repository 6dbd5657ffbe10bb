import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { AlmanacError, PUBLIC_TAG, sourceStateSchema, type SourceState } from '#contracts';
import { Refusal, type ApiClient } from '../client/api-client.js';
import type { ClientOptions } from '../client/client-command.js';
import { say, sayJson } from '../output/run-and-exit.js';
import { ProgressBar } from '../output/progress-bar.js';
import { deleteDocuments, submitFile, type Submission } from './documents.js';
import { localFiles } from './local-files.js';

const POLL_MS = 300;

export interface AddOptions extends ClientOptions {
  public?: boolean;
  tags?: string;
  prefix?: string;
  wait: boolean;
}

interface Task {
  name: string;
  submit(): Promise<Submission>;
}

interface Outcome extends Partial<Submission> {
  name: string;
  state: SourceState;
  error?: string;
}

const statusSchema = z.object({
  state: sourceStateSchema,
  stage: z.string().nullable(),
  progress: z.number(),
  error: z.string().nullable(),
});

async function submitUrl(api: ApiClient, url: string): Promise<Submission> {
  const schema = z.object({ source_id: z.string(), duplicate: z.boolean() });
  const reply = await api.send(
    'POST',
    '/api/sources',
    schema,
    { url },
    { prefer: 'respond-async' },
  );
  return { id: reply.source_id, change: reply.duplicate ? 'unchanged' : 'added', replaces: [] };
}

function chosenTags(options: AddOptions): string[] | undefined {
  if (options.tags === undefined && !options.public) return undefined;
  const named = (options.tags ?? '').split(',').map((tag) => tag.trim());
  return [...new Set([...named, options.public ? PUBLIC_TAG : ''])].filter(Boolean);
}

function tasksFor(api: ApiClient, target: string, options: AddOptions): Task[] {
  if (/^https?:\/\//i.test(target)) return [{ name: target, submit: () => submitUrl(api, target) }];
  try {
    return localFiles(target, options.prefix).map((file) => ({
      name: file.filename,
      submit: () => submitFile(api, file, chosenTags(options)),
    }));
  } catch (error) {
    return [{ name: target, submit: () => Promise.reject(error) }];
  }
}

/** One bad source fails alone; a server that is away, or refuses the caller, ends the run. */
function failure(name: string, error: unknown): Outcome {
  const endsRun =
    error instanceof Refusal
      ? error.status === 401 || error.status === 403
      : error instanceof AlmanacError && error.code === 'unavailable';
  if (endsRun) throw error;
  return { name, state: 'failed', error: (error as Error).message };
}

async function settle(
  api: ApiClient,
  outcome: Outcome,
  wait: boolean,
  show: (progress: number, stage: string) => void,
): Promise<Outcome> {
  if (outcome.id === undefined) return outcome;
  for (;;) {
    const { state, stage, progress, error } = await api.send(
      'GET',
      `/api/sources/${outcome.id}`,
      statusSchema,
    );
    if (state === 'ready') await deleteDocuments(api, outcome.replaces ?? []);
    if (state === 'ready' || state === 'failed' || !wait)
      return { ...outcome, state, error: error ?? undefined };
    show(progress, stage ?? state);
    await sleep(POLL_MS);
  }
}

function describe({ name, change = 'added', state, error }: Outcome): string {
  if (state === 'failed') return `${'failed'.padEnd(9)} ${name}: ${error}`;
  return `${change.padEnd(9)} ${name}${state === 'ready' ? '' : ` (${state})`}`;
}

/** Submits everything first, so that the server works on it all while the command waits. */
export async function add(api: ApiClient, targets: string[], options: AddOptions): Promise<void> {
  const tasks = targets.flatMap((target) => tasksFor(api, target, options));
  const bar = new ProgressBar(process.stderr);
  const submitted: Outcome[] = [];
  const outcomes: Outcome[] = [];
  try {
    for (const [index, { name, submit }] of tasks.entries()) {
      bar.show(index / tasks.length, `sending ${name}`);
      const accepted = (submission: Submission): Outcome => ({
        ...submission,
        name,
        state: 'queued',
      });
      submitted.push(await submit().then(accepted, (error) => failure(name, error)));
    }
    for (const [index, pending] of submitted.entries()) {
      const show = (progress: number, stage: string): void =>
        bar.show((index + progress) / tasks.length, `${stage} ${pending.name}`);
      const outcome = await settle(api, pending, options.wait, show).catch((error) =>
        failure(pending.name, error),
      );
      outcomes.push(outcome);
      bar.clear();
      if (!options.json) say(describe(outcome));
    }
  } finally {
    bar.clear();
  }
  if (options.json) sayJson({ results: outcomes.map(({ replaces, ...shown }) => shown) });
  if (outcomes.some(({ state }) => state === 'failed')) process.exitCode = 1;
}
