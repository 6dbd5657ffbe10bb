import { z } from 'zod';
import { ARTICLE_ID_NAMES, ITEM_SECTIONS } from '#contracts';
import { day, flag, longPageQuery, text } from '../http/parameters.js';
import type { RouteSpec } from '../http/route.js';
import { agentFlag } from '../knowledge/links.js';
import { RELATED } from '../knowledge/related-items.js';
import type { Kind } from './kinds.js';
import { CARD_SCHEMAS, DETAIL_FIELDS } from './shapes.js';

type Action = 'list' | 'read' | 'related' | 'create' | 'put' | 'patch' | 'delete';

const stamp = z
  .union(
    [z.iso.datetime({ offset: true }), z.iso.date()],
    'must be a date, or a time with its zone',
  )
  .overwrite((time) => (Number.isNaN(Date.parse(time)) ? time : new Date(time).toISOString()))
  .optional()
  .describe('For imports. Otherwise Almanac keeps it.');

/** The seven routes that every kind has. */
export function routesOf(kind: Kind): Record<Action, RouteSpec> {
  const { type, group, one, many, idSchema } = kind;
  const idName = ARTICLE_ID_NAMES[type];
  const isDated = type === 'essay' || type === 'digest';
  const all = { group, path: `/api/${ITEM_SECTIONS[type]}` };
  const single = {
    group,
    path: `${all.path}/{${idName}}`,
    params: z.object({ [idName]: text(200) }),
  };
  const reading = { method: 'GET', permission: 'read' } as const;
  const permission = 'administer';
  const schema = CARD_SCHEMAS[type].extend(DETAIL_FIELDS);
  const changes = z.strictObject(kind.fields).partial();
  const whole = changes
    .required({ title: true, content: true })
    .extend({ created: stamp, updated: stamp });
  const created = { description: 'It was created, and will be searchable shortly.', schema };
  const changed = { description: 'It is stored, and search will follow shortly.', schema };
  return {
    list: {
      ...all,
      ...reading,
      summary: `List ${many}`,
      query: z.object({
        ...(isDated && { since: day.optional().describe('Only those of this day or later.') }),
        ...(type === 'essay' && { drafts: flag(false).describe('With drafts; for admins.') }),
        ...longPageQuery,
        agent: agentFlag,
      }),
      replies: {
        200: {
          description: isDated ? 'The newest first.' : `In order of \`${idName}\`.`,
          schema: z.array(CARD_SCHEMAS[type]),
        },
      },
    },
    read: {
      ...single,
      ...reading,
      summary: `Read ${one}`,
      cached: true,
      query: z.object({ agent: agentFlag }),
      replies: { 200: { description: 'With its Markdown.', schema } },
    },
    related: {
      ...single,
      ...reading,
      path: `${single.path}/related`,
      summary: `Find items related to ${one}`,
      ...RELATED,
    },
    create: {
      ...all,
      permission,
      method: 'POST',
      summary: `Create ${one}`,
      description: `One that exists gives 409.${type === 'digest' ? '' : ` Without \`${idName}\`, one is made from the title.`}`,
      body: whole.extend({ [idName]: type === 'digest' ? idSchema : idSchema.optional() }),
      replies: { 201: created },
    },
    put: {
      ...single,
      permission,
      method: 'PUT',
      summary: `Create or replace ${one}`,
      params: z.object({ [idName]: idSchema }),
      body: whole,
      replies: { 200: changed, 201: created },
    },
    patch: {
      ...single,
      permission,
      method: 'PATCH',
      summary: `Change some fields of ${one}`,
      body: changes,
      replies: { 200: changed },
    },
    delete: {
      ...single,
      permission,
      method: 'DELETE',
      summary: `Delete ${one}`,
      replies: { 204: { description: 'It is gone.' } },
    },
  };
}
