import { Inject, Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Bus } from '#bus';
import { SETTINGS, type Settings } from '#config';
import type { ItemRef } from '#contracts';
import { searchScopeOf, type Caller } from '../access/caller.js';
import { wholeNumber } from '../http/parameters.js';
import type { RouteSpec } from '../http/route.js';
import { ifMissing } from './if-missing.js';
import { agentFlag } from './links.js';
import { resultsBody, resultsBodySchema } from './result-shapes.js';

/** What every `/related` route takes and gives. */
export const RELATED = {
  query: z.object({ k: wholeNumber(1, 20, 5), agent: agentFlag }),
  replies: {
    200: {
      description: 'Items of every type, the nearest in meaning first.',
      schema: resultsBodySchema,
    },
  },
} satisfies Partial<RouteSpec>;

@Injectable()
export class RelatedItems {
  constructor(
    private readonly bus: Bus,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  /** For an item that is known to exist. Until it has been indexed, nothing is related to it. */
  async of(
    item: ItemRef,
    { k: limit, agent }: { k: number; agent: boolean },
    caller: Caller,
  ): Promise<z.infer<typeof resultsBodySchema>> {
    const { hits } = await this.bus
      .call('search.related', { ...item, limit, scope: searchScopeOf(caller) })
      .catch(ifMissing({ hits: [] }));
    return resultsBody(hits, agent, this.settings.http.publicUrl);
  }
}
