export { markdownToBlocks } from './blocks.js';
export { DEFAULT_IMAGE_HOSTS, isAllowedImage, videoPlayerUrl } from './embeds.js';
export { markdownLinks, rewriteLinks } from './links.js';
export { MAX_MARKDOWN_LENGTH } from './parse.js';
export { renderMarkdown, type RenderOptions } from './render.js';
