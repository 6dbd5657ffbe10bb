// Runs in the browser. The library's text reaches the page only as text nodes and canvas labels.
import type { Network } from 'vis-network';

declare const vis: { Network: typeof Network };

interface Concept extends Record<'id' | 'label' | 'title' | 'group' | 'color' | 'url', string> {
  size: number;
  confidence: string;
  tags: string[];
}

interface Graph {
  nodes: Concept[];
  edges: Record<'from' | 'to' | 'color', string>[];
  total: number;
}

/** A larger drawing takes too long to lay out, and cannot be read. */
const MAX_DRAWN = 500;

function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

const status = byId('status');
const filter = byId('filter') as HTMLInputElement;
const card = byId('card');

function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  children: (Node | string)[],
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
): HTMLElement {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function draw({ nodes, edges, total }: Graph): Network {
  const theme = getComputedStyle(document.body);
  const font = {
    size: 15,
    face: theme.fontFamily,
    color: theme.color,
    strokeWidth: 4,
    strokeColor: theme.backgroundColor,
  };
  const data = {
    nodes: nodes.map(({ id, label, color, size }) => ({ id, label, color, size })),
    edges: edges.map(({ color, ...ends }) => ({
      ...ends,
      color: { color, highlight: color, hover: color, opacity: 0.55 },
    })),
  };
  const network = new vis.Network(byId('network'), data, {
    nodes: { shape: 'dot', font, widthConstraint: { maximum: 150 } },
    edges: { width: 1.5, smooth: false },
    layout: { randomSeed: 1, improvedLayout: nodes.length <= 100 },
    physics: {
      solver: 'forceAtlas2Based',
      forceAtlas2Based: { gravitationalConstant: -110, springLength: 110 },
      stabilization: { iterations: 300 },
    },
    interaction: { hover: true },
  });
  network.once('stabilizationIterationsDone', () => {
    network.setOptions({ physics: false });
    network.fit({ maxZoomLevel: 1.3 });
    const part = total > nodes.length ? `${nodes.length} of ` : '';
    status.textContent = `${part}${counted(total, 'concept')}, ${counted(edges.length, 'link')}`;
  });
  return network;
}

function describe(node?: Concept): void {
  card.hidden = !node;
  if (!node) return;
  const facts = [`${node.confidence} confidence`, ...node.tags].join(' · ');
  card.replaceChildren(
    element('h2', [node.label]),
    element('p', [node.title]),
    element('p', [element('small', [facts])]),
    element('a', ['Read it'], { href: node.url }),
  );
}

function list(nodes: Concept[], choose: (node: Concept) => void): void {
  const wanted = filter.value.trim().toLowerCase();
  const found = nodes.filter(({ label, tags }) =>
    [label, ...tags].some((text) => text.toLowerCase().includes(wanted)),
  );
  const sections = [...Map.groupBy(found, ({ group }) => group)].map(([name, members]) => {
    const buttons = members.map((node) =>
      element('button', [node.label], { onclick: () => choose(node) }),
    );
    const section = element('section', [element('h2', [name]), ...buttons]);
    section.style.setProperty('--group', members[0]?.color ?? null);
    return section;
  });
  byId('groups').replaceChildren(
    ...(sections.length > 0 ? sections : [element('p', ['Nothing matches.'])]),
  );
}

function show(graph: Graph): void {
  const { nodes } = graph;
  const network = draw(graph);
  const choose = (node: Concept): void => {
    network.selectNodes([node.id]);
    network.focus(node.id, { animation: { duration: 300, easingFunction: 'easeInOutQuad' } });
    describe(node);
  };
  network.on('click', ({ nodes: [id] }: { nodes: string[] }) =>
    describe(nodes.find((node) => node.id === id)),
  );
  filter.addEventListener('input', () => list(nodes, choose));
  list(nodes, choose);
}

try {
  const response = await fetch(`/api/graph/data?limit=${MAX_DRAWN}`);
  const body = (await response.json()) as Graph & { detail?: string };
  if (!response.ok) throw new Error(body.detail);
  if (body.nodes.length > 0) show(body);
  else status.textContent = 'The library has no concepts yet.';
} catch (error) {
  status.textContent = `The graph could not be loaded. ${(error as Error).message}`;
}
