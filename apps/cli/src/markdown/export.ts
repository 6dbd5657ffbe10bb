import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import {
  ARTICLE_ID_NAMES,
  ARTICLE_TYPES,
  articleSlugSchema,
  ITEM_SECTIONS,
  type ArticleType,
} from '#contracts';
import type { ApiClient } from '../client/api-client.js';
import type { ClientOptions } from '../client/client-command.js';
import { say, sayJson } from '../output/run-and-exit.js';
import { formatArticleFile } from './article-file.js';

const detailSchema = z.looseObject({
  content: z.string(),
  declared_related: z.array(z.string()).optional(),
  extra: z.record(z.string(), z.unknown()),
});

/** An id becomes a file's name, so it must be a slug whatever the server says. A date is one. */
async function idsOf(api: ApiClient, type: ArticleType): Promise<string[]> {
  const idName = ARTICLE_ID_NAMES[type];
  const cardsSchema = z.array(z.object({ [idName]: articleSlugSchema }));
  const path = `/api/${ITEM_SECTIONS[type]}?${type === 'essay' ? 'drafts=true&' : ''}`;
  const ids: string[] = [];
  for (;;) {
    const cards = await api.send('GET', `${path}offset=${ids.length}`, cardsSchema);
    if (cards.length === 0) return ids;
    ids.push(...cards.map((card) => card[idName] as string));
  }
}

export async function exportFolder(
  api: ApiClient,
  dir: string,
  { json }: ClientOptions,
): Promise<void> {
  // Listed first, so that a caller who may not read drafts gets no partial export.
  const lists = await Promise.all(
    ARTICLE_TYPES.map(async (type) => ({ type, ids: await idsOf(api, type) })),
  );
  const files: string[] = [];
  for (const { type, ids } of lists) {
    for (const id of ids) {
      const detail = await api.send('GET', `/api/${ITEM_SECTIONS[type]}/${id}`, detailSchema);
      const body = { ...detail, related: detail.declared_related };
      const path = join(dir, ITEM_SECTIONS[type], `${id}.md`);
      await mkdir(dirname(path), { recursive: true });
      await writeFile(path, formatArticleFile({ type, id, body }));
      files.push(path);
      if (!json) say(`exported  ${path}`);
    }
  }
  if (json) sayJson({ files });
  else if (files.length === 0) say('The library has no concepts, essays, digests or personas.');
}
