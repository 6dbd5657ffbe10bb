import { Controller } from '@nestjs/common';
import type { z } from 'zod';
import { Bus } from '#bus';
import { AlmanacError, type Written } from '#contracts';
import { Input, Route, type RouteInput, type RouteReply } from '../http/route.js';
import { apiUrl } from '../knowledge/links.js';
import {
  createEssay,
  dailyDigest,
  discoverConcepts,
  generateKnowledge,
  lintKnowledge,
  proposeConcept,
  type writtenBodySchema,
} from './editor.routes.js';

type WrittenBody = z.infer<typeof writtenBodySchema>;

function writtenBody({ status, article }: Written): WrittenBody {
  const { id: slug, title, description, tags } = article;
  const related = article.type === 'knowledge' ? article.liveRelated : [];

  return {
    status,
    slug,
    title,
    description,
    tags,
    related,
    ai_generated: article.aiGenerated,
    api_url: apiUrl(article, false),
  };
}

@Controller()
export class WritingController {
  constructor(private readonly bus: Bus) {}

  @Route(proposeConcept)
  async proposeConcept(@Input() { body }: RouteInput<typeof proposeConcept>): Promise<WrittenBody> {
    return writtenBody(
      await this.bus.call('worker.writeConcept', { topic: body.topic, replace: false }),
    );
  }

  @Route(dailyDigest)
  async dailyDigest(@Input() { body }: RouteInput<typeof dailyDigest>): Promise<WrittenBody> {
    return writtenBody(
      await this.bus.call('worker.writeDigest', { day: body.date, replace: body.replace }),
    );
  }

  @Route(createEssay)
  async createEssay(@Input() { body }: RouteInput<typeof createEssay>): Promise<WrittenBody> {
    return writtenBody(await this.bus.call('worker.draftEssay', body));
  }

  /** One page at a time, so that each can name the ones before it as related. */
  @Route(generateKnowledge)
  async generateKnowledge(
    @Input() { body }: RouteInput<typeof generateKnowledge>,
  ): Promise<RouteReply<typeof generateKnowledge>> {
    const { topics: named, replace, ...range } = body;
    const topics =
      named.length > 0
        ? named
        : (await this.bus.call('worker.discoverConcepts', range)).topics.map(({ topic }) => topic);
    const reply: RouteReply<typeof generateKnowledge> = { concepts: [], skipped: [] };
    for (const topic of topics) {
      try {
        reply.concepts.push(
          writtenBody(await this.bus.call('worker.writeConcept', { topic, replace })),
        );
      } catch (error) {
        const isOwnFault =
          error instanceof AlmanacError && ['empty_content', 'invalid_input'].includes(error.code);
        if (!isOwnFault) throw error;
        reply.skipped.push({ topic, reason: error.message });
      }
    }
    return reply;
  }

  @Route(discoverConcepts)
  discoverConcepts(
    @Input() { body }: RouteInput<typeof discoverConcepts>,
  ): Promise<RouteReply<typeof discoverConcepts>> {
    return this.bus.call('worker.discoverConcepts', body);
  }

  @Route(lintKnowledge)
  lintKnowledge(): Promise<RouteReply<typeof lintKnowledge>> {
    return this.bus.call('worker.lintKnowledge', {});
  }
}
