import { z } from 'zod';
import type { RerankerSettings } from '#config';
import { AlmanacError } from '#contracts';
import type { CallOptions } from '../embedder.js';
import { postJson } from './post-json.js';

const SUBJECT = 'The reranking model';
/** How Text Embeddings Inference refuses a request in Cohere's form. */
const WANTS_TEXTS = /missing field `texts`/;

const cohereReply = z
  .object({ results: z.array(z.object({ index: z.int(), relevance_score: z.number() })) })
  .transform(({ results }) =>
    results.map(({ index, relevance_score: score }) => ({ index, score })),
  );
const teiReply = z.array(z.object({ index: z.int(), score: z.number() }));

const teiServers = new Set<string>();

async function ask(
  settings: RerankerSettings,
  query: string,
  texts: string[],
  signal: AbortSignal | undefined,
): Promise<z.infer<typeof teiReply>> {
  const { url, model, apiKey } = settings;
  const call = { subject: SUBJECT, url, apiKey, signal };
  if (teiServers.has(url)) {
    return postJson({ ...call, body: { query, texts, truncate: true }, reply: teiReply });
  }
  try {
    const body = { model, query, documents: texts, top_n: texts.length };
    return await postJson({ ...call, body, reply: cohereReply });
  } catch (error) {
    if (!(error instanceof AlmanacError && WANTS_TEXTS.test(error.message))) throw error;
    teiServers.add(url);
    return ask(settings, query, texts, signal);
  }
}

/** How well each text answers the query, by a server with Cohere's rerank protocol or TEI's. */
export async function rerank(
  settings: RerankerSettings,
  query: string,
  texts: readonly string[],
  { signal }: CallOptions = {},
): Promise<number[]> {
  const wellFormed = texts.map((text) => text.toWellFormed());
  const ranks = await ask(settings, query.toWellFormed(), wellFormed, signal);
  const scores = new Map(ranks.map(({ index, score }) => [index, score]));
  return texts.map((_, index) => {
    const score = scores.get(index);
    if (score !== undefined) return score;
    throw new AlmanacError('model_refused', `${SUBJECT} left a text without a score.`);
  });
}
