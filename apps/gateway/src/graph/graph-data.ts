import { z } from 'zod';
import { confidenceSchema, type ArticleOf } from '#contracts';
import { apiUrl } from '../knowledge/links.js';
import { findGroups } from './groups.js';

const COLORS = [
  '#2f8f75',
  '#d9822b',
  '#4f7fd0',
  '#c8527a',
  '#8a68c9',
  '#a39423',
  '#2a9db5',
  '#c4573c',
  '#6c9a3b',
  '#8d7b6a',
];
const BETWEEN_GROUPS = '#9a968c';

export const graphSchema = z.object({
  nodes: z.array(
    z.object({
      id: z.string().describe("The concept's slug."),
      label: z.string().describe('Its title, as plain text.'),
      title: z.string().describe('Its description, as plain text.'),
      group: z.string(),
      color: z.string(),
      size: z.number().describe('Grows with the number of links.'),
      confidence: confidenceSchema,
      tags: z.array(z.string()),
      url: z.string().describe('Its page, or with `agent` its API URL.'),
    }),
  ),
  edges: z.array(z.object({ from: z.string(), to: z.string(), color: z.string() })),
  total: z.int().describe('The concepts in the library, which may be more than the nodes.'),
});
type Graph = Omit<z.infer<typeof graphSchema>, 'total'>;

/** Two concepts that name each other are joined once. */
function linksOf(concepts: ArticleOf<'knowledge'>[]): { from: string; to: string }[] {
  const links = new Map<string, { from: string; to: string }>();
  for (const { id: from, liveRelated } of concepts) {
    for (const to of liveRelated)
      if (!links.has(`${to} ${from}`)) links.set(`${from} ${to}`, { from, to });
  }
  return [...links.values()];
}

/** Links to concepts that are not among these are left out. */
export function graphOf(shown: ArticleOf<'knowledge'>[], agent: boolean): Graph {
  const ids = new Set(shown.map(({ id }) => id));
  const concepts = shown.map((concept) => ({
    ...concept,
    liveRelated: concept.liveRelated.filter((id) => ids.has(id)),
  }));
  const links = linksOf(concepts);
  const ends = Map.groupBy(
    links.flatMap(({ from, to }) => [from, to]),
    (id) => id,
  );
  const nodes = findGroups(concepts).flatMap(({ name, members }, index) =>
    members.map((concept) => ({
      id: concept.id,
      label: concept.title,
      title: concept.description || concept.title,
      group: name,
      color: COLORS[index % COLORS.length] as string,
      size: Math.round(8 + 5 * Math.sqrt(ends.get(concept.id)?.length ?? 0)),
      confidence: concept.confidence,
      tags: concept.tags,
      url: agent ? apiUrl(concept, true) : `/knowledge/${concept.id}`,
    })),
  );
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const edges = links.map(({ from, to }) => {
    const start = byId.get(from);
    const isWithin = start && start.group === byId.get(to)?.group;
    return { from, to, color: isWithin ? start.color : BETWEEN_GROUPS };
  });
  return { nodes, edges };
}
