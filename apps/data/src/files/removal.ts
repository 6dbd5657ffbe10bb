import type { RestReply } from '#contracts';
import {
  allOf,
  bulkTargets,
  byId,
  emptyReply,
  EXACT_VALUES,
  type Exchange,
  type Fields,
} from '#mongo-rest';
import { dropContent, settle } from './chunks.js';
import { changedMeanwhile, findWritable, unchanged } from './file-records.js';
import type { LooseChunks } from './loose-chunks.js';

const DELETE_BATCH = 1000;

/** The document goes first, so that a crash leaves chunks for the sweep rather than a broken file. */
async function remove(
  { collection }: Exchange,
  loose: LooseChunks,
  file: Fields,
  filter: Fields,
): Promise<boolean> {
  await settle(collection, file);
  return loose.whileRemoving(collection, file, async () => {
    const removed = await collection.findOneAndDelete(filter, EXACT_VALUES);
    if (removed) await dropContent(collection, removed);
    return removed !== null;
  });
}

export async function removeFile(
  exchange: Exchange,
  loose: LooseChunks,
  id: unknown,
): Promise<RestReply> {
  const file = await findWritable(exchange, id);
  if (file && !(await remove(exchange, loose, file, unchanged(file)))) throw changedMeanwhile();
  return emptyReply(file ? 204 : 404);
}

export async function removeFiles(exchange: Exchange, loose: LooseChunks): Promise<RestReply> {
  const targets = bulkTargets(exchange);
  const options = {
    ...EXACT_VALUES,
    ...exchange.timeLimit,
    projection: { upload: 1, pending: 1 },
    limit: DELETE_BATCH,
  };
  let deleted = 0;
  for (;;) {
    const batch = await exchange.collection.find(targets, options).toArray();
    for (const file of batch)
      deleted += Number(await remove(exchange, loose, file, allOf(byId(file._id), targets)));
    if (batch.length < DELETE_BATCH) return exchange.presenter.plain({ deleted });
  }
}
