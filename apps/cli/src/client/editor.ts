import { z } from 'zod';
import { findingSchema, recurringTopicSchema } from '#contracts';
import type { ApiClient } from './api-client.js';
import { say, sayJson } from '../output/run-and-exit.js';

const written = z
  .object({ status: z.string(), title: z.string(), api_url: z.string() })
  .transform(({ status, title, api_url }) => `${status.padEnd(9)} ${title}  ${api_url}`);

const channel = z
  .object({
    name: z.string(),
    state: z.string(),
    last_result: z
      .object({ new_entries: z.int(), error: z.object({ message: z.string() }).nullable() })
      .nullable(),
  })
  .transform(
    ({ name, state, last_result: last }) =>
      `${state.padEnd(9)} ${name}: ${last?.error?.message ?? `${last?.new_entries ?? 0} new`}`,
  );

const skipped = z
  .object({ reason: z.string() })
  .transform(({ reason }) => `${'skipped'.padEnd(9)} ${reason}`);

function orElse(lines: string[], nothing: string): string[] {
  return lines.length > 0 ? lines : [nothing];
}

/** Each turns its route's reply into the lines that a person reads. */
const REPORTS = {
  'update-videos': z
    .object({ subscriptions: z.array(channel) })
    .transform(({ subscriptions }) => orElse(subscriptions, 'Nothing is followed.')),
  'add-channel': channel.transform((line) => [line]),
  'daily-digest': written.transform((line) => [line]),
  'create-essay': written.transform((line) => [line]),
  'generate-knowledge': z
    .object({ concepts: z.array(written), skipped: z.array(skipped) })
    .transform((reply) => orElse([...reply.concepts, ...reply.skipped], 'No topic lacks a page.')),
  'discover-concepts': z.object({ topics: z.array(recurringTopicSchema) }).transform(({ topics }) =>
    orElse(
      topics.map(({ topic, items }) => `${String(items.length).padStart(4)} items  ${topic}`),
      'No topic lacks a page.',
    ),
  ),
  'lint-knowledge': z.object({ findings: z.array(findingSchema) }).transform(({ findings }) =>
    orElse(
      findings.map(
        ({ problem, type, id, detail }) => `${problem.padEnd(11)} ${type} ${id}: ${detail}`,
      ),
      'Nothing is wrong.',
    ),
  ),
};

export type EditorTask = keyof typeof REPORTS;

export async function runEditorTask(
  api: ApiClient,
  task: EditorTask,
  body: object,
  asJson = false,
): Promise<void> {
  const path = `/api/editor/${task}`;
  if (asJson) sayJson(await api.send('POST', path, z.unknown(), body));
  else say(...(await api.send<string[]>('POST', path, REPORTS[task], body)));
}
