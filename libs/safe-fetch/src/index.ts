export { canonicalUrl } from './canonical-url.js';
export { DEFAULT_LIMITS, download } from './download.js';
export type { Download, DownloadRequest, Hop } from './download.js';
export { UpstreamStatusError, tooLarge } from './failures.js';
export { AddressGuard } from './guard.js';
export { guardedAgent, trustedAgent } from './agents.js';
export { SafeFetcher } from './safe-fetcher.js';
export { MAX_URL_LENGTH, parseWebUrl } from './web-url.js';
