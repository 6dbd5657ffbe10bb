export { absoluteUrl, urlAt } from './url-at.js';
export { parseVideoId, watchUrl } from './video-url.js';
export { YouTube } from './youtube.js';
export type { YouTubeSettings } from './youtube.js';
export { isYouTubeLink, listUrl, parseVideoList } from './listing/list-url.js';
export type { NamedChannel, VideoList } from './listing/list-url.js';
export { VideoLists } from './listing/video-lists.js';
export type { ListingOptions } from './listing/video-lists.js';
