// A graph from left to right. The boxes are links, so it works by keyboard, and only the edges are drawn.
import type { ComponentChildren } from 'preact';
import { Scroller } from '../parts/panel.js';

export interface GraphNode {
  id: string;
  href: string;
  content: ComponentChildren;
  class?: string;
}

type Edge = { from: string; to: string };
type Spot = { column: number; row: number };

/** The share of a column that its box takes. */
const BOX = 0.86;

/** The nodes come parents first, so an edge that points back is a read of earlier days and takes no part. */
function arrange(ids: string[], edges: Edge[]): Map<string, Spot> {
  const forward = edges.filter(({ from, to }) => ids.indexOf(from) < ids.indexOf(to));
  const parentsOf = (id: string): string[] => forward.filter(({ to }) => to === id).map(({ from }) => from);
  const columns = new Map<string, number>();
  const columnOf = (id: string): number => columns.get(id) ?? 0;
  for (const id of ids) columns.set(id, Math.max(-1, ...parentsOf(id).map(columnOf)) + 1);
  // A source stands just before its first reader, so that its edge passes behind no box.
  for (const id of ids.filter((source) => parentsOf(source).length === 0)) {
    const readers = forward.filter(({ from }) => from === id).map(({ to }) => columnOf(to));
    if (readers.length > 0) columns.set(id, Math.min(...readers) - 1);
  }

  const spots = new Map<string, Spot>();
  for (const id of ids) {
    const [column, placed] = [columnOf(id), [...spots.values()]];
    const rows = parentsOf(id).map((parent) => spots.get(parent)?.row ?? 0);
    let row = rows.length > 0 ? Math.min(...rows) : Math.max(-1, ...placed.map((spot) => spot.row)) + 1;
    while (placed.some((spot) => spot.column === column && spot.row === row)) row++;
    spots.set(id, { column, row });
  }
  return spots;
}

function curve(from: Spot, to: Spot): string {
  const [start, end, y1, y2] = [from.column + BOX, to.column, from.row + 0.5, to.row + 0.5];
  const gap = 1 - BOX;
  // An edge that skips a column runs between two rows.
  const lane = to.column - from.column === 1 ? undefined : y1 + 0.5;
  const bend = (x: number, a: number, b: number): string => `C${x + gap / 2} ${a} ${x + gap / 2} ${b} ${x + gap} ${b}`;
  return `M${start} ${y1}${lane === undefined ? bend(start, y1, y2) : `${bend(start, y1, lane)}H${end - gap}${bend(end - gap, lane, y2)}`}`;
}

export function Graph({
  label,
  nodes,
  edges,
  chosen,
}: {
  label: string;
  nodes: GraphNode[];
  edges: Edge[];
  chosen?: string;
}) {
  const spots = arrange(
    nodes.map(({ id }) => id),
    edges,
  );
  const spotOf = (id: string): Spot => spots.get(id) ?? { column: 0, row: 0 };
  const width = Math.max(0, ...[...spots.values()].map(({ column }) => column)) + BOX;
  const height = Math.max(0, ...[...spots.values()].map(({ row }) => row)) + 1;
  const size = { '--columns': width, '--rows': height, '--box': BOX };
  return (
    <Scroller label={label}>
      <div class="graph" style={size}>
        <svg viewBox={`0 0 ${width} ${height}`} preserveAspectRatio="none" aria-hidden="true">
          {edges
            .filter(({ from, to }) => from !== to)
            .map(({ from, to }) => (
              <path
                key={`${from} ${to}`}
                d={curve(spotOf(from), spotOf(to))}
                class={from === chosen || to === chosen ? 'near' : ''}
              />
            ))}
        </svg>
        {nodes.map(({ id, href, content, class: style = '' }) => {
          const { column, row } = spotOf(id);
          const box = { '--column': column, '--row': row };
          return (
            <a key={id} href={href} title={id} class={`node ${style}`} style={box} aria-current={id === chosen}>
              {content}
            </a>
          );
        })}
      </div>
    </Scroller>
  );
}
