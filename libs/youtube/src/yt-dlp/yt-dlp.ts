import { mkdtemp, readFile, readdir, rename, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Extraction, Metadata } from '#contracts';
import { ADEQUATE_BITRATE, audioTooLarge } from '../audio.js';
import type { AudioTarget } from '../audio.js';
import { videoMetadata } from '../metadata.js';
import type { PlayerReply } from '../player-reply.js';
import { noCaptions, refusalIn } from '../refusals.js';
import { rankTracks } from '../tracks.js';
import { YtDlpError, lastSaid, runYtDlp } from './command.js';
import type { Invocation, Output } from './command.js';
import { readVideoInfo } from './video-info.js';

const TEXT_TIMEOUT_MS = 120_000;
const AUDIO_TIMEOUT_MS = 3_600_000;
/** YouTube may give captions and hold back every format, which yt-dlp takes for a failure. */
const FORMATS_OPTIONAL = '--ignore-no-formats-error';

/** The user's own yt-dlp, as a second way to a video's captions and sound. */
export class YtDlp {
  constructor(
    private readonly path: string,
    private readonly proxyUrl?: string,
  ) {}

  async fetchVideo(videoId: string, signal?: AbortSignal): Promise<Extraction> {
    const reply = await this.describe(videoId, signal);
    const [track] = rankTracks(reply);
    if (!track?.vssId) throw noCaptions();
    const options = [
      [
        FORMATS_OPTIONAL,
        '--skip-download',
        track.kind === 'asr' ? '--write-auto-subs' : '--write-subs',
      ],
      ['--sub-langs', track.vssId, '--sub-format', 'json3/srv3/vtt'],
    ].flat();
    const invocation = { videoId, options, timeoutMs: TEXT_TIMEOUT_MS, signal };
    const bytes = await this.download(invocation, tmpdir(), (file) => readFile(file));
    const { parseCaptions } = await import('#extract');
    return { metadata: videoMetadata(videoId, reply, track), blocks: parseCaptions(bytes) };
  }

  async fetchAudio(videoId: string, target: AudioTarget): Promise<Metadata> {
    const { filePath, maxBytes, signal } = target;
    const reply = await this.describe(videoId, signal);
    const options = [
      ['--format', `bestaudio[abr>=?${ADEQUATE_BITRATE / 1000}]/bestaudio/best`],
      ['--format-sort', 'lang,+size,+br', '--max-filesize', String(maxBytes)],
    ].flat();
    const invocation = { videoId, options, timeoutMs: AUDIO_TIMEOUT_MS, signal };
    const keep = async (file: string): Promise<void> => {
      if ((await stat(file)).size > maxBytes) throw audioTooLarge(maxBytes);
      await rename(file, filePath);
    };
    // Beside its target, since the system's temporary folder is often memory, and small.
    await this.download(invocation, dirname(filePath), keep, (output) => {
      if (output.includes('larger than max-filesize')) throw audioTooLarge(maxBytes);
    });
    return videoMetadata(videoId, reply);
  }

  private run(invocation: Invocation): Promise<Output> {
    return runYtDlp({ path: this.path, proxyUrl: this.proxyUrl }, invocation);
  }

  private async describe(videoId: string, signal?: AbortSignal): Promise<PlayerReply> {
    const options = [FORMATS_OPTIONAL, '--dump-single-json'];
    const { stdout, stderr } = await this.run({
      videoId,
      options,
      timeoutMs: TEXT_TIMEOUT_MS,
      signal,
    });
    const reply = readVideoInfo(stdout);
    const refusal = refusalIn(reply);
    if (refusal) throw refusal;
    if (reply.hasSound || rankTracks(reply).length > 0) return reply;
    // With formats optional, YouTube's refusal is only a warning.
    throw new YtDlpError(lastSaid(stderr, 'WARNING: [youtube] ') ?? 'it was offered nothing.');
  }

  /** Has yt-dlp write one file, in a folder that lasts as long as `use` takes. */
  private async download<Result>(
    invocation: Invocation,
    parent: string,
    use: (file: string) => Promise<Result>,
    checkOutput?: (output: string) => void,
  ): Promise<Result> {
    const folder = await mkdtemp(join(parent, 'almanac-yt-dlp-'));
    try {
      const options = [...invocation.options, '--paths', folder, '--output', 'video.%(ext)s'];
      const { stdout } = await this.run({ ...invocation, options });
      checkOutput?.(stdout);
      const name = (await readdir(folder)).find((file) => !/\.(?:part|ytdl)$/.test(file));
      if (!name) throw new YtDlpError('it wrote no file.');
      return await use(join(folder, name));
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }
}
