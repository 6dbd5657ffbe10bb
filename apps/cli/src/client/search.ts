import { z } from 'zod';
import type { ApiClient } from './api-client.js';
import { say, sayJson } from '../output/run-and-exit.js';

const resultSchema = z.looseObject({
  title: z.string(),
  snippet: z.string(),
  date: z.string(),
  url: z.string().optional(),
  api_url: z.string(),
  seconds: z.number().optional(),
  page: z.number().optional(),
});

function place({ date, seconds, page }: z.infer<typeof resultSchema>): string {
  if (seconds === undefined) return page === undefined ? date : `${date}, page ${page}`;
  const clock = new Date(seconds * 1000).toISOString().slice(11, 19);
  return `${date}, at ${clock.replace(/^00:/, '')}`;
}

export async function search(
  api: ApiClient,
  query: Record<string, string>,
  asJson = false,
): Promise<void> {
  const schema = z.looseObject({ results: z.array(resultSchema) });
  const reply = await api.send('GET', `/api/search?${new URLSearchParams(query)}`, schema);
  if (asJson) return sayJson(reply);
  if (reply.results.length === 0) say('Nothing was found.');
  for (const [index, result] of reply.results.entries()) {
    const link = new URL(result.url ?? result.api_url, api.server).href;
    say(
      `${index + 1}. ${result.title} (${place(result)})`,
      `   ${result.snippet.replaceAll(/\s+/g, ' ')}`,
      `   ${link}`,
      '',
    );
  }
}
