import { useEffect, useMemo, useRef, useState, type ReactNode } from 'react';
import { Link, useSearchParams } from 'react-router';
import { useApi, type Reply } from '../api/client.js';
import { counted } from '../text/format.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { layOut } from './graph-layout.js';
import { CONCEPT_TABS } from './indexes.js';

type GraphData = Reply<'/api/graph/data'>;

const ZOOM = { step: 1.25, least: 0.2, most: 2 };

/** A larger drawing takes too long to lay out, and cannot be read. */
const MAX_DRAWN = 500;

function Drawing({ nodes, edges, total, focus }: GraphData & { focus?: string }): ReactNode {
  const { places, width, height } = useMemo(
    () =>
      layOut(
        nodes.map(({ id }) => id),
        edges,
      ),
    [nodes, edges],
  );

  const [pointed, setPointed] = useState<string>();
  const [zoom, setZoom] = useState(1);
  const canvas = useRef<HTMLDivElement>(null);
  const active = nodes.find(({ id }) => id === (pointed ?? focus));
  const touching = edges.filter(({ from, to }) => from === active?.id || to === active?.id);
  const near = new Set([active?.id, ...touching.flatMap(({ from, to }) => [from, to])]);
  const part = total > nodes.length ? `${nodes.length} of ` : '';
  const groups = new Map(nodes.map(({ group, color }) => [group, color]));

  useEffect(() => {
    const { x, y } = places.get(focus ?? '') ?? { x: width / 2, y: height / 2 };
    const view = canvas.current;
    view?.scrollTo(x * zoom - view.clientWidth / 2, y * zoom - view.clientHeight / 2);
  }, [places, focus, width, height, zoom]);

  return (
    <>
      <div className="row spread">
        <ul className="legend" aria-label="Groups">
          {[...groups].map(([name, color]) => (
            <li key={name} style={{ color }}>
              <span>{name}</span>
            </li>
          ))}
        </ul>
        <div className="row tight">
          <button
            aria-label="Zoom out"
            disabled={zoom <= ZOOM.least}
            onClick={() => setZoom(zoom / ZOOM.step)}
          >
            −
          </button>
          <button
            aria-label="Zoom in"
            disabled={zoom >= ZOOM.most}
            onClick={() => setZoom(zoom * ZOOM.step)}
          >
            +
          </button>
        </div>
      </div>
      <div ref={canvas} className="graph">
        <svg
          viewBox={`0 0 ${width} ${height}`}
          width={width * zoom}
          height={height * zoom}
          role="group"
          aria-label="Concepts and the links between them"
        >
          {edges.map((edge) => {
            const [from, to] = [places.get(edge.from), places.get(edge.to)];
            return (
              <line
                key={`${edge.from} ${edge.to}`}
                className={touching.includes(edge) ? 'near' : ''}
                x1={from?.x}
                y1={from?.y}
                x2={to?.x}
                y2={to?.y}
              />
            );
          })}
          {nodes.map(({ id, label, color, size }) => {
            const radius = size / 2;
            return (
              <g
                key={id}
                transform={`translate(${places.get(id)?.x} ${places.get(id)?.y})`}
                className={active && !near.has(id) ? 'far' : ''}
              >
                <Link
                  to={`/knowledge/${id}`}
                  aria-label={label}
                  onMouseEnter={() => setPointed(id)}
                  onFocus={() => setPointed(id)}
                  onMouseLeave={() => setPointed(undefined)}
                  onBlur={() => setPointed(undefined)}
                >
                  <circle r={radius} fill={color} />
                  <text y={radius + 17}>{label}</text>
                </Link>
              </g>
            );
          })}
        </svg>
      </div>
      <p className="facts" role="status">
        {active
          ? `${active.label}: ${active.title}`
          : `${part}${counted(total, 'concept')} and ${counted(edges.length, 'link')}. Choose one to read it.`}
      </p>
    </>
  );
}

export function Graph(): ReactNode {
  const focus = useSearchParams()[0].get('focus') ?? undefined;
  const { data: graph } = useApi('get', '/api/graph/data', {
    params: { query: { limit: MAX_DRAWN, focus } },
  });
  return (
    <Page title="Concept graph" tabs={CONCEPT_TABS} width="wide">
      {graph.nodes.length > 0 ? (
        <Drawing {...graph} focus={focus} />
      ) : (
        <Empty>The graph appears once there are concepts.</Empty>
      )}
    </Page>
  );
}
