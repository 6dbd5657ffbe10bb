import { z } from 'zod';
import type { CaptionTrack, PlayerReply } from '../player-reply.js';
import { YtDlpError } from './command.js';

/** yt-dlp's mark on the automatic captions that are no translation. */
const ORIGINAL = '-orig';
/** A key goes back to yt-dlp as a pattern, so it may hold nothing with a meaning there. */
const LANGUAGE_KEY = /^(?!all$)[a-z]{2,3}(?:-[\w-]{1,60})?$/i;
/** A named track's key goes on with an id, as in `en-GB-nP7-2PuUl7o`. */
const LANGUAGE_TAG = /^[a-z]+(?:-(?:[A-Z]{2}|[A-Z][a-z]{3}|\d{3})(?=-|$))?/;

const text = z.string().optional().catch(undefined);
const languageKeys = z
  .record(z.string(), z.unknown())
  .catch({})
  .transform((tracks) => Object.keys(tracks).filter((key) => LANGUAGE_KEY.test(key)));

const infoSchema = z.object({
  id: z.string(),
  title: text,
  channel: text,
  description: text,
  duration: z.number().positive().optional().catch(undefined),
  upload_date: text,
  language: text,
  live_status: text,
  formats: z.array(z.object({ acodec: text })).catch([]),
  subtitles: languageKeys,
  automatic_captions: languageKeys,
});

function parseInfo(json: string): z.infer<typeof infoSchema> {
  try {
    return infoSchema.parse(JSON.parse(json));
  } catch {
    throw new YtDlpError('its description of the video has an unknown shape.');
  }
}

function trackOf(key: string, kind?: 'asr'): CaptionTrack {
  return { vssId: key, languageCode: LANGUAGE_TAG.exec(key)?.[0], kind };
}

/**
 * The output of `--dump-single-json` in the shape of YouTube's own reply, so that the same rules
 * apply to both. A track's `vssId` is its key for yt-dlp.
 */
export function readVideoInfo(json: string): PlayerReply & { hasSound: boolean } {
  const info = parseInfo(json);
  const originals = info.automatic_captions.filter((key) => key.endsWith(ORIGINAL));
  const spoken = info.language?.split('-')[0];
  const automatic =
    originals.length > 0 ? originals : info.automatic_captions.filter((key) => key === spoken);
  const captionTracks = [
    ...info.subtitles.map((key) => trackOf(key)),
    ...automatic.map((key) => trackOf(key, 'asr')),
  ];
  const uploadDate = info.upload_date?.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  return {
    hasSound: info.formats.some(({ acodec }) => acodec !== 'none'),
    videoDetails: {
      title: info.title,
      author: info.channel,
      shortDescription: info.description,
      lengthSeconds: info.duration,
      isLive: info.live_status === 'is_live',
      isUpcoming: info.live_status === 'is_upcoming',
    },
    captions: {
      playerCaptionsTracklistRenderer: { captionTracks, audioTracks: [{ audioTrackId: spoken }] },
    },
    microformat: { playerMicroformatRenderer: { uploadDate } },
  };
}
