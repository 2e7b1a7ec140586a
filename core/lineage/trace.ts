// Where a table or a column comes from, and what is made from it.
import { UsageError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { anyStepNamed, findTable, inputsOf } from '../plan/graph.js';
import type { Plan, Step } from '../plan/plan.js';
import { allColumns, withVersions } from '../sql/schema.js';

export type LineageNode = {
  /** `table`, or `table.column`. */
  id: string;
  table: string;
  column?: string;
  kind: Step['kind'];
  type?: string;
  comment?: string;
  /** A model's file, or the address of a source or an export. */
  definedBy?: string;
};

/** `to` is made from `from`. */
export type LineageEdge = { from: string; to: string };

export type Lineage = { subject?: string; nodes: LineageNode[]; edges: LineageEdge[] };

type Linked = { node: LineageNode; inputs: string[] };

function tableNode(step: Step): Linked {
  const { name, kind } = step;
  const facts =
    kind === 'sink'
      ? { definedBy: step.address }
      : { comment: step.comment, definedBy: kind === 'model' ? step.file : step.origin };
  return { node: { id: name, table: name, kind, ...facts }, inputs: inputsOf(step) };
}

function columnNodes(step: Step): Linked[] {
  const { table, kind, definedBy } = tableNode(step).node;
  const nodeOf = (column: string): LineageNode => ({ id: `${table}.${column}`, table, column, kind, definedBy });
  if (step.kind === 'sink')
    return step.columns.map((name) => ({ node: nodeOf(name), inputs: [`${step.model}.${name}`] }));
  const lineage = new Map(Object.entries(step.kind === 'model' ? step.lineage : {}));
  return allColumns(withVersions(step)).map(({ name, type, comment }) => ({
    node: { ...nodeOf(name), type, comment: comment ?? (name === 'dt' ? "the partition's day" : undefined) },
    inputs: (lineage.get(name) ?? []).map((input) => `${input.table}.${input.column}`),
  }));
}

function graphOf(linked: Linked[]): Lineage {
  // Spark ignores the case of names.
  const ids = new Map(linked.map(({ node }) => [node.id.toLowerCase(), node.id]));
  const edges = linked.flatMap(({ node, inputs }) =>
    [...new Set(inputs.flatMap((input) => ids.get(input.toLowerCase()) ?? []))].map((from) => ({ from, to: node.id })),
  );
  return { nodes: linked.map(({ node }) => node), edges };
}

function reachable(edges: LineageEdge[], start: string, near: keyof LineageEdge, far: keyof LineageEdge): Set<string> {
  const found = new Set([start]);
  for (const id of found) for (const edge of edges) if (edge[near] === id) found.add(edge[far]);
  return found;
}

function around({ nodes, edges }: Lineage, subject: string): Lineage {
  const [before, after] = [reachable(edges, subject, 'to', 'from'), reachable(edges, subject, 'from', 'to')];
  return {
    subject,
    nodes: nodes.filter(({ id }) => before.has(id) || after.has(id)),
    edges: edges.filter(({ from, to }) => before.has(to) || after.has(from)),
  };
}

/** All that lies before and after `TABLE` or `TABLE.COLUMN`. Given neither, the graph of every table. */
export function traceLineage(plan: Plan, subject?: string): Lineage {
  const tables = graphOf(plan.steps.map(tableNode));
  if (subject === undefined) return tables;
  const parts = subject.split('.');
  // In `a.b`, the first part is a table if there is one of that name, and otherwise a database.
  const length =
    parts.length > 1 && !findTable(plan.steps, parts[0] ?? '') && findTable(plan.steps, parts.slice(0, 2).join('.'))
      ? 2
      : 1;
  const [step, rest] = [anyStepNamed(plan, parts.slice(0, length).join('.')), parts.slice(length)];
  if (rest.length === 0) return around(tables, step.name);

  const column = rest.join('.');
  const names = columnNodes(step).flatMap(({ node }) => node.column ?? []);
  const name = names.find((known) => known.toLowerCase() === column.toLowerCase());
  if (name === undefined) throw new UsageError(`unknown column "${column}" in ${step.name}.${suggest(column, names)}`);
  return around(graphOf(plan.steps.flatMap(columnNodes)), `${step.name}.${name}`);
}
