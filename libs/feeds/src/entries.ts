import {
  MAX_DESCRIPTION_LENGTH,
  MAX_ENTRY_HTML_LENGTH,
  MAX_TITLE_LENGTH,
  type FeedEntry,
} from '#contracts';
import { readDate } from './dates.js';
import type { Entry } from './feed.js';
import type { Attachment, StatedEntry, StatedFeed } from './formats.js';
import { cut, line, webLink, withoutMarkup } from './text.js';

const MAX_ENTRIES = 10_000;
const MAX_TRANSCRIPTS = 5;
const MAX_LINK_LENGTH = 4096;

const RECORDING_FILE = /\.(?:mp3|m4[abv]|mp4|aac|og[agv]|opus|wav|flac|webm|mov)(?:[?#]|$)/i;
/** Those with times come first. */
const TRANSCRIPT_FORMATS = [/vtt/i, /srt|subrip/i, /json/i, /html/i, /./];

export interface ReadEntry extends Entry {
  time?: number;
  isEpisode: boolean;
}

type Located = Attachment & { url: string };

function locate(attachments: Attachment[] = [], base: string): Located[] {
  return attachments.flatMap((attachment) => {
    const url = webLink(attachment.url, base);
    return url && url.length <= MAX_LINK_LENGTH ? [{ ...attachment, url }] : [];
  });
}

function recordingAmong(enclosures: Located[]): Located | undefined {
  return (
    enclosures.find(({ type = '' }) => /^audio\//i.test(type)) ??
    enclosures.find(({ type = '', url }) => /^video\//i.test(type) || RECORDING_FILE.test(url))
  );
}

function bestFirst(transcripts: Located[], spoken = ''): string[] {
  const rank = ({ url, type = url, language = spoken }: Located): number => {
    const translated = spoken && language.slice(0, 2).toLowerCase() !== spoken.slice(0, 2);
    const format = TRANSCRIPT_FORMATS.findIndex((pattern) => pattern.test(type));
    return format + (translated ? TRANSCRIPT_FORMATS.length : 0);
  };
  const urls = transcripts.toSorted((a, b) => rank(a) - rank(b)).map(({ url }) => url);
  return [...new Set(urls)].slice(0, MAX_TRANSCRIPTS);
}

/** An undefined key would hide what the page says of itself when the two are merged. */
function defined<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== undefined),
  ) as Fields;
}

function readEntry(stated: StatedEntry, feed: StatedFeed, feedBase: string): ReadEntry | undefined {
  const base = webLink(stated.base, feedBase) ?? feedBase;
  const link = locate([{ url: stated.link }], base)[0]?.url;
  const enclosures = locate(stated.enclosures, base);
  const recording = recordingAmong(enclosures)?.url;
  const url = recording ?? link ?? enclosures[0]?.url;
  if (!url) return undefined;

  const published = stated.dates.map(readDate).find(Boolean);
  const html = cut(stated.html ?? stated.summaryHtml ?? '', MAX_ENTRY_HTML_LENGTH);
  const summary = stated.summaryHtml ?? (recording && html);
  const { duration = 0 } = stated;
  const details: FeedEntry = defined({
    metadata: defined({
      title: line(stated.title, MAX_TITLE_LENGTH),
      date: published?.day,
      author: line(stated.author ?? feed.author, MAX_TITLE_LENGTH),
      description: line(
        withoutMarkup(summary?.slice(0, MAX_ENTRY_HTML_LENGTH)),
        MAX_DESCRIPTION_LENGTH,
      ),
      duration: recording && Number.isFinite(duration) && duration > 0 ? duration : undefined,
    }),
    link: recording && link,
    transcriptUrls: bestFirst(locate(stated.transcripts, base), feed.language?.toLowerCase()),
    // Show notes are no stand-in for a recording that cannot be fetched.
    html: recording || !html ? undefined : html,
  });
  const guid = stated.guid?.trim() || url;
  return { guid, url, details, time: published?.time, isEpisode: recording !== undefined };
}

function newestFirst(entries: ReadEntry[]): ReadEntry[] {
  // An entry with no date keeps its place after the one above it.
  let above = Number.MAX_SAFE_INTEGER;
  return entries
    .map((entry) => ({ entry, time: (above = entry.time ?? above) }))
    .sort((a, b) => b.time - a.time)
    .map(({ entry }) => entry);
}

/** Each guid once. An entry that leads nowhere is left out. */
export function readEntries(feed: StatedFeed, base: string): ReadEntry[] {
  const entries = feed.entries.flatMap((stated) => readEntry(stated, feed, base) ?? []);
  const sorted = feed.isOrdered ? entries : newestFirst(entries);
  const byGuid = new Map<string, ReadEntry>();
  for (const entry of sorted) if (!byGuid.has(entry.guid)) byGuid.set(entry.guid, entry);
  return [...byGuid.values()].slice(0, MAX_ENTRIES);
}
