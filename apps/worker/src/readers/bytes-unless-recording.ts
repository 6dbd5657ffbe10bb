import type { Readable } from 'node:stream';
import { sniffMedia } from '#extract';
import { tooLarge } from '#safe-fetch';

const HEAD_BYTES = 4096;

/** Reads a stream whole, but leaves a recording after its first bytes: that is never held in memory. */
export async function bytesUnlessRecording(
  stream: Readable,
  maxBytes: number,
): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    const completesHead = length < HEAD_BYTES && length + chunk.length >= HEAD_BYTES;
    chunks.push(chunk);
    length += chunk.length;
    if (completesHead && sniffMedia(Buffer.concat(chunks, HEAD_BYTES))) return undefined;
    if (length > maxBytes) throw tooLarge('The file', maxBytes);
  }
  const bytes = Buffer.concat(chunks);
  return length < HEAD_BYTES && sniffMedia(bytes) ? undefined : bytes;
}
