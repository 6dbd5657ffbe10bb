import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { findPackageJSON } from 'node:module';
import { dirname, join } from 'node:path';
import { Controller, Header, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { Bus } from '#bus';
import { Articles } from '../articles/articles.js';
import { text, wholeNumber } from '../http/parameters.js';
import { Input, Route, type RouteInput, type RouteReply, type RouteSpec } from '../http/route.js';
import { agentFlag } from '../knowledge/links.js';
import { pageReply } from '../pages/layout.js';
import { LOOK_POLICY, withLook } from '../web/theme.js';
import { graphOf, graphSchema } from './graph-data.js';
import { mostLinked } from './selection.js';

const MAX_CONCEPTS = 10_000;
const SOURCE_MAP = /^\/\/# sourceMappingURL=.*/m;

const [MARKUP, STYLE, SCRIPT] = ['html', 'css', 'js'].map((extension) =>
  readFileSync(new URL(`page/graph.${extension}`, import.meta.url), 'utf8').replace(SOURCE_MAP, ''),
) as [string, string, string];

const PAGE = MARKUP.replace(
  '</head>',
  () => `<style>${STYLE}</style><script type="module">${SCRIPT}</script></head>`,
);

const POLICY = [
  "default-src 'none'",
  `script-src 'self' 'sha256-${hash('sha256', SCRIPT, 'base64')}'`,
  `style-src 'self' 'sha256-${hash('sha256', STYLE, 'base64')}'`,
  "connect-src 'self'",
  LOOK_POLICY,
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const graph = { method: 'GET', group: 'Concepts', permission: 'read' } as const;

const page = {
  ...graph,
  path: '/api/graph',
  summary: 'Explore the concepts in a browser',
  replies: { 200: pageReply('A web page.') },
} satisfies RouteSpec;

const library = {
  ...graph,
  path: '/api/graph/vis-network.js',
  summary: "Get the graph page's drawing library",
  replies: {
    200: { description: 'vis-network.', schema: z.string(), contentType: 'text/javascript' },
  },
} satisfies RouteSpec;

const data = {
  ...graph,
  path: '/api/graph/data',
  summary: 'Get the graph of concepts',
  query: z.object({
    limit: wholeNumber(1, MAX_CONCEPTS, MAX_CONCEPTS).describe('Keeps the best linked concepts.'),
    focus: text(200).optional().describe('A slug. It and its neighbours are kept first.'),
    agent: agentFlag,
  }),
  replies: {
    200: {
      description: 'Concepts, grouped by links and tags, and their `related` links.',
      schema: graphSchema,
    },
  },
} satisfies RouteSpec;

@Controller()
export class GraphController {
  private visNetwork?: Promise<string>;

  constructor(
    private readonly articles: Articles,
    private readonly bus: Bus,
  ) {}

  @Route(page)
  @Header('content-security-policy', POLICY)
  page(@Req() request: FastifyRequest): string {
    return withLook(PAGE, request);
  }

  @Route(library)
  @Header('cache-control', 'max-age=3600')
  library(): Promise<string> {
    const folder = dirname(findPackageJSON('vis-network', import.meta.url) ?? '');
    // This build, unlike the standalone one, writes no styles into the page.
    return (this.visNetwork ??= readFile(join(folder, 'dist/vis-network.min.js'), 'utf8'));
  }

  @Route(data)
  async data(@Input() { query }: RouteInput<typeof data>): Promise<RouteReply<typeof data>> {
    const [counts, concepts] = await Promise.all([
      this.bus.call('content.countArticles', {}),
      this.articles.list('knowledge', { limit: MAX_CONCEPTS }),
    ]);
    const shown = mostLinked(concepts, query.limit, query.focus);
    return { ...graphOf(shown, query.agent), total: counts.knowledge };
  }
}
