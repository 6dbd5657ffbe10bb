import { writeFile } from 'node:fs/promises';
import { AlmanacError } from '#contracts';
import { UpstreamStatusError, tooLarge } from '#safe-fetch';
import type { MediaFormat, PlayerReply } from './player-reply.js';
import { assertNotBlockPage, blocked, noAudio } from './refusals.js';
import { ORIGINAL_AUDIO } from './tracks.js';
import type { Transport } from './transport.js';

export interface AudioTarget {
  filePath: string;
  maxBytes: number;
  signal?: AbortSignal;
}

/** Bits a second. This leaves out only YouTube's lowest quality. */
export const ADEQUATE_BITRATE = 40_000;
/** YouTube slows down a request for more than 10 MB. */
const PIECE_BYTES = 8 * 2 ** 20;
const RANGE_NOT_SATISFIABLE = 416;

export function audioTooLarge(maxBytes: number): AlmanacError {
  return tooLarge("The video's audio", maxBytes);
}

/** Some formats come in numbered segments, and some were cut short when they were encoded. */
function isWhole(format: MediaFormat, videoSeconds = 0): boolean {
  const { type, targetDurationSec, approxDurationMs = Infinity } = format;
  const isSegmented = type === 'FORMAT_STREAM_TYPE_OTF' || targetDurationSec !== undefined;
  return !isSegmented && approxDurationMs / 1000 >= Math.floor(videoSeconds / 2);
}

/** The smallest adequate format of the undubbed sound; failing that, a video that has sound. */
export function chooseFormat({
  streamingData,
  videoDetails,
}: PlayerReply): MediaFormat | undefined {
  const { adaptiveFormats = [], formats = [] } = streamingData ?? {};
  const isUsable = (format: MediaFormat): boolean =>
    URL.canParse(format.url ?? '') &&
    !format.drmFamilies &&
    isWhole(format, videoDetails?.lengthSeconds);
  const audio = adaptiveFormats.filter((f) => isUsable(f) && f.mimeType?.startsWith('audio/'));
  const cost = ({ audioTrack, bitrate = 0 }: MediaFormat): number =>
    Number(!audioTrack?.id?.endsWith(ORIGINAL_AUDIO)) * 4 +
    Number(!audioTrack?.audioIsDefault) * 2 +
    Number(bitrate < ADEQUATE_BITRATE);
  return (audio.length > 0 ? audio : formats.filter(isUsable)).sort(
    (a, b) => cost(a) - cost(b) || (a.bitrate ?? 0) - (b.bitrate ?? 0),
  )[0];
}

async function fetchPiece(transport: Transport, url: URL, signal?: AbortSignal): Promise<Buffer> {
  try {
    return await transport.requestMedia(url, PIECE_BYTES, signal);
  } catch (error) {
    if (!(error instanceof UpstreamStatusError)) throw error;
    if (error.status === RANGE_NOT_SATISFIABLE) return Buffer.alloc(0);
    throw error.status === 403 ? blocked('HTTP 403 for the audio') : error;
  }
}

async function* piecesOf(
  transport: Transport,
  { url, contentLength }: { url: URL; contentLength?: number },
  { maxBytes, signal }: AudioTarget,
): AsyncGenerator<Buffer> {
  const total = contentLength ?? Infinity;
  let size = 0;
  while (size < total) {
    const end = Math.min(size + PIECE_BYTES, total);
    url.searchParams.set('range', `${size}-${end - 1}`);
    const piece = await fetchPiece(transport, url, signal);
    assertNotBlockPage(piece);
    size += piece.length;
    if (size > maxBytes) throw audioTooLarge(maxBytes);
    yield piece;
    if (size < end) break;
  }
  if (size === 0 || size !== (contentLength ?? size)) {
    const message = `YouTube sent ${size} bytes of audio, where ${contentLength ?? 'more'} were due.`;
    throw new AlmanacError('video_unavailable', message, { retryable: true });
  }
}

export async function downloadAudio(
  transport: Transport,
  reply: PlayerReply,
  target: AudioTarget,
): Promise<void> {
  const { url, contentLength } = chooseFormat(reply) ?? {};
  if (!url) throw noAudio(reply);
  if ((contentLength ?? 0) > target.maxBytes) throw audioTooLarge(target.maxBytes);
  const pieces = piecesOf(transport, { url: new URL(url), contentLength }, target);
  await writeFile(target.filePath, pieces);
}
