export { createTranscriber } from './create-transcriber.js';
export { verifyModelFiles } from './model-files.js';
export type { Transcriber } from './transcriber.js';
