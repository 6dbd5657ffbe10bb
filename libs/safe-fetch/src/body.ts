import { pipeline } from 'node:stream';
import type { Transform } from 'node:stream';
import zlib from 'node:zlib';
import { AlmanacError } from '#contracts';
import { tooLarge } from './failures.js';

export type Chunks = AsyncGenerator<Buffer, void>;
type Decompressor = (firstByte: number) => Transform;

const MAX_ENCODINGS = 3;

const DECOMPRESSORS = new Map<string, Decompressor>([
  ['gzip', () => zlib.createGunzip()],
  ['x-gzip', () => zlib.createGunzip()],
  // Servers send "deflate" both with zlib's header, whose first byte ends in 8, and without it.
  ['deflate', (byte) => ((byte & 0x0f) === 8 ? zlib.createInflate() : zlib.createInflateRaw())],
  ['br', () => zlib.createBrotliDecompress()],
  ['zstd', () => zlib.createZstdDecompress()],
]);

async function* limited(chunks: Chunks, maxBytes: number): Chunks {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge('The response', maxBytes);
    if (chunk.length > 0) yield chunk;
  }
}

async function* prepended(first: Buffer, rest: Chunks): Chunks {
  yield first;
  yield* rest;
}

async function* decompressed(chunks: Chunks, create: Decompressor): Chunks {
  const first = await chunks.next();
  if (first.done) return;
  try {
    // A failure of either part surfaces in the reading.
    yield* pipeline(prepended(first.value, chunks), create(first.value.readUInt8()), () => {});
  } catch (cause) {
    if (cause instanceof AlmanacError) throw cause;
    const message = "The response's compression is damaged.";
    throw new AlmanacError('unsupported_content', message, { cause });
  }
}

/** The decompressed body. The limit holds both before and after decompression. */
export function decodeBody(raw: Chunks, headers: Record<string, string>, maxBytes: number): Chunks {
  if (Number(headers['content-length']) > maxBytes) throw tooLarge('The response', maxBytes);
  // Like browsers, skip labels that are no compression, such as "identity" or a stray "utf-8".
  const steps = (headers['content-encoding'] ?? '')
    .split(',')
    .flatMap((label) => DECOMPRESSORS.get(label.trim().toLowerCase()) ?? []);
  if (steps.length > MAX_ENCODINGS) {
    const message = `The response is compressed more than ${MAX_ENCODINGS} times over.`;
    throw new AlmanacError('unsupported_content', message);
  }
  return steps.reduceRight(
    (chunks, step) => limited(decompressed(chunks, step), maxBytes),
    limited(raw, maxBytes),
  );
}
