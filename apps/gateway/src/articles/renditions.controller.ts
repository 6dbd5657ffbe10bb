import { Controller, Header, Inject } from '@nestjs/common';
import { z } from 'zod';
import { SETTINGS, type Settings } from '#config';
import { PUBLIC_SCOPE } from '#contracts';
import { text } from '../http/parameters.js';
import { Input, Route, type RouteInput, type RouteSpec } from '../http/route.js';
import { pageLink } from '../knowledge/links.js';
import { Articles } from './articles.js';
import { atomFeed, FEED_PATH } from './atom.js';
import { languageSchema, modelfile, modeSchema } from './modelfile.js';
import { digestThumbnail } from './thumbnails/digest.js';
import { essayThumbnail } from './thumbnails/essay.js';

const FEED_LENGTH = 30;
const INERT = "default-src 'none'";

const reading = { method: 'GET', permission: 'read' } as const;
const picture = {
  200: { description: '1200 by 630 pixels.', schema: z.string(), contentType: 'image/svg+xml' },
};

const essayPicture = {
  ...reading,
  path: '/api/essays/{slug}/thumbnail',
  group: 'Essays',
  summary: "Draw an essay's outline",
  params: z.object({ slug: text(200) }),
  replies: picture,
} satisfies RouteSpec;

const digestPicture = {
  ...reading,
  path: '/api/digests/{date}/thumbnail',
  group: 'Digests',
  summary: "Draw a digest's stories",
  params: z.object({ date: text(200) }),
  replies: picture,
} satisfies RouteSpec;

const feed = {
  ...reading,
  path: FEED_PATH,
  group: 'Digests',
  summary: 'Follow the digests as an Atom feed',
  replies: {
    200: {
      description: `The newest ${FEED_LENGTH}, in full.`,
      schema: z.string(),
      contentType: 'application/atom+xml',
    },
  },
} satisfies RouteSpec;

const modelfileRoute = {
  ...reading,
  path: '/api/personas/modelfiles/{persona_id}/{mode}/{lang}',
  group: 'Personas',
  summary: 'Get an Ollama Modelfile',
  description: 'In mode `coach` the model coaches such a person, and in `persona` it plays one.',
  params: z.object({ persona_id: text(200), mode: modeSchema, lang: languageSchema }),
  replies: { 200: { description: 'The file.', schema: z.string(), contentType: 'text/plain' } },
} satisfies RouteSpec;

/** The forms other than JSON in which articles are served. */
@Controller()
export class RenditionsController {
  constructor(
    private readonly articles: Articles,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Route(essayPicture)
  @Header('content-security-policy', INERT)
  async essay(@Input() { params, caller }: RouteInput<typeof essayPicture>): Promise<string> {
    return essayThumbnail(await this.articles.get('essay', params.slug, caller));
  }

  @Route(digestPicture)
  @Header('content-security-policy', INERT)
  async digest(@Input() { params, caller }: RouteInput<typeof digestPicture>): Promise<string> {
    return digestThumbnail(await this.articles.get('digest', params.date, caller));
  }

  @Route(feed)
  @Header('content-security-policy', INERT)
  async feed(): Promise<string> {
    const { publicUrl } = this.settings.http;
    const digests = await this.articles.list('digest', { limit: FEED_LENGTH, withContent: true });
    const linked = digests.map(async (digest) => ({
      ...digest,
      content: await this.articles.withLiveLinks(
        digest.content,
        PUBLIC_SCOPE,
        (link) => publicUrl + pageLink(link),
      ),
    }));
    return atomFeed(await Promise.all(linked), publicUrl, {
      imageHosts: this.settings.community.imageHosts,
    });
  }

  @Route(modelfileRoute)
  async modelfile(@Input() { params, caller }: RouteInput<typeof modelfileRoute>): Promise<string> {
    const persona = await this.articles.get('persona', params.persona_id, caller);
    return modelfile(persona, params.mode, params.lang);
  }
}
