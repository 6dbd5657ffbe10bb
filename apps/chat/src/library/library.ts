import { Inject, Injectable } from '@nestjs/common';
import { Bus } from '#bus';
import { SETTINGS, type Settings } from '#config';
import { MAX_QUERY_LENGTH, PUBLIC_TAG, type PassageHit } from '#contracts';
import type { Grant } from '../agents/agents.js';
import { Sources } from './sources.js';

/** The most passages that search gives in one call. */
const MAX_CANDIDATES = 100;

/** Every search of an agent goes through here, with a grant that no model or prompt can touch. */
@Injectable()
export class Library {
  constructor(
    readonly bus: Bus,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  newSources(): Sources {
    return new Sources(this.settings.http.publicUrl);
  }

  /** With `tags`, only among the items that also carry one of those. */
  async search(
    { agent, scope }: Grant,
    question: string,
    limit: number,
    tags: string[] = [],
  ): Promise<PassageHit[]> {
    const { hits } = await this.bus.call('search.passages', {
      text: question.slice(0, MAX_QUERY_LENGTH).toWellFormed(),
      limit: Math.min(limit, agent.options.relevantsNumCandidates, MAX_CANDIDATES),
      scope: { anyTag: scope.anyTag },
      tagSets: [scope.publicOnly ? [PUBLIC_TAG] : [], tags].filter((set) => set.length > 0),
    });
    return hits;
  }
}
