import { z } from 'zod';

/** YouTube's replies vary by client and change without notice, so an odd field counts as absent. */
function lenient<Schema extends z.ZodType>(schema: Schema): z.ZodCatch<z.ZodOptional<Schema>> {
  return schema.optional().catch(undefined);
}

const string = lenient(z.string());
const flag = lenient(z.boolean());
const index = lenient(z.int());

const displayText = lenient(
  z.union([
    z.string(),
    z.object({ simpleText: z.string() }).transform(({ simpleText }) => simpleText),
    z
      .object({ runs: z.array(z.object({ text: z.string() })) })
      .transform(({ runs }) => runs.map(({ text }) => text).join('')),
  ]),
);

const captionTrackSchema = z.object({
  baseUrl: string,
  languageCode: string,
  kind: string,
  vssId: string,
});
export type CaptionTrack = z.infer<typeof captionTrackSchema>;

const trackList = z.object({
  captionTracks: lenient(z.array(captionTrackSchema.catch({}))),
  audioTracks: lenient(
    z.array(z.object({ audioTrackId: string, defaultCaptionTrackIndex: index })),
  ),
  defaultAudioTrackIndex: index,
});

const playability = z.object({
  status: string,
  reason: displayText,
  messages: lenient(z.array(z.string())),
  desktopLegacyAgeGateReason: index,
  errorScreen: lenient(
    z.object({
      playerErrorMessageRenderer: lenient(
        z.object({ reason: displayText, subreason: displayText }),
      ),
      playerCaptchaViewModel: z.unknown().optional(),
    }),
  ),
});

const videoDetails = z.object({
  videoId: string,
  title: displayText,
  author: string,
  shortDescription: string,
  lengthSeconds: lenient(z.coerce.number().positive()),
  isLive: flag,
  isUpcoming: flag,
  /** A live stream that has ended, and is not yet an ordinary video. */
  isPostLiveDvr: flag,
});

const mediaFormatSchema = z.object({
  /** Missing when only YouTube's own player could work it out. */
  url: string,
  mimeType: string,
  bitrate: lenient(z.number()),
  contentLength: lenient(z.coerce.number().int().positive()),
  audioTrack: lenient(z.object({ id: string, audioIsDefault: flag })),
  drmFamilies: lenient(z.array(z.unknown())),
  approxDurationMs: lenient(z.coerce.number().positive()),
  /** The length of one segment, where the URL gives only a segment. */
  targetDurationSec: lenient(z.number()),
  type: string,
});
export type MediaFormat = z.infer<typeof mediaFormatSchema>;
const mediaFormats = lenient(z.array(mediaFormatSchema.catch({})));

const playerReplySchema = z.object({
  playabilityStatus: lenient(playability),
  videoDetails: lenient(videoDetails),
  captions: lenient(z.object({ playerCaptionsTracklistRenderer: lenient(trackList) })),
  streamingData: lenient(z.object({ formats: mediaFormats, adaptiveFormats: mediaFormats })),
  microformat: lenient(
    z.object({
      playerMicroformatRenderer: lenient(z.object({ publishDate: string, uploadDate: string })),
      microformatDataRenderer: lenient(z.object({ publishDate: string, uploadDate: string })),
    }),
  ),
});
export type PlayerReply = z.infer<typeof playerReplySchema>;

/** Undefined when the value is no player reply at all. */
export function readPlayerReply(value: unknown): PlayerReply | undefined {
  const reply = playerReplySchema.safeParse(value).data;
  return reply?.playabilityStatus || reply?.videoDetails || reply?.captions ? reply : undefined;
}
