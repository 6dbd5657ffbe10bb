import { escapeUTF8 } from 'entities';
import type { AtomFeed, JsonFeed, RdfFeed, RssFeed } from 'feedsmith';
import { guessText, withoutMarkup } from './text.js';

export interface Attachment {
  url?: string;
  type?: string;
  language?: string;
}

/** An entry in the terms that all formats share, with nothing checked yet. */
export interface StatedEntry {
  guid?: string;
  link?: string;
  /** Its `xml:base`. */
  base?: string;
  title?: string;
  author?: string;
  dates: (string | undefined)[];
  summaryHtml?: string;
  html?: string;
  duration?: number;
  enclosures: Attachment[];
  transcripts?: Attachment[];
}

export interface StatedFeed {
  title?: string;
  description?: string;
  link?: string;
  base?: string;
  author?: string;
  language?: string;
  /** Its entries stand in an order of their own, as a playlist's do. */
  isOrdered?: boolean;
  entries: StatedEntry[];
}

type RssItem = RssFeed.Item<string> & Pick<RdfFeed.Item<string>, 'rdf'>;

function textAsHtml(text: string | undefined): string | undefined {
  return text && `<p>${escapeUTF8(text).replace(/\n{2,}/g, '</p><p>')}</p>`;
}

/** Many feeds use an entry's address as its id, and some give no other. */
function asLink(id: string | undefined): string | undefined {
  return /^https?:\/\//i.test(id ?? '') ? id : undefined;
}

function pageLink(links: AtomFeed.Link<string>[] = []): string | undefined {
  const alternates = links.filter(({ rel = 'alternate' }) => rel === 'alternate');
  return (alternates.find(({ type = 'html' }) => type.includes('html')) ?? alternates[0])?.href;
}

function rssEntry(item: RssItem): StatedEntry {
  const { guid, itunes, dc, media } = item;
  const permalink = guid?.isPermaLink === false ? undefined : asLink(guid?.value);
  const link = item.link ?? pageLink(item.atom?.links) ?? permalink;
  // Beside a link, Media RSS holds an article's illustrations more often than an episode.
  const mediaFiles = link && !itunes ? [] : (media?.contents ?? []);
  return {
    guid: guid?.value ?? item.rdf?.about,
    link,
    base: item.xml?.base,
    title: guessText(item.title ?? itunes?.title),
    author: dc?.creators?.[0] ?? item.authors?.[0]?.name ?? itunes?.author,
    dates: [item.pubDate, dc?.dates?.[0], item.atom?.published, item.atom?.updated],
    summaryHtml: item.description ?? itunes?.summary,
    html: item.content?.encoded,
    duration: itunes?.duration,
    enclosures: [...(item.enclosures ?? []), ...mediaFiles],
    transcripts: item.podcast?.transcripts,
  };
}

/** RSS 0.9 to 2.0, which includes RDF. */
export function fromRss(feed: RssFeed.Feed<string>): StatedFeed {
  return {
    title: guessText(feed.title),
    description: withoutMarkup(feed.description ?? feed.itunes?.summary),
    link: feed.link,
    base: feed.xml?.base,
    author: feed.itunes?.author,
    language: feed.language,
    entries: (feed.items ?? []).map(rssEntry),
  };
}

function atomText(text: AtomFeed.Content | undefined): string | undefined {
  return text?.type?.includes('html') ? withoutMarkup(text.value) : text?.value;
}

function atomHtml(text: AtomFeed.Content | undefined): string | undefined {
  return text?.type?.includes('html') ? text.value : textAsHtml(text?.value);
}

function atomEntry(entry: AtomFeed.Entry<string>): StatedEntry {
  const { id, links = [], yt, media } = entry;
  const video = yt?.videoId && `https://www.youtube.com/watch?v=${yt.videoId}`;
  return {
    guid: id,
    link: video ?? pageLink(links) ?? asLink(id),
    base: entry.xml?.base,
    title: atomText(entry.title),
    author: entry.authors?.[0]?.name,
    dates: [entry.published, entry.updated],
    summaryHtml: atomHtml(entry.summary) ?? textAsHtml(media?.groups?.[0]?.description?.value),
    html: atomHtml(entry.content),
    duration: entry.itunes?.duration,
    enclosures: links
      .filter(({ rel }) => rel === 'enclosure')
      .map(({ href, type }) => ({ url: href, type })),
  };
}

export function fromAtom(feed: AtomFeed.Feed<string>): StatedFeed {
  return {
    title: atomText(feed.title),
    description: atomText(feed.subtitle),
    link: pageLink(feed.links),
    base: feed.xml?.base,
    author: feed.authors?.[0]?.name,
    language: feed.xml?.lang,
    isOrdered: feed.yt?.playlistId !== undefined,
    entries: (feed.entries ?? []).map(atomEntry),
  };
}

function jsonEntry(item: JsonFeed.Item<string>): StatedEntry {
  const { attachments = [] } = item;
  return {
    guid: item.id,
    link: item.url ?? item.external_url ?? asLink(item.id),
    title: item.title,
    author: item.authors?.[0]?.name,
    dates: [item.date_published, item.date_modified],
    summaryHtml: textAsHtml(item.summary),
    html: item.content_html ?? textAsHtml(item.content_text),
    duration: attachments[0]?.duration_in_seconds,
    enclosures: attachments.map(({ url, mime_type: type }) => ({ url, type })),
  };
}

export function fromJson(feed: JsonFeed.Feed<string>): StatedFeed {
  return {
    title: feed.title,
    description: feed.description,
    link: feed.home_page_url,
    author: feed.authors?.[0]?.name,
    language: feed.language,
    entries: (feed.items ?? []).map(jsonEntry),
  };
}
