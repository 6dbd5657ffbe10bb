import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';

interface Point {
  x: number;
  y: number;
}

export interface Layout {
  places: Map<string, Point>;
  width: number;
  height: number;
}

/** Room for a label around each point. */
const MARGIN = { x: 110, y: 60 };
const TICKS = 300;

/** The same graph always gets the same picture. */
export function layOut(ids: string[], edges: { from: string; to: string }[]): Layout {
  const nodes = ids.map((id) => ({ id, x: NaN, y: NaN }));
  const links = edges.map(({ from, to }) => ({ source: from, target: to }));

  forceSimulation(nodes)
    .force(
      'link',
      forceLink<(typeof nodes)[number], (typeof links)[number]>(links)
        .id(({ id }) => id)
        .distance(130),
    )
    .force('apart', forceManyBody().strength(-1100))
    .force('x', forceX().strength(0.05))
    .force('y', forceY().strength(0.16))
    .stop()
    .tick(TICKS)
    // Points that cannot pass each other stay tangled, so labels get their room only afterwards.
    .force('labels', forceCollide(60))
    .alpha(0.3)
    .tick(TICKS / 2);
  const [xs, ys] = [nodes.map(({ x }) => x), nodes.map(({ y }) => y)];
  const [left, top] = [Math.min(...xs) - MARGIN.x, Math.min(...ys) - MARGIN.y];
  return {
    places: new Map(nodes.map(({ id, x, y }) => [id, { x: x - left, y: y - top }])),
    width: Math.max(...xs) + MARGIN.x - left,
    height: Math.max(...ys) + MARGIN.y - top,
  };
}
