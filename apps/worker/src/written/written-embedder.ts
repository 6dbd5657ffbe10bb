import { Injectable } from '@nestjs/common';
import { Bus } from '#bus';
import type { Block, WrittenItem, WrittenRef } from '#contracts';
import { PassageStager } from '../passage-stager.js';
import { Threads } from '../threads/threads.js';

@Injectable()
export class WrittenEmbedder {
  constructor(
    private readonly stager: PassageStager,
    private readonly threads: Threads,
    private readonly bus: Bus,
  ) {}

  async publish(ref: WrittenRef, item: WrittenItem, signal: AbortSignal): Promise<void> {
    const { markdown, ...listing } = item;
    const text = { blocks: await this.blocksOf(item, signal), title: item.title };
    const passageCount = await this.stager.stage(ref, text, { signal });
    await this.bus.call('search.publish', { ...ref, ...listing, passageCount });
  }

  /** An item with no text of its own is still found, by what describes it. */
  private async blocksOf(item: WrittenItem, signal: AbortSignal): Promise<Block[]> {
    const blocks = await this.threads.run('markdownToBlocks', item.markdown, signal);
    if (blocks.some(({ kind, text }) => kind !== 'heading' && text.trim())) return blocks;
    return [...blocks, { kind: 'paragraph', text: item.description.trim() || item.title }];
  }
}
