import { connect, Index, rerankers } from '@lancedb/lancedb';
import { create, insertMultiple, search } from '@orama/orama';
import { meanDirection } from '#models';
import {
  fillSearchStore,
  freePort,
  makeTempFolder,
  removeFolder,
  startInfrastructure,
  startService,
  type ServiceProcess,
} from '#testing';
import type { EmbeddedDocument } from './embedding.js';
import { CUTOFF } from './ndcg.js';

/** The peers fuse only as many of each ranking as they are asked for. */
const PEER_DEPTH = 100;

/** Gives the ids found, the best first. */
type Find = (text: string, vector: Float32Array) => Promise<string[]>;

/** Lends `use` a way to search the documents, by each name under which it is reported. */
export type Engine = (
  documents: EmbeddedDocument[],
  model: string,
  use: (name: string, find: Find) => Promise<void>,
) => Promise<void>;

/** A peer's row is a whole document, with the mean of its passages' vectors. */
function toRow({ id, title, text, passages }: EmbeddedDocument): {
  id: string;
  text: string;
  vector: number[];
} {
  const vector = [...meanDirection(passages.map((passage) => passage.vector))];
  return { id, text: `${title}\n${text}`, vector };
}

export const almanac: Engine = async (documents, model, use) => {
  const infrastructure = await startInfrastructure(['database', 'nats']);
  const env = { ...infrastructure.env, ALMANAC_PORT: String(await freePort()) };
  const services: ServiceProcess[] = [];
  const finder =
    (hybrid: boolean): Find =>
    async (q) => {
      const query = new URLSearchParams({ q, hybrid: String(hybrid), limit: String(CUTOFF) });
      const response = await fetch(`http://127.0.0.1:${env.ALMANAC_PORT}/api/search?${query}`);
      if (!response.ok) throw new Error(`Search gave ${response.status}: ${await response.text()}`);
      return ((await response.json()) as { results: { id: string }[] }).results.map(({ id }) => id);
    };
  try {
    for (const name of ['search', 'gateway']) services.push(await startService(name, env));
    await fillSearchStore(env, model, documents);
    await use('Almanac', finder(true));
    await use('hybrid=false', finder(false));
  } finally {
    await Promise.all(services.map((service) => service.kill()));
    await infrastructure.stop();
  }
};

export const lanceDb: Engine = async (documents, _, use) => {
  const folder = makeTempFolder();
  try {
    const table = await (await connect(folder)).createTable('documents', documents.map(toRow));
    await table.createIndex('text', { config: Index.fts() });
    const fusion = await rerankers.RRFReranker.create();
    await use('LanceDB', async (text, vector) => {
      const query = table.query().nearestTo(vector).fullTextSearch(text.replaceAll('"', ' '));
      const rows = await query.rerank(fusion).limit(PEER_DEPTH).toArray();
      return (rows as { id: string }[]).map(({ id }) => id);
    });
  } finally {
    removeFolder(folder);
  }
};

export const orama: Engine = async (documents, _, use) => {
  const rows = documents.map(toRow);
  const database = create({
    schema: { text: 'string', vector: `vector[${rows[0]?.vector.length ?? 0}]` } as const,
    components: { tokenizer: { stemming: true } },
  });
  await insertMultiple(database, rows);
  await use('Orama', async (term, value) => {
    const vector = { value, property: 'vector' };
    // Its default of 0.8 would leave out nearly every vector of this model.
    const query = { mode: 'hybrid', term, vector, similarity: 0, limit: PEER_DEPTH } as const;
    return (await search(database, query)).hits.map(({ id }) => id);
  });
};
