import {
  PAGE_SECTIONS,
  parseItemLink,
  type ItemLink,
  type ItemRef,
  type ItemType,
} from '#contracts';
import { rewriteLinks } from '#markdown';
import { flag } from '../http/parameters.js';

export { absoluteUrl, urlAt } from '#youtube';

export const agentFlag = flag(false).describe('Rewrites links between items to API URLs.');

const API_PATHS: Record<ItemType, string> = {
  video: '/api/videos',
  knowledge: '/api/knowledge',
  essay: '/api/essays',
  digest: '/api/digests',
  persona: '/api/personas',
  post: '/api/posts',
  document: '/docs.files',
  note: '/api/me/personal-knowledge/notes',
};

export function apiUrl({ type, id }: ItemRef, agent: boolean): string {
  const takesFlag = type !== 'post' && type !== 'document' && type !== 'note';
  return `${API_PATHS[type]}/${encodeURIComponent(id)}${agent && takesFlag ? '?agent=true' : ''}`;
}

/** Where the API serves what a link names. The link's own query and anchor are kept. */
export function apiLink({ below, search, hash, ...ref }: ItemLink, agent: boolean): string {
  const [path, flagged] = apiUrl(ref, agent).split('?');
  const own = search
    .slice(1)
    .split('&')
    .filter((pair) => !/^agent(=|$)/.test(pair));
  const query = [flagged, ...own].filter(Boolean).join('&');
  return `${path}${below}${query && `?${query}`}${hash}`;
}

/** Where a person opens what a link names. Only the API serves an item's parts, such as a thumbnail. */
export function pageLink(link: ItemLink): string {
  const { type, id, below, search, hash } = link;
  if (below) return apiLink(link, false);
  return `/${PAGE_SECTIONS[type]}/${id}${search}${hash}`;
}

function agentUrl(url: string): string | undefined {
  const link = parseItemLink(url);
  return link && apiLink(link, true);
}

/** Turns Markdown links to the web app's pages into links that an agent can fetch. */
export function linksForAgents(markdown: string): string {
  return rewriteLinks(markdown, agentUrl);
}

/** The same for sanitised HTML, where each `<` opens a tag and no value holds a quote or a `>`. */
export function anchorsForAgents(html: string): string {
  return html.replaceAll(
    /(<a(?: [^<>]*?)? href=")([^"]*)/g,
    (anchor, start: string, href: string) => {
      const url = agentUrl(href.replaceAll('&amp;', '&'));
      return url ? start + url.replace(/&(?!(?:lt|gt|quot);)/g, '&amp;') : anchor;
    },
  );
}
