import { z } from 'zod';

const MAX_DEPTH = 60;
const VIDEO_RENDERERS = new Set([
  'videoRenderer',
  'gridVideoRenderer',
  'playlistVideoRenderer',
  'reelItemRenderer',
]);
const CONTINUATIONS = new Set(['continuationItemRenderer', 'continuationItemViewModel']);
/** The rest of a reply, such as its header and side panels, has videos and tokens of its own. */
const LIST_PARTS = [
  'contents',
  'continuationContents',
  'onResponseReceivedActions',
  'onResponseReceivedEndpoints',
];

export interface ListPage {
  title?: string;
  description?: string;
  videoIds: string[];
  /** Asks for the next page. */
  continuation?: string;
  /** The address of the channel's tab that is shown, which need not be the one asked for. */
  tabUrl?: string;
  /** Sent back with the continuation, which may otherwise give the same page again. */
  visitorData?: string;
  /** YouTube's words for a list that it will not show. */
  refusal?: string;
}

/** Every key and value beneath a node, in order. Layouts change; the names of the parts seldom do. */
function* fields(node: unknown, depth = 0): Generator<[string, unknown]> {
  if (typeof node !== 'object' || node === null || depth > MAX_DEPTH) return;
  for (const field of Object.entries(node)) {
    yield field;
    yield* fields(field[1], depth + 1);
  }
}

function firstOf(node: unknown, ...names: string[]): unknown {
  return fields(node).find(([name]) => names.includes(name))?.[1];
}

export function textAt(node: unknown, ...names: string[]): string | undefined {
  return fields(node)
    .map(([name, value]) => (names.includes(name) ? value : undefined))
    .find((value) => typeof value === 'string');
}

const lockupSchema = z.object({
  contentId: z.string(),
  contentType: z.literal('LOCKUP_CONTENT_TYPE_VIDEO').optional(),
});
const rendererSchema = z.object({ videoId: z.string(), style: z.string().optional() });
const shownTabSchema = z.object({ selected: z.literal(true), endpoint: z.unknown() });

function shownTabUrl(contents: unknown): string | undefined {
  return fields(contents)
    .filter(([name]) => name === 'tabRenderer')
    .map(([, tab]) => textAt(shownTabSchema.safeParse(tab).data?.endpoint, 'url'))
    .find(Boolean);
}

function videoIdIn(name: string, value: unknown): string | undefined {
  if (name === 'lockupViewModel') return lockupSchema.safeParse(value).data?.contentId;
  if (name === 'shortsLockupViewModel')
    return textAt(firstOf(value, 'reelWatchEndpoint'), 'videoId');
  if (!VIDEO_RENDERERS.has(name)) return undefined;
  const { videoId, style } = rendererSchema.safeParse(value).data ?? {};
  return style?.includes('RECOMMENDED') ? undefined : videoId;
}

export function readListPage(reply: Record<string, unknown>): ListPage {
  const videoIds = new Set<string>();
  let continuation: string | undefined;
  for (const [name, value] of fields(LIST_PARTS.map((part) => reply[part]))) {
    const id = videoIdIn(name, value);
    if (id && /^[\w-]{11}$/.test(id)) videoIds.add(id);
    // The token right after the videos continues them; a later one leads to recommendations.
    if (CONTINUATIONS.has(name) && videoIds.size > 0) continuation ??= textAt(value, 'token');
  }
  const alert = firstOf(reply.alerts, 'alertRenderer', 'alertWithButtonRenderer');
  return {
    title:
      textAt(reply.metadata, 'title') ??
      textAt(reply.header, 'pageTitle', 'title') ??
      textAt(firstOf(reply.header, 'title'), 'simpleText', 'text'),
    description: textAt(reply.metadata, 'description'),
    videoIds: [...videoIds],
    continuation,
    tabUrl: shownTabUrl(reply.contents),
    visitorData: textAt(reply.responseContext, 'visitorData'),
    refusal: textAt(alert, 'type') === 'ERROR' ? textAt(alert, 'simpleText', 'text') : undefined,
  };
}
