export { parseCaptions } from './captions/parse-captions.js';
export { decodeText } from './encoding/decode.js';
export { extractFile } from './extract-file.js';
export { extractPage } from './extract-page.js';
export { LIMITS } from './limits.js';
export { parseDate } from './metadata/date.js';
export { parseContentType } from './recognise/content-type.js';
export { sniffMedia } from './recognise/media.js';
