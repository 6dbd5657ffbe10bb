import { z } from 'zod';
import type { EmbedderSettings } from '#config';
import { AlmanacError } from '#contracts';
import type { CallOptions, Embedder, TokenWindow } from '../embedder.js';
import { estimateTokens, truncateToTokens } from '../token-estimate.js';
import { meanDirection, toUnitLength } from '../vectors.js';
import { postJson } from './post-json.js';
import { InputTooLongError } from './provider-errors.js';

type RemoteSettings = Extract<EmbedderSettings, { url: string }>;

const SUBJECT = 'The embedding model';
const SPECIAL_TOKENS = 2;
/** A server that refuses an input this short does not refuse it for its size. */
const SHORTEST_SPLIT_INPUT = 32;
/** Servers refuse an empty input. */
const STAND_IN_FOR_BLANK = '.';

/** A vector belongs to the input that its `index` names, wherever it stands in the list. */
const replySchema = z.object({
  data: z.array(z.object({ index: z.int().default(0), embedding: z.array(z.number()) })),
});

export function estimatedTokenWindow({ maxTokens }: { maxTokens: number }): TokenWindow {
  return { maxTokens: Math.max(1, maxTokens - SPECIAL_TOKENS), countTokens: estimateTokens };
}

function halves<Item>(items: readonly Item[]): Item[][] {
  const middle = Math.ceil(items.length / 2);
  return [items.slice(0, middle), items.slice(middle)];
}

/** Any server with OpenAI's `/embeddings` route. */
export class RemoteEmbedder implements Embedder {
  readonly model: string;

  constructor(private readonly settings: RemoteSettings) {
    this.model = `${settings.provider}:${settings.model}`;
  }

  /** There is nothing to load. */
  async warmUp(): Promise<void> {}

  async embed(texts: readonly string[], { signal }: CallOptions = {}): Promise<Float32Array[]> {
    const { batchSize } = this.settings;
    const { maxTokens } = estimatedTokenWindow(this.settings);
    const vectors: Float32Array[] = [];
    for (let start = 0; start < texts.length; start += batchSize) {
      const batch = texts
        .slice(start, start + batchSize)
        .map((text) => truncateToTokens(text, maxTokens));
      vectors.push(...(await this.embedSplitting(batch, signal)));
    }
    return vectors;
  }

  /** Nothing is held between requests. */
  async close(): Promise<void> {}

  /** Halves a batch that is refused for its size, and in the end a single input. */
  private async embedSplitting(batch: string[], signal?: AbortSignal): Promise<Float32Array[]> {
    try {
      return await this.request(batch, signal);
    } catch (error) {
      if (!(error instanceof InputTooLongError)) throw error;
      if (batch.length > 1) return this.embedInTurn(halves(batch), signal);
      const characters = Array.from(batch.join(''));
      if (characters.length < SHORTEST_SPLIT_INPUT) throw error;
      const pieces = halves(characters).map((piece) => [piece.join('')]);
      return [meanDirection(await this.embedInTurn(pieces, signal))];
    }
  }

  private async embedInTurn(batches: string[][], signal?: AbortSignal): Promise<Float32Array[]> {
    const vectors: Float32Array[] = [];
    for (const batch of batches) vectors.push(...(await this.embedSplitting(batch, signal)));
    return vectors;
  }

  private async request(batch: string[], signal?: AbortSignal): Promise<Float32Array[]> {
    const { url, model, apiKey } = this.settings;
    const input = batch.map((text) => (text.trim() ? text.toWellFormed() : STAND_IN_FOR_BLANK));
    const { data } = await postJson({
      subject: SUBJECT,
      url: `${url.replace(/\/$/, '')}/embeddings`,
      apiKey,
      body: { model, input, encoding_format: 'float' },
      reply: replySchema,
      signal,
    });
    const inOrder = data.toSorted((a, b) => a.index - b.index);
    return toVectors(
      inOrder.map(({ embedding }) => embedding),
      batch.length,
    );
  }
}

function toVectors(embeddings: number[][], expected: number): Float32Array[] {
  const dimensions = embeddings[0]?.length;
  const even = embeddings.every(({ length }) => length === dimensions);
  if (embeddings.length !== expected || !dimensions || !even) {
    throw new AlmanacError(
      'model_refused',
      `${SUBJECT} did not answer ${expected} inputs with as many vectors of one size.`,
    );
  }
  return embeddings.map((values) => toUnitLength(Float32Array.from(values)));
}
