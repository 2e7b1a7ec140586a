// Ways to find one's way among hundreds of tables: tiers, search, and a table's neighbours.
import type { Answers } from '../../core/api/shapes.js';

export type TableFacts = Answers['project']['rows'][number];
export type Cell = Answers['days']['rows'][number];
/** By table, and then by day. */
export type Cells = Map<string, Map<string, Cell>>;

/** Up to this many tables are shown all at once. */
export const FEW_TABLES = 30;
const MOST_TIERS = 30;

export function cellsOf(rows: Cell[]): Cells {
  const cells: Cells = new Map();
  for (const cell of rows) cells.set(cell.table, (cells.get(cell.table) ?? new Map()).set(cell.dt, cell));
  return cells;
}

function grouped(tables: TableFacts[], nameOf: (table: TableFacts) => string): Map<string, TableFacts[]> {
  const groups = new Map<string, TableFacts[]>();
  for (const table of tables) if (!groups.get(nameOf(table))?.push(table)) groups.set(nameOf(table), [table]);
  return groups;
}

/**
 * The tables in tiers, from the sources on. The models go by their folders under models/, or else by the starts of
 * their names, such as `dwd_`, or else by how many steps lie before them: the first of these that makes a few groups.
 */
export function tiersOf(tables: TableFacts[]): [title: string, members: TableFacts[]][] {
  const depths = new Map<string, number>();
  for (const { name, inputs } of tables)
    depths.set(name, Math.max(-1, ...inputs.map((input) => depths.get(input) ?? -1)) + 1);
  const depthOf = ({ name }: TableFacts): number => depths.get(name) ?? 0;
  const models = tables.filter(({ kind }) => kind === 'model');
  const byDepth = grouped(models, (table) => `Level ${depthOf(table)}`);
  const named = [
    grouped(models, ({ definedBy = '' }) => /^models\/([^/]+)\//.exec(definedBy)?.[1] ?? 'models'),
    grouped(models, ({ name }) => name.replace(/[._].*/, '')),
  ].find(({ size }) => size > 1 && size <= MOST_TIERS);
  const meanDepth = (tier: TableFacts[]): number => tier.reduce((sum, each) => sum + depthOf(each), 0) / tier.length;
  const tiers = [...(named ?? byDepth)].sort(([, a], [, b]) => meanDepth(a) - meanDepth(b));
  const ofKind = (wanted: TableFacts['kind']): TableFacts[] => tables.filter(({ kind }) => kind === wanted);
  return [['Sources', ofKind('source')], ...tiers, ['Exports', ofKind('sink')]];
}

/** Those that have each word in their name, their file, their comment or a column's name. Matches by name come first. */
export function search(tables: TableFacts[], text: string): TableFacts[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const has = (...texts: (string | undefined)[]): boolean => {
    const all = texts.join(' ').toLowerCase();
    return words.every((word) => all.includes(word));
  };
  return tables
    .filter(({ name, definedBy, comment, columns }) =>
      has(name, definedBy, comment, ...columns.map((each) => each.name)),
    )
    .sort((a, b) => Number(has(b.name)) - Number(has(a.name)));
}

/** A table, what it is made from and what it feeds, up to `reach` steps away. The nearest come first. */
export function neighbourhood(tables: TableFacts[], center: string, reach: number): string[] {
  const found = new Set([center]);
  let [above, below] = [new Set([center]), new Set([center])];
  for (let steps = 0; steps < reach && above.size + below.size > 0; steps++) {
    const parents = tables.flatMap(({ name, inputs }) => (above.has(name) ? inputs : []));
    const children = tables.flatMap(({ name, inputs }) => (inputs.some((input) => below.has(input)) ? name : []));
    [above, below] = [parents, children].map((names) => new Set(names.filter((name) => !found.has(name)))) as [
      Set<string>,
      Set<string>,
    ];
    for (const name of [...above, ...below]) found.add(name);
  }
  return [...found];
}

/** A stale day, then the stale day that it was built from, and so on to the one where something changed. */
export function causesOf(cell: Cell, cells: Cells): Cell[] {
  const chain = [cell];
  for (const { reason = '', dt } of chain) {
    const days = [...(cells.get(/^(\S+) is stale$/.exec(reason)?.[1] ?? '')?.values() ?? [])];
    const cause = days.findLast((each) => each.dt <= dt && each.state === 'stale' && !chain.includes(each));
    if (cause) chain.push(cause);
  }
  return chain;
}
