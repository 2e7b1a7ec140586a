// A lineage as text for a terminal, and as a Mermaid flowchart.
import type { Lineage, LineageEdge, LineageNode } from './trace.js';

type Direction = [near: keyof LineageEdge, far: keyof LineageEdge];
const BACK: Direction = ['to', 'from'];
const FORWARD: Direction = ['from', 'to'];

function describe({ id, kind, type, definedBy }: LineageNode): string {
  const origin = kind === 'sink' ? `to ${definedBy}` : kind === 'source' ? `from ${definedBy}` : definedBy;
  return [id, type, origin].filter(Boolean).join('  ');
}

/** Draws the tree beyond a node. Each node is drawn once, which also ends the loop of a table that reads itself. */
function branches(lineage: Lineage, id: string, direction: Direction, drawn: Set<string>, indent = ''): string[] {
  const [near, far] = direction;
  drawn.add(id);
  const next = lineage.nodes.filter((node) => lineage.edges.some((edge) => edge[near] === id && edge[far] === node.id));
  return next.flatMap((node, at) => {
    const [twig, stem] = at === next.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    if (drawn.has(node.id)) return `${indent}${twig}${node.id}  (${node.id === id ? 'other days' : 'see above'})`;
    return [indent + twig + describe(node), ...branches(lineage, node.id, direction, drawn, indent + stem)];
  });
}

export function lineageText(lineage: Lineage): string {
  const subject = lineage.nodes.find(({ id }) => id === lineage.subject);
  if (!subject) {
    const drawn = new Set<string>();
    const roots = lineage.nodes.filter(({ id }) => !lineage.edges.some(({ from, to }) => to === id && from !== id));
    // Tables that only read each other's earlier days have no root.
    return [...roots, ...lineage.nodes]
      .flatMap((node) => (drawn.has(node.id) ? [] : [describe(node), ...branches(lineage, node.id, FORWARD, drawn)]))
      .join('\n');
  }
  const section = (title: string, direction: Direction): string[] => {
    const lines = branches(lineage, subject.id, direction, new Set());
    return lines.length > 0 ? ['', title, ...lines] : [];
  };
  const before = section('Made from', BACK);
  if (before.length === 0 && subject.column && subject.kind === 'model') {
    before.push(
      '',
      `Made from no column, as a count of rows or a constant is. Its rows' lineage is that of ${subject.table}.`,
    );
  }
  return [describe(subject), ...before, ...section('Feeds', FORWARD)].join('\n');
}

export function lineageMermaid({ subject, nodes, edges }: Lineage): string {
  const keys = new Map(nodes.map(({ id }, at) => [id, `n${at}`]));
  // A column may be named anything, and Mermaid reads markup in a label.
  const label = (id: string): string => id.replace(/[^\p{L}\p{N}_. ]/gu, (mark) => `#${mark.codePointAt(0)};`);
  return [
    'flowchart LR',
    ...nodes.map(({ id, kind }) => `  ${keys.get(id)}${kind === 'model' ? `["${label(id)}"]` : `[("${label(id)}")]`}`),
    ...edges.map(({ from, to }) => `  ${keys.get(from)} --> ${keys.get(to)}`),
    ...(subject ? [`  style ${keys.get(subject)} stroke-width:3px`] : []),
  ].join('\n');
}
