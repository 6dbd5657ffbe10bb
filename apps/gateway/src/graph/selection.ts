import type { Concept } from './groups.js';

type Linked = Pick<Concept, 'id' | 'liveRelated'>;

/** The focus and its neighbours come first, and then the best linked. They keep their order. */
export function mostLinked<Of extends Linked>(concepts: Of[], limit: number, focus?: string): Of[] {
  if (concepts.length <= limit) return concepts;
  const neighbours = new Map(concepts.map(({ id, liveRelated }) => [id, new Set(liveRelated)]));
  for (const { id, liveRelated } of concepts) {
    for (const other of liveRelated) neighbours.get(other)?.add(id);
  }
  const near = neighbours.get(focus ?? '');
  const nearness = ({ id }: Linked): number => (id === focus ? 2 : Number(near?.has(id) ?? false));
  const links = ({ id }: Linked): number => neighbours.get(id)?.size ?? 0;
  const ranked = concepts.toSorted((a, b) => nearness(b) - nearness(a) || links(b) - links(a));
  const kept = new Set(ranked.slice(0, limit));
  return concepts.filter((concept) => kept.has(concept));
}
