import { parseAtomFeed, parseJsonFeed, parseRdfFeed, parseRssFeed } from 'feedsmith';
import { MAX_DESCRIPTION_LENGTH, MAX_TITLE_LENGTH } from '#contracts';
import { decodeText, parseContentType } from '#extract';
import { discoverFeeds } from './discover.js';
import { readEntries } from './entries.js';
import type { Feed, FetchedDocument } from './feed.js';
import { fromAtom, fromJson, fromRss, type StatedFeed } from './formats.js';
import { line, webLink } from './text.js';
import { findRoot, parseWhole, unreadable } from './xml-root.js';

const XML_FORMATS = new Map<string, (xml: string) => StatedFeed>([
  ['rss', (xml) => fromRss(parseRssFeed(xml))],
  ['rdf', (xml) => fromRss(parseRdfFeed(xml))],
  ['feed', (xml) => fromAtom(parseAtomFeed(xml))],
]);

function parse(text: string): StatedFeed | undefined {
  if (text.trimStart().startsWith('{')) {
    try {
      return fromJson(parseJsonFeed(JSON.parse(text)));
    } catch (cause) {
      throw unreadable('The address gives broken JSON, or JSON that is not a feed.', cause);
    }
  }
  const root = findRoot(text);
  if (root?.name === 'opml') throw unreadable('The address gives a list of feeds: import it.');
  const format = root && XML_FORMATS.get(root.name);
  return format && parseWhole(root, 'feed', format);
}

/** A feed, or the addresses of the feeds that a page advertises. */
export function readFeed({ body, contentType, url }: FetchedDocument): Feed | string[] {
  const { charset } = parseContentType(contentType);
  const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
  const text = decodeText(bytes, { charset, markup: true });
  const stated = parse(text);
  if (!stated) return discoverFeeds(text, url);

  const base = webLink(stated.base, url) ?? url;
  const entries = readEntries(stated, base);
  if (entries.length === 0 && stated.entries.length > 0) {
    throw unreadable("None of the feed's entries has a link or a recording.");
  }
  return {
    title: line(stated.title, MAX_TITLE_LENGTH) ?? '',
    description: line(stated.description, MAX_DESCRIPTION_LENGTH) ?? '',
    siteUrl: webLink(stated.link, base),
    isPodcast: 2 * entries.filter(({ isEpisode }) => isEpisode).length > entries.length,
    entries: entries.map(({ time, isEpisode, ...entry }) => entry),
  };
}
