import { Controller, Inject } from '@nestjs/common';
import { z } from 'zod';
import { Bus } from '#bus';
import { SETTINGS, type Settings } from '#config';
import type { Channel, Following } from '#contracts';
import { scopeOf } from '../access/caller.js';
import { longPageQuery, pageOf, text } from '../http/parameters.js';
import { Input, Route, type RouteInput, type RouteReply, type RouteSpec } from '../http/route.js';
import { followingBody, followingBodySchema } from '../subscriptions/subscription-shapes.js';
import { pageQuery, videoBody, videoBodySchema } from './video-shapes.js';

const overview = { method: 'GET', group: 'Library', permission: 'read' } as const;

const channelBodySchema = z.object({
  id: z.string(),
  name: z.string(),
  url: z.string(),
  description: z.string(),
  video_count: z.int(),
  ...followingBodySchema.shape,
});

const channels = {
  ...overview,
  path: '/api/channels',
  summary: 'List channels',
  query: z.object(longPageQuery),
  replies: { 200: { description: 'The channels.', schema: z.array(channelBodySchema) } },
} satisfies RouteSpec;

const channel = {
  ...overview,
  path: '/api/channels/{channel_id}',
  summary: 'Read a channel',
  params: z.object({ channel_id: text(200) }),
  query: z.object(pageQuery),
  replies: {
    200: {
      description: 'The channel, and its items with the newest first.',
      schema: z.object({
        channel: channelBodySchema,
        videos: z.array(videoBodySchema),
        total: z.int(),
      }),
    },
  },
} satisfies RouteSpec;

const tags = {
  ...overview,
  path: '/api/tags',
  summary: 'List tags',
  query: z.object(longPageQuery),
  replies: {
    200: {
      description: 'The tags of all that the caller may read, the most used first.',
      schema: z.array(z.object({ tag: z.string(), count: z.int() })),
    },
  },
} satisfies RouteSpec;

@Controller()
export class LibraryController {
  constructor(
    private readonly bus: Bus,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Route(channels)
  async channels(
    @Input() { query }: RouteInput<typeof channels>,
  ): Promise<RouteReply<typeof channels>> {
    const reply = await this.bus.call('content.listChannels', {});
    const following = await this.following();
    return pageOf(reply.channels, query).map((entry) => this.channelBody(entry, following));
  }

  @Route(channel)
  async channel(
    @Input() { params, query }: RouteInput<typeof channel>,
  ): Promise<RouteReply<typeof channel>> {
    const reply = await this.bus.call('content.getChannel', { ...query, id: params.channel_id });
    const { videos, total } = reply;
    const body = this.channelBody(reply.channel, await this.following(params.channel_id));
    return { channel: body, videos: videos.map(videoBody), total };
  }

  @Route(tags)
  async tags(
    @Input() { query, caller }: RouteInput<typeof tags>,
  ): Promise<RouteReply<typeof tags>> {
    const reply = await this.bus.call('content.listTags', { scope: scopeOf(caller) });
    return pageOf(reply.tags, query);
  }

  /** The library can be read while ingestion is down. */
  private async following(id?: string): Promise<Map<string, Following>> {
    const reply = await this.bus.call('ingestion.listFollowing', { id }).catch(() => undefined);
    return new Map(reply?.following.map((state) => [state.id, state]));
  }

  private channelBody(
    { videoCount, url, ...fields }: Channel,
    following: Map<string, Following>,
  ): z.infer<typeof channelBodySchema> {
    const ownUrl = `${this.settings.http.publicUrl}/api/channels/${encodeURIComponent(fields.id)}`;
    const state = followingBody(following.get(fields.id));
    return { ...fields, url: url ?? ownUrl, video_count: videoCount, ...state };
  }
}
