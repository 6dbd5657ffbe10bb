import type { EmbedderSettings } from '#config';
import type { Block } from '#contracts';
import { extractFile } from '#extract';
import { releaseStartupMemory } from '#heap';
import { markdownToBlocks } from '#markdown';
import { createTokenWindow } from '#models';
import { splitPassages, type Passage, type TokenWindow } from '#passages';
import { summarizeByQuoting } from '#summarize';

let window: TokenWindow | undefined;

/** The work that would block the event loop, and with it the renewal of the jobs' locks. */
export const tasks = {
  extractFile,
  markdownToBlocks,
  summarizeByQuoting,
  releaseStartupMemory,

  splitPassages(item: { blocks: Block[]; title: string; embedder: EmbedderSettings }): Passage[] {
    window ??= createTokenWindow(item.embedder);
    return splitPassages(item.blocks, window, item.title);
  },
};

export type Tasks = typeof tasks;
