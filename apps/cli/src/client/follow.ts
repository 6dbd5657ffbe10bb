import { readFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { entryStateSchema } from '#contracts';
import { ProgressBar } from '../output/progress-bar.js';
import type { ApiClient } from './api-client.js';
import { say, sayJson } from '../output/run-and-exit.js';

const POLL_MS = 1000;

interface FollowOptions {
  backfill?: number;
  wait?: boolean;
  json?: boolean;
}

const subscriptionSchema = z.looseObject({
  id: z.string(),
  name: z.string(),
  kind: z.string(),
  state: z.string(),
  last_result: z.looseObject({}).nullable(),
  entries: z.record(entryStateSchema, z.int()),
});
type Subscription = z.infer<typeof subscriptionSchema>;

const importSchema = z.looseObject({
  results: z.array(
    z.looseObject({
      url: z.string(),
      status: z.string(),
      error: z.looseObject({ message: z.string() }).nullish(),
    }),
  ),
});

async function importOpml(
  api: ApiClient,
  path: string,
  { backfill, json }: FollowOptions,
): Promise<void> {
  const { decodeText } = await import('#extract');
  const opml = decodeText(readFileSync(path), { markup: true });
  const reply = await api.send('POST', '/api/subscriptions/import', importSchema, {
    opml,
    backfill,
  });
  if (json) sayJson(reply);
  else
    say(
      ...reply.results.map(
        ({ status, url, error }) =>
          `${status.padEnd(9)} ${url}${error ? `: ${error.message}` : ''}`,
      ),
    );
  if (reply.results.some(({ status }) => status === 'failed')) process.exitCode = 1;
}

/** Stops early once the subscription is blocked, failing or paused: that may last for hours. */
async function awaitEntries(api: ApiClient, first: Subscription): Promise<Subscription> {
  const bar = new ProgressBar(process.stderr);
  let current = first;
  for (;;) {
    const { waiting, processing, ready, failed } = current.entries;
    const isDone = current.last_result !== null && waiting + processing === 0;
    if (isDone || current.state !== 'active') break;
    const total = waiting + processing + ready + failed;
    bar.show((ready + failed) / (total || 1), `${ready + failed} of ${total}`);
    await sleep(POLL_MS);
    current = await api.send(
      'GET',
      `/api/subscriptions/${encodeURIComponent(first.id)}`,
      subscriptionSchema,
    );
  }
  bar.clear();
  return current;
}

export async function follow(
  api: ApiClient,
  target: string,
  options: FollowOptions,
): Promise<void> {
  if (!URL.canParse(target) && statSync(target, { throwIfNoEntry: false })?.isFile())
    return importOpml(api, target, options);
  const added = await api.send('POST', '/api/subscriptions', subscriptionSchema, {
    url: target,
    backfill: options.backfill,
  });
  const subscription = options.wait ? await awaitEntries(api, added) : added;
  if (options.json) return sayJson(subscription);
  const { name, kind, state, entries } = subscription;
  const due = entries.waiting + entries.processing;
  const progress = subscription.last_result
    ? `${entries.ready} ready, ${due} to come, ${entries.failed} failed`
    : 'its first poll is to come';
  say(`Following the ${kind} "${name}" (${state}): ${progress}.`);
}
