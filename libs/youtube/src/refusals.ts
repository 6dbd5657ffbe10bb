import { AlmanacError } from '#contracts';
import type { PlayerReply } from './player-reply.js';

const MAX_QUOTE_LENGTH = 300;

const BOT_CHECK = /not a bot|captcha|unusual traffic|automated (?:queries|requests)/i;
const RATE_LIMIT = /isn.t available, try again later|rate.limit|too many requests/i;
const PRIVATE = /\bprivate\b/i;
const AGE_GATE = /\bage\b|inappropriate|^AGE_/i;
const PAID = /\bmembers?\b|join this channel|requires payment|premium/i;
const REGION = /your (?:country|region)/i;

function blockMessage(how: string): string {
  return `YouTube has blocked this server's requests (${how}). Try again later, or use a proxy.`;
}

/** A block that may apply to one client only. */
export function blocked(how: string): AlmanacError {
  return new AlmanacError('video_blocked', blockMessage(how), { retryable: true });
}

/** A block on this server's address, which further requests would only prolong. */
export class RateLimitError extends AlmanacError {
  constructor(how: string, retryAfterSeconds?: number) {
    super('video_blocked', blockMessage(how), { retryable: true, retryAfterSeconds });
  }
}

/** The CAPTCHA page sometimes comes with status 200. */
export function assertNotBlockPage(body: Buffer): void {
  const start = body.toString('latin1', 0, 16_384);
  if (/^\s*<(?:!doctype html|html)/i.test(start) && BOT_CHECK.test(start)) {
    throw new RateLimitError('it asks for a CAPTCHA');
  }
}

function statedReason({ playabilityStatus }: PlayerReply): string {
  const { reason, messages = [], errorScreen } = playabilityStatus ?? {};
  const screen = errorScreen?.playerErrorMessageRenderer;
  const parts = new Set([reason, screen?.reason, screen?.subreason, ...messages]);
  return [...parts].filter(Boolean).join(' - ').slice(0, MAX_QUOTE_LENGTH).toWellFormed();
}

export function noCaptions(): AlmanacError {
  return new AlmanacError('no_captions', 'The video has no captions, manual or automatic.');
}

function notYetRecorded(state: string, when = 'once it has ended'): AlmanacError {
  const message = `The video is ${state}. Add it again ${when}.`;
  return new AlmanacError('video_unavailable', message, { retryable: true });
}

export function noAudio({ videoDetails }: PlayerReply): AlmanacError {
  if (videoDetails?.isPostLiveDvr) {
    return notYetRecorded('a live stream that YouTube is still processing', 'in a few hours');
  }
  // Audio is only asked for in place of captions, so their lack is the cause to report.
  return new AlmanacError('no_captions', 'YouTube offered no audio for the video.');
}

/** Why this reply cannot lead to a transcript; undefined for a playable, finished video. */
export function refusalIn(reply: PlayerReply): AlmanacError | undefined {
  const { status = 'OK', desktopLegacyAgeGateReason, errorScreen } = reply.playabilityStatus ?? {};
  if (reply.videoDetails?.isUpcoming || status === 'LIVE_STREAM_OFFLINE') {
    return notYetRecorded('an upcoming live stream or premiere');
  }
  if (reply.videoDetails?.isLive) return notYetRecorded('a live stream that is still running');
  if (status === 'OK') return undefined;

  const reason = statedReason(reply);
  const quote = reason ? ` YouTube says: "${reason}"` : '';
  const restricted = (how: string): AlmanacError =>
    new AlmanacError('video_restricted', `The video is ${how}.${quote}`);
  if (BOT_CHECK.test(reason) || errorScreen?.playerCaptchaViewModel) return blocked('a bot check');
  if (RATE_LIMIT.test(reason)) return new RateLimitError('too many requests');
  if (PRIVATE.test(reason)) return new AlmanacError('video_private', 'The video is private.');
  if (desktopLegacyAgeGateReason || AGE_GATE.test(status) || AGE_GATE.test(reason)) {
    return restricted('age-restricted');
  }
  if (PAID.test(reason)) return restricted('restricted to members or paying viewers');
  if (REGION.test(reason)) return restricted("restricted in this server's country");
  if (status === 'LOGIN_REQUIRED') return restricted('restricted to signed-in viewers');
  return new AlmanacError('video_unavailable', `The video is unavailable.${quote}`);
}
