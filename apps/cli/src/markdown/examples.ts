import { fileURLToPath } from 'node:url';
import { wholeArticle } from '#contracts';
import { overBus } from '../client/over-bus.js';
import { markdownFiles, readArticleFile } from './folder.js';

const EXAMPLES = fileURLToPath(new URL('../../../../../examples', import.meta.url));

/** Adds those that the library has never held, so edits and deletions stand. Returns how many. */
export async function loadExamples(natsUrl: string): Promise<number> {
  const files = await Promise.all((await markdownFiles(EXAMPLES)).map(readArticleFile));
  return overBus(natsUrl, async (bus) => {
    let added = 0;
    for (const { body, ...ref } of files) {
      const article = wholeArticle(ref, body);
      const { outcome } = await bus.call('content.putArticle', { article, when: 'new' });
      if (outcome === 'created') added++;
    }
    return added;
  });
}
