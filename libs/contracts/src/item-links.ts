import type { ItemRef, ItemType } from './search.js';

/** What precedes an item's id in its API URL and, but for a document, in the path of its page. */
export const ITEM_SECTIONS = {
  video: 'videos',
  knowledge: 'knowledge',
  essay: 'essays',
  digest: 'digests',
  persona: 'personas',
  post: 'posts',
  document: 'docs.files',
} as const;

/** The first path segment of an item's page in the web app. */
export const PAGE_SECTIONS: Record<ItemType, string> = {
  ...ITEM_SECTIONS,
  document: 'documents',
  note: 'notes',
};

const SECTIONS = [...Object.entries(ITEM_SECTIONS), ...Object.entries(PAGE_SECTIONS)];

export interface ItemLink extends ItemRef {
  /** What follows the id, such as `/thumbnail`. */
  below: string;
  search: string;
  hash: string;
}

const ITEM_LINK = /^(?:\/api)?\/([a-z.]+)\/([^/?#]+)(\/[^?#]*)?(\?[^#]*)?(#.*)?$/s;

/** Reads a link to an item of this instance: to its page or its API URL, by path or in full. */
export function parseItemLink(url: string, publicUrl = ''): ItemLink | undefined {
  const path = url.startsWith(`${publicUrl}/`) ? url.slice(publicUrl.length) : url;
  const [, section, id = '', below = '', search = '', hash = ''] = ITEM_LINK.exec(path) ?? [];
  const [type] = SECTIONS.find(([, name]) => name === section) ?? [];
  if (!type || (type === 'persona' && id === 'modelfiles')) return undefined;
  return { type: type as ItemType, id, below: below === '/' ? '' : below, search, hash };
}
