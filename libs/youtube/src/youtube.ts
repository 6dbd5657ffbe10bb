import { rm } from 'node:fs/promises';
import { AlmanacError } from '#contracts';
import type { Block, Extraction, Metadata } from '#contracts';
import { AddressGuard } from '#safe-fetch';
import { TrackError, firstSuccess, isWorthAnotherTry, mostTellingOfAudio } from './attempts.js';
import { downloadAudio } from './audio.js';
import type { AudioTarget } from './audio.js';
import { clientOrder } from './clients.js';
import type { YouTubeClient } from './clients.js';
import { publicationDate, videoMetadata } from './metadata.js';
import type { CaptionTrack, PlayerReply } from './player-reply.js';
import { askPlayer } from './player.js';
import type { PlayerQuery } from './player.js';
import { assertNotBlockPage, noCaptions, refusalIn } from './refusals.js';
import { rankTracks } from './tracks.js';
import { Transport } from './transport.js';
import type { TransportSettings } from './transport.js';
import { YOUTUBE_ORIGIN } from './video-url.js';
import { YtDlp } from './yt-dlp/yt-dlp.js';
import { YtDlpError } from './yt-dlp/command.js';

const MAX_TRACKS_PER_CLIENT = 4;
const DATE_TIMEOUT_MS = 3000;

export interface YouTubeSettings extends TransportSettings {
  /** Names from `YOUTUBE_CLIENTS`, in the order to try them. */
  clients?: readonly string[];
  /** The user's own yt-dlp, which is tried when every client has failed. */
  ytDlpPath?: string;
}

export class YouTube {
  private readonly transport: Transport;
  private readonly clients: YouTubeClient[];
  private readonly ytDlp: YtDlp | undefined;

  constructor(settings: YouTubeSettings = {}, guard = new AddressGuard([])) {
    this.transport = new Transport(settings, guard);
    this.clients = clientOrder(settings.clients);
    this.ytDlp = settings.ytDlpPath ? new YtDlp(settings.ytDlpPath, settings.proxyUrl) : undefined;
  }

  /** A video's details and captions. The blocks are never empty. */
  async fetchVideo(id: string, { signal }: { signal?: AbortSignal } = {}): Promise<Extraction> {
    try {
      const { metadata, blocks } = await firstSuccess(this.clients, signal, (client) =>
        this.fetchAs({ videoId: id, client, signal }),
      );
      return { metadata: await this.dated(id, metadata, signal), blocks };
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof AlmanacError && error.code === 'no_captions') throw error;
      return this.fallBack(error, (ytDlp) => ytDlp.fetchVideo(id, signal));
    }
  }

  /** Writes a video's sound to a file, and gives its details. A failure leaves no file. */
  async fetchAudio(id: string, target: AudioTarget): Promise<Metadata> {
    const { filePath, signal } = target;
    const fetchAs = async (client: YouTubeClient): Promise<Metadata> => {
      const reply = await this.playableReply({ videoId: id, client, signal });
      await downloadAudio(this.transport, reply, target);
      return this.dated(id, videoMetadata(id, reply), signal);
    };
    try {
      return await firstSuccess(this.clients, signal, fetchAs, mostTellingOfAudio);
    } catch (error) {
      await rm(filePath, { force: true });
      signal?.throwIfAborted();
      return this.fallBack(error, (ytDlp) => ytDlp.fetchAudio(id, target));
    }
  }

  private async fallBack<Result>(
    failure: unknown,
    attempt: (ytDlp: YtDlp) => Promise<Result>,
  ): Promise<Result> {
    if (!this.ytDlp || !(failure instanceof AlmanacError)) throw failure;
    const { code, message, retryable, retryAfterSeconds } = failure;
    if (code === 'video_private' || code === 'too_large') throw failure;
    try {
      return await attempt(this.ytDlp);
    } catch (cause) {
      if (!(cause instanceof YtDlpError)) throw cause;
      const both = `${message} ${cause.message}`;
      throw new AlmanacError(code, both, { retryable, retryAfterSeconds, cause });
    }
  }

  private async playableReply(query: PlayerQuery): Promise<PlayerReply> {
    const reply = await askPlayer(this.transport, query);
    const refusal = refusalIn(reply);
    if (refusal) throw refusal;
    return reply;
  }

  private async dated(id: string, metadata: Metadata, signal?: AbortSignal): Promise<Metadata> {
    return { ...metadata, date: metadata.date ?? (await this.lookUpDate(id, signal)) };
  }

  private async fetchAs(query: PlayerQuery): Promise<Extraction> {
    const reply = await this.playableReply(query);
    const tracks = rankTracks(reply).slice(0, MAX_TRACKS_PER_CLIENT);
    if (tracks.length === 0) throw noCaptions();
    return firstSuccess(tracks, query.signal, async (track) => ({
      blocks: await this.readTrack(track, query.signal),
      metadata: videoMetadata(query.videoId, reply, track),
    }));
  }

  private async readTrack({ baseUrl }: CaptionTrack, signal?: AbortSignal): Promise<Block[]> {
    try {
      const url = baseUrl ? URL.parse(baseUrl, YOUTUBE_ORIGIN) : null;
      if (!url) throw new AlmanacError('invalid_url', 'The caption track has no usable URL.');
      const bytes = await this.transport.request(url, { signal, headers: { accept: '*/*' } });
      assertNotBlockPage(bytes);
      // Services that only parse video addresses never load the readers.
      return (await import('#extract')).parseCaptions(bytes);
    } catch (error) {
      throw isWorthAnotherTry(error) ? new TrackError(error) : error;
    }
  }

  /** Only browser clients are told the date. A video is worth keeping without it. */
  private async lookUpDate(videoId: string, signal?: AbortSignal): Promise<string | undefined> {
    try {
      const query = { videoId, client: 'WEB', signal, timeoutMs: DATE_TIMEOUT_MS } as const;
      return publicationDate(await askPlayer(this.transport, query));
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof AlmanacError) return undefined;
      throw error;
    }
  }
}
