import { SettingsError } from '#config';

/** The YouTube apps that a request can be made as, without signing in. */
export const YOUTUBE_CLIENTS = [
  'ANDROID',
  'IOS',
  'VISIONOS',
  'ANDROID_VR',
  'TV',
  'TV_SIMPLY',
  'TV_EMBEDDED',
  'MWEB',
  'WEB',
  'WEB_EMBEDDED',
] as const;
export type YouTubeClient = (typeof YOUTUBE_CLIENTS)[number];

const DEFAULT_ORDER: YouTubeClient[] = ['ANDROID', 'IOS', 'VISIONOS'];

export function clientOrder(names: readonly string[] = []): YouTubeClient[] {
  const clients = names.map((name) => {
    const client = YOUTUBE_CLIENTS.find((known) => known === name.toUpperCase());
    if (client) return client;
    throw new SettingsError([
      `ALMANAC_YOUTUBE_CLIENTS must list some of ${YOUTUBE_CLIENTS.join(', ')}`,
    ]);
  });
  return clients.length > 0 ? [...new Set(clients)] : DEFAULT_ORDER;
}
