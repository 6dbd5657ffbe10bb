import { Controller, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Bus } from '#bus';
import { noteId } from '#contracts';
import { memberOf, Members } from '../community/members.js';
import { requireMarkdown } from '../community/shared-shapes.js';
import { Input, Route, type RouteInput, type RouteReply } from '../http/route.js';
import { RelatedItems } from '../knowledge/related-items.js';
import { noteBody, noteCardBody } from './note-shapes.js';
import * as routes from './note.routes.js';

@Controller()
export class NotesController {
  constructor(
    private readonly bus: Bus,
    private readonly members: Members,
    private readonly relatedItems: RelatedItems,
  ) {}

  @Route(routes.put)
  async put(
    @Input() { params, body, caller }: RouteInput<typeof routes.put>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<RouteReply<typeof routes.put>> {
    const text = { title: body.title, tags: body.tags, markdown: requireMarkdown(body) };
    const { accountId: owner } = await this.members.writing(caller, 'notes');
    const { note, created } = await this.bus.call('content.putNote', { ...params, ...text, owner });
    if (created) reply.status(201);
    return noteBody(note);
  }

  @Route(routes.list)
  async list(
    @Input() { query, caller }: RouteInput<typeof routes.list>,
  ): Promise<RouteReply<typeof routes.list>> {
    const request = { ...query, owner: memberOf(caller).accountId };
    const { notes, total } = await this.bus.call('content.listNotes', request);
    return { items: notes.map(noteCardBody), total, limit: query.limit, offset: query.offset };
  }

  @Route(routes.detail)
  async detail(
    @Input() { params, query, caller }: RouteInput<typeof routes.detail>,
  ): Promise<RouteReply<typeof routes.detail>> {
    const ref = { ...params, owner: memberOf(caller).accountId };
    return noteBody(await this.bus.call('content.getNote', ref), query.agent);
  }

  @Route(routes.remove)
  async remove(@Input() { params, caller }: RouteInput<typeof routes.remove>): Promise<void> {
    await this.bus.call('content.deleteNote', { ...params, owner: memberOf(caller).accountId });
  }

  @Route(routes.related)
  async related(
    @Input() { params, query, caller }: RouteInput<typeof routes.related>,
  ): Promise<RouteReply<typeof routes.related>> {
    const ref = { ...params, owner: memberOf(caller).accountId };
    await this.bus.call('content.getNote', ref);
    return this.relatedItems.of({ type: 'note', id: noteId(ref) }, query, caller);
  }
}
