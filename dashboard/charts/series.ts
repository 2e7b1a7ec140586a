// Turns a chart's rows into labels along an axis, and series of values. No row is dropped, and no two are added up.
import { type Column, type Look, labelText, titleOf } from './values.js';

export interface Series {
  name: string;
  column: Column;
  /** One for each label. */
  values: unknown[];
}

export interface Plot {
  labels: string[];
  /** Whether each label is a day, as 20250301 or 2025-03-01. */
  areDays: boolean;
  series: Series[];
}

const DAY_MS = 86_400_000;
/** Days are not filled in over a longer span, as one that ends on 9999-12-31 would have millions. */
const LONGEST_DAYS = 4000;
const natural = new Intl.Collator(undefined, { numeric: true });

function midnightOf(label: string): number {
  const [, year, , month, day] = /^([12]\d{3})(-?)(\d\d)\2(\d\d)$/.exec(label) ?? [];
  return Date.parse(`${year}-${month}-${day}T00:00:00Z`);
}

/** A daily series with the days that it lacks, so that a gap shows as one. Weekly or monthly labels stay as they are. */
function withAbsentDays(labels: string[]): string[] {
  const instants = labels.map(midnightOf);
  const steps = instants.slice(1).map((instant, at) => (instant - (instants[at] ?? 0)) / DAY_MS);
  const [first = 0, span] = [instants[0], steps.reduce((sum, step) => sum + step, 0)];
  if (Math.min(...steps) !== 1 || span > LONGEST_DAYS) return labels;
  const given = new Map(instants.map((instant, at) => [instant, labels[at]]));
  return Array.from({ length: span + 1 }, (_, at) => {
    const day = new Date(first + at * DAY_MS).toISOString().slice(0, 10);
    return given.get(first + at * DAY_MS) ?? (labels[0]?.includes('-') ? day : day.replaceAll('-', ''));
  });
}

/** A query without ORDER BY gives its rows in any order, so they are put in that of their labels. */
export function inOrder({ ordered, columns, x, by }: Look, rows: unknown[][]): unknown[][] {
  const keys = [x ?? 0, ...(by === undefined ? [] : [by])];
  const compare = (a: unknown, b: unknown, at: number): number => {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return columns[at]?.isNumber ? Number(a) - Number(b) : natural.compare(String(a), String(b));
  };
  return ordered ? rows : rows.toSorted((a, b) => keys.reduce((order, at) => order || compare(a[at], b[at], at), 0));
}

export function plotOf(look: Look, given: unknown[][]): Plot {
  const { columns, type, x = 0, y, by } = look;
  const columnAt = (at: number): Column => columns[at] as Column;
  const labelOf = (row: unknown[], at = x): string => labelText(row[at], columnAt(at));
  const areDays = given.every((row) => !Number.isNaN(midnightOf(labelOf(row))));
  // Time runs to the right, even where the query takes the newest days with ORDER BY dt DESC LIMIT 30. So do numbers
  // that several series share, since the first series may lack some of them.
  const areTimes = areDays || given.every((row) => /^\d{4}-\d\d\b/.test(labelOf(row)));
  const isScale = areTimes || (by !== undefined && columnAt(x).isNumber);
  const rows = type === 'line' && isScale ? inOrder({ ...look, ordered: false }, given) : given;

  // A label that comes again within a series gets a place of its own.
  const groups = new Map<string, Map<string, unknown[]>>();
  const places = new Map<string, string>();
  const placeOf = (label: string, times: number): string => `${times} ${label}`;
  for (const row of rows) {
    const name = by === undefined ? '' : labelOf(row, by);
    const group = groups.get(name) ?? new Map<string, unknown[]>();
    let times = 0;
    while (group.has(placeOf(labelOf(row), times))) times++;
    groups.set(name, group.set(placeOf(labelOf(row), times), row));
    places.set(placeOf(labelOf(row), times), labelOf(row));
  }
  const present = [...places.values()];
  const labels = areDays && type !== 'pie' ? withAbsentDays(present) : present;
  const keys = labels === present ? [...places.keys()] : labels.map((label) => placeOf(label, 0));

  const series = [...groups].flatMap(([name, group]) =>
    y.map((at) => ({
      name: [name, (by === undefined || y.length > 1) && titleOf(columnAt(at))].filter(Boolean).join(' · '),
      column: columnAt(at),
      values: keys.map((key) => group.get(key)?.[at] ?? null),
    })),
  );
  return { labels, areDays, series };
}

/** NULL, NaN and the infinities are not drawn. */
export function drawn(value: unknown): number | null {
  return value !== null && Number.isFinite(Number(value)) ? Number(value) : null;
}
