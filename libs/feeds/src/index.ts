export type { Entry, Feed, Outline } from './feed.js';
export { FeedReader } from './feed-reader.js';
export { publicLink } from './public-link.js';
