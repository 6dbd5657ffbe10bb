import { z } from 'zod';
import { AlmanacError, ITEM_SECTIONS } from '#contracts';
import { Refusal, type ApiClient } from '../client/api-client.js';
import type { ClientOptions } from '../client/client-command.js';
import { say, sayJson } from '../output/run-and-exit.js';
import { markdownFiles, readArticleFile } from './folder.js';

interface Outcome {
  name: string;
  api_url?: string;
  error?: string;
}

/** One bad file fails alone; a server that is away, or refuses the caller, ends the run. */
function endsRun(error: unknown): boolean {
  if (error instanceof Refusal && [401, 403].includes(error.status)) return true;
  return error instanceof AlmanacError && error.retryable;
}

export async function importFolder(
  api: ApiClient,
  dir: string,
  { json }: ClientOptions,
): Promise<void> {
  const outcomes: Outcome[] = [];
  for (const file of await markdownFiles(dir)) {
    const outcome: Outcome = { name: file.filename };
    try {
      const { type, id, body } = await readArticleFile(file);
      const path = `/api/${ITEM_SECTIONS[type]}/${encodeURIComponent(id)}`;
      const twin = outcomes.find(({ api_url }) => api_url === path);
      if (twin) throw new Error(`${twin.name} is already "${id}".`);
      outcome.api_url = (
        await api.send('PUT', path, z.object({ api_url: z.string() }), body)
      ).api_url;
    } catch (error) {
      if (endsRun(error)) throw error;
      outcome.error = (error as Error).message;
      process.exitCode = 1;
    }
    outcomes.push(outcome);
    if (!json)
      say(
        outcome.error ? `failed    ${outcome.name}: ${outcome.error}` : `imported  ${outcome.name}`,
      );
  }
  if (json) sayJson({ results: outcomes });
}
