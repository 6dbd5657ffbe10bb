import { Controller, Res, type Type } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import { Bus } from '#bus';
import {
  AlmanacError,
  ARTICLE_ID_NAMES,
  articleChanges,
  articleSlugOf,
  may,
  type ArticleBody,
  type ArticleType,
} from '#contracts';
import { requirePrincipal, type Caller } from '../access/caller.js';
import { Input, Route } from '../http/route.js';
import { apiUrl } from '../knowledge/links.js';
import { RelatedItems } from '../knowledge/related-items.js';
import type { resultsBodySchema } from '../knowledge/result-shapes.js';
import { ArticleEditor, type WholeBody } from './article-editor.js';
import { Articles } from './articles.js';
import { KINDS, type Kind } from './kinds.js';
import { routesOf } from './routes.js';
import { cardOf, type Card, type Detail } from './shapes.js';

type Ids = Record<(typeof ARTICLE_ID_NAMES)[ArticleType], string>;

/** What the schemas of `routesOf` let through. */
interface Request<Payload = never> {
  params: Ids;
  query: {
    agent: boolean;
    k: number;
    limit: number;
    offset: number;
    since?: string;
    drafts?: boolean;
  };
  body: Payload;
  caller: Caller;
}

function controllerFor(kind: Kind): Type {
  const { type } = kind;
  const idName = ARTICLE_ID_NAMES[type];
  const routes = routesOf(kind);

  @Controller()
  class ArticleController {
    constructor(
      private readonly articles: Articles,
      private readonly editor: ArticleEditor,
      private readonly bus: Bus,
      private readonly relatedItems: RelatedItems,
    ) {}

    @Route(routes.list)
    async list(@Input() { query, caller }: Request): Promise<Card[]> {
      const { agent, since, limit, offset, drafts = false } = query;
      if (drafts && !may(requirePrincipal(caller), 'administer')) {
        throw new AlmanacError('forbidden', 'Only admins may list drafts.');
      }
      const articles = await this.articles.list(type, { since, drafts, limit, offset });
      return articles.map((article) => cardOf(article, agent));
    }

    @Route(routes.read)
    read(@Input() { params, query, caller }: Request): Promise<Detail> {
      return this.detail(params[idName], caller, query.agent);
    }

    @Route(routes.related)
    async related(
      @Input() { params, query, caller }: Request,
    ): Promise<z.infer<typeof resultsBodySchema>> {
      const { id } = await this.articles.get(type, params[idName], caller);
      return this.relatedItems.of({ type, id }, query, caller);
    }

    @Route(routes.create)
    async create(
      @Input() { body, caller }: Request<WholeBody & Partial<Ids>>,
      @Res({ passthrough: true }) reply: FastifyReply,
    ): Promise<Detail> {
      const id = body[idName] ?? articleSlugOf(body.title);
      if (!kind.idSchema.safeParse(id).success) {
        throw new AlmanacError(
          'invalid_input',
          `${idName}: is required, as none can be made from this title`,
        );
      }
      if ((await this.editor.put({ type, id }, body, 'absent')) === 'kept') {
        throw new AlmanacError('conflict', `There is already ${kind.one} "${id}".`);
      }
      reply.header('location', apiUrl({ type, id }, false));
      return this.detail(id, caller);
    }

    @Route(routes.put)
    async put(
      @Input() { params, body, caller }: Request<WholeBody>,
      @Res({ passthrough: true }) reply: FastifyReply,
    ): Promise<Detail> {
      const id = params[idName];
      if ((await this.editor.put({ type, id }, body, 'always')) === 'created') reply.status(201);
      return this.detail(id, caller);
    }

    @Route(routes.patch)
    async patch(@Input() { params, body, caller }: Request<ArticleBody>): Promise<Detail> {
      const id = params[idName];
      await this.bus.call('content.patchArticle', { type, id, changes: articleChanges(body) });
      return this.detail(id, caller);
    }

    @Route(routes.delete)
    async delete(@Input() { params }: Request): Promise<void> {
      await this.bus.call('content.deleteArticle', { type, id: params[idName] });
    }

    private async detail(id: string, caller: Caller, agent = false): Promise<Detail> {
      return this.articles.detail(await this.articles.get(type, id, caller), agent, caller);
    }
  }
  return ArticleController;
}

export const KIND_CONTROLLERS = KINDS.map(controllerFor);
