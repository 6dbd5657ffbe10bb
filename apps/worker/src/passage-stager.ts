import { Inject, Injectable } from '@nestjs/common';
import { Bus } from '#bus';
import { SETTINGS, type Settings } from '#config';
import { MAX_PASSAGES_PER_CALL, type Block, type IndexedItem } from '#contracts';
import { encodeVector } from '#models';
import { Models } from './models.js';
import { Threads } from './threads/threads.js';

export type RevisionRef = Pick<IndexedItem, 'type' | 'id' | 'revision'>;

/** Splits a text, embeds its passages, and hands them to `search`, which shows none until told to. */
@Injectable()
export class PassageStager {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly models: Models,
    private readonly threads: Threads,
    private readonly bus: Bus,
  ) {}

  /** Gives the number of passages. */
  async stage(
    ref: RevisionRef,
    item: { title: string; blocks: Block[] },
    { signal, reportProgress }: { signal: AbortSignal; reportProgress?: (done: number) => void },
  ): Promise<number> {
    const { embedder } = this.models;
    const task = { ...item, embedder: this.settings.embedder };
    const all = await this.threads.run('splitPassages', task, signal);
    for (let first = 0; first < all.length; first += MAX_PASSAGES_PER_CALL) {
      reportProgress?.(first / all.length);
      const batch = all.slice(first, first + MAX_PASSAGES_PER_CALL);
      const inputs = batch.map(({ text, embeddingText }) => embeddingText ?? text);
      const vectors = await embedder.embed(inputs, { signal });
      const passages = batch.map(({ text, locator }, index) => ({
        position: first + index,
        text,
        locator,
        vector: encodeVector(vectors[index] as Float32Array),
      }));
      await this.bus.call('search.stagePassages', { ...ref, model: embedder.model, passages });
    }
    return all.length;
  }
}
