import type { FeedEntry } from '#contracts';

export interface FetchedDocument {
  body: Uint8Array;
  contentType?: string;
  /** Where the redirects ended, which relative links start from. */
  url: string;
}

export interface Entry {
  /** The feed's own id for the entry, or else its address. */
  guid: string;
  /** An episode's recording, and otherwise the entry's page. */
  url: string;
  details?: FeedEntry;
}

export interface Feed {
  title: string;
  description: string;
  siteUrl?: string;
  isPodcast: boolean;
  /** The newest first, or in a playlist's own order. */
  entries: Entry[];
}

export interface Outline {
  title: string;
  url: string;
}
