import { Controller, Inject } from '@nestjs/common';
import { z } from 'zod';
import { Bus } from '#bus';
import { SETTINGS, type Settings } from '#config';
import { searchScopeOf } from '../access/caller.js';
import { day, flag, text } from '../http/parameters.js';
import { Input, Route, type RouteInput, type RouteReply, type RouteSpec } from '../http/route.js';
import { agentFlag } from './links.js';
import { RELATED } from './related-items.js';
import { resultsBody } from './result-shapes.js';
import {
  pageQuery,
  videoBody,
  videoBodySchema,
  videoDetailBody,
  videoDetailBodySchema,
} from './video-shapes.js';

const group = 'Videos and pages';
const params = z.object({ video_id: text(200) });

const list = {
  method: 'GET',
  path: '/api/videos',
  group,
  summary: 'List videos and pages',
  permission: 'read',
  query: z.object({
    channel: text(200).optional(),
    tag: text(200).optional(),
    since: day.optional().describe('Only items of this day or later.'),
    highlight: flag(false).describe("Only front-page items: those on the library's topic."),
    ...pageQuery,
  }),
  replies: {
    200: {
      description: 'The newest first. `total` counts all that pass the filters.',
      schema: z.object({ videos: z.array(videoBodySchema), total: z.int() }),
    },
  },
} satisfies RouteSpec;

const detail = {
  method: 'GET',
  path: '/api/videos/{video_id}',
  group,
  summary: 'Read a video or page',
  cached: true,
  permission: 'read',
  params,
  query: z.object({ agent: agentFlag }),
  replies: { 200: { description: 'Its summaries and its text.', schema: videoDetailBodySchema } },
} satisfies RouteSpec;

const related = {
  method: 'GET',
  path: '/api/videos/{video_id}/related',
  group,
  summary: 'Find related items',
  permission: 'read',
  params,
  ...RELATED,
} satisfies RouteSpec;

@Controller()
export class VideosController {
  constructor(
    private readonly bus: Bus,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Route(list)
  async list(@Input() { query }: RouteInput<typeof list>): Promise<RouteReply<typeof list>> {
    const { channel: channelId, highlight: relevantOnly, ...filters } = query;
    const page = await this.bus.call('content.listVideos', { ...filters, channelId, relevantOnly });
    return { videos: page.videos.map(videoBody), total: page.total };
  }

  @Route(detail)
  async detail(
    @Input() { params, query }: RouteInput<typeof detail>,
  ): Promise<RouteReply<typeof detail>> {
    const video = await this.bus.call('content.getVideo', { id: params.video_id });
    return videoDetailBody(video, query.agent);
  }

  @Route(related)
  async related(
    @Input() { params, query, caller }: RouteInput<typeof related>,
  ): Promise<RouteReply<typeof related>> {
    const { hits } = await this.bus.call('search.related', {
      type: 'video',
      id: params.video_id,
      limit: query.k,
      scope: searchScopeOf(caller),
    });
    return resultsBody(hits, query.agent, this.settings.http.publicUrl);
  }
}
