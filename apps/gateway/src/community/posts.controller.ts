import { Controller } from '@nestjs/common';
import { Bus } from '#bus';
import { Input, Route, type RouteInput, type RouteReply } from '../http/route.js';
import { anchorsForAgents } from '../knowledge/links.js';
import { RelatedItems } from '../knowledge/related-items.js';
import { memberOf, Members, readerOf } from './members.js';
import { postBody, postCardBody } from './post-shapes.js';
import * as routes from './post.routes.js';
import { markdownIn, requireMarkdown } from './shared-shapes.js';

@Controller()
export class PostsController {
  constructor(
    private readonly bus: Bus,
    private readonly members: Members,
    private readonly relatedItems: RelatedItems,
  ) {}

  @Route(routes.list)
  async list(
    @Input() { query }: RouteInput<typeof routes.list>,
  ): Promise<RouteReply<typeof routes.list>> {
    const { tag, sort, ...page } = query;
    const request = { ...page, tag, oldestFirst: sort === 'oldest' };
    const { posts, total } = await this.bus.call('content.listPublishedPosts', request);
    return { items: posts.map(postCardBody), total, ...page };
  }

  @Route(routes.detail)
  async detail(
    @Input() { params, query, caller }: RouteInput<typeof routes.detail>,
  ): Promise<RouteReply<typeof routes.detail>> {
    const member = readerOf(caller);
    const post = await this.bus.call('content.getPost', { id: params.slug, member });
    return postBody(query.agent ? { ...post, html: anchorsForAgents(post.html) } : post, member);
  }

  @Route(routes.related)
  async related(
    @Input() { params, query, caller }: RouteInput<typeof routes.related>,
  ): Promise<RouteReply<typeof routes.related>> {
    const { id } = await this.bus.call('content.getPost', { id: params.post_id });
    return this.relatedItems.of({ type: 'post', id }, query, caller);
  }

  @Route(routes.own)
  async own(
    @Input() { query, caller }: RouteInput<typeof routes.own>,
  ): Promise<RouteReply<typeof routes.own>> {
    const request = { ...query, member: memberOf(caller) };
    const { posts, total } = await this.bus.call('content.listOwnPosts', request);
    return { items: posts.map(postCardBody), total, limit: query.limit, offset: query.offset };
  }

  @Route(routes.create)
  async create(
    @Input() { body, caller }: RouteInput<typeof routes.create>,
  ): Promise<RouteReply<typeof routes.create>> {
    const { title, summary, tags, attachments } = body;
    const post = { title, summary, tags, attachments, markdown: requireMarkdown(body) };
    const member = await this.members.writing(caller, 'posts');
    return postBody(await this.bus.call('content.createPost', { member, post }));
  }

  @Route(routes.edit)
  async edit(
    @Input() { params, body, caller }: RouteInput<typeof routes.edit>,
  ): Promise<RouteReply<typeof routes.edit>> {
    const { title, summary, tags, attachments } = body;
    const changes = { title, summary, tags, attachments, markdown: markdownIn(body) };
    const member = await this.members.writing(caller, 'posts');
    return postBody(await this.bus.call('content.editPost', { id: params.slug, member, changes }));
  }

  @Route(routes.remove)
  async remove(@Input() { params, caller }: RouteInput<typeof routes.remove>): Promise<void> {
    await this.bus.call('content.deletePost', { id: params.slug, member: memberOf(caller) });
  }

  @Route(routes.submit)
  async submit(
    @Input() { params, caller }: RouteInput<typeof routes.submit>,
  ): Promise<RouteReply<typeof routes.submit>> {
    const member = await this.members.writing(caller, 'posts');
    return postBody(await this.bus.call('content.submitPost', { id: params.id, member }));
  }

  @Route(routes.preview)
  async preview(
    @Input() { body, caller }: RouteInput<typeof routes.preview>,
  ): Promise<RouteReply<typeof routes.preview>> {
    const markdown = requireMarkdown(body);
    await this.members.writing(caller, 'previews');
    return { body_html: (await this.bus.call('content.previewMarkdown', { markdown })).html };
  }

  @Route(routes.queue)
  async queue(
    @Input() { query, caller }: RouteInput<typeof routes.queue>,
  ): Promise<RouteReply<typeof routes.queue>> {
    const member = memberOf(caller);
    const { posts, total } = await this.bus.call('content.listSubmittedPosts', {
      ...query,
      member,
    });
    return { items: posts.map((post) => postBody(post, member)), total, ...query };
  }

  @Route(routes.decide)
  async decide(
    @Input() { params, body, caller }: RouteInput<typeof routes.decide>,
  ): Promise<RouteReply<typeof routes.decide>> {
    const member = memberOf(caller);
    const { decision, version, reason } = body;
    const request = { id: params.id, member, version, reason, approve: decision === 'approve' };
    return postBody(await this.bus.call('content.decidePost', request), member);
  }
}
