// Matches a chart's settings with the columns of its query.
import { type Place, UsageError } from '../base/errors.js';
import { itemAt, sameName } from '../base/lists.js';
import { suggest } from '../base/suggest.js';
import type { ChartConfig, ChartLook } from '../plan/chart-config.js';
import type { Column } from '../sql/schema.js';

/** The settings that only some types of chart have. */
const ONLY_FOR: [keyof ChartConfig, ChartConfig['type'][]][] = [
  ['x', ['number', 'line', 'bar', 'pie']],
  ['y', ['number', 'line', 'bar', 'pie']],
  ['by', ['line', 'bar']],
  ['stack', ['line', 'bar']],
  ['horizontal', ['bar']],
  ['change', ['number']],
];

const isNumber = ({ type }: Column): boolean => /^((tiny|small|big)?int|float|double|decimal\(.*\))$/.test(type);

/** Where a setting of the chart is written. */
type PlaceOf = (...path: PropertyKey[]) => Place;

function positionOf(columns: Column[], name: string, place: Place): number {
  const at = columns.findIndex((column) => sameName(column.name, name));
  if (at >= 0) return at;
  const names = columns.map((column) => column.name);
  throw new UsageError(`the query gives no column "${name}".${suggest(name, names)}`, place);
}

/** Whether the query itself has an ORDER BY, and not only a window, a subquery, a string or a comment within it. */
function sortsItsRows(query: string): boolean {
  let text = query.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|--.*|\/\*[\s\S]*?\*\//g, ' ');
  while (/\([^()]*\)/.test(text)) text = text.replace(/\([^()]*\)/g, ' ');
  return /\b(order|sort)\s+by\b/i.test(text);
}

/** Which column holds the labels, which hold the values, and which splits those into series. */
function rolesOf(config: ChartConfig, columns: Column[], placeOf: PlaceOf): Pick<ChartLook, 'x' | 'y' | 'by'> {
  const { type } = config;
  if (type === 'table') return { y: [] };
  const [givenX, by] = (['x', 'by'] as const).map((key) =>
    config[key] === undefined ? undefined : positionOf(columns, config[key], placeOf(key)),
  );
  const givenY = config.y?.map((name, at) => positionOf(columns, name, placeOf('y', at)));
  const free = [...columns.keys()].filter((at) => at !== givenX && at !== by && !givenY?.includes(at));
  // A number needs no label: `SELECT sum(amount)` is enough.
  const isBare = type === 'number' && (columns.length === 1 || isNumber(itemAt(columns, free[0] ?? 0)));
  const x = givenX ?? (isBare ? undefined : free.shift());
  const y = givenY ?? free;
  if (y.length === 0 || (x === undefined && type !== 'number'))
    throw new UsageError(`a ${type} chart needs a column of labels and a column of numbers.`, placeOf('query'));

  const text = y.map((at) => itemAt(columns, at)).find((column) => !isNumber(column));
  if (text && type !== 'number') {
    const split = type === 'pie' ? '' : `, or make a series of each of its values with "by: ${text.name}"`;
    throw new UsageError(
      `a ${type} chart draws numbers, and "${text.name}" has the type ${text.type}. Cast it, choose other columns with "y"${split}.`,
      placeOf(givenY ? 'y' : 'query'),
    );
  }
  return { x, y, by };
}

export function lookOf(name: string, config: ChartConfig, columns: Column[], placeOf: PlaceOf): ChartLook {
  const { type, format, decimals, prefix, unit } = config;
  for (const [key, types] of ONLY_FOR)
    if (config[key] !== undefined && !types.includes(type))
      throw new UsageError(`"${key}" is not a setting of a ${type} chart.`, placeOf(key));
  const repeated = columns.find((column, at) => columns.findIndex(({ name }) => sameName(name, column.name)) < at);
  if (repeated)
    throw new UsageError(
      `the query gives two columns called "${repeated.name}". Rename one with AS.`,
      placeOf('query'),
    );

  const roles = rolesOf(config, columns, placeOf);
  const styles = new Map(
    Object.entries(config.columns).map(([key, style]) => [positionOf(columns, key, placeOf('columns', key)), style]),
  );
  // A label that is a number, such as a year or an id, takes neither the chart's unit nor a thousands separator.
  const isLabel = (at: number): boolean => at === roles.x || at === roles.by || (type === 'table' && at === 0);
  return {
    name,
    title: config.title ?? name,
    note: config.note,
    type,
    width: config.width ?? (type === 'number' ? 'quarter' : 'half'),
    columns: columns.map((column, at) => ({
      name: column.name,
      type: column.type,
      isNumber: isNumber(column),
      ...(isLabel(at) && columns.length > 1 ? { format: 'plain' } : { format, decimals, prefix, unit }),
      ...styles.get(at),
    })),
    ...roles,
    stack: config.stack ?? false,
    horizontal: config.horizontal ?? false,
    ordered: sortsItsRows(config.query),
  };
}
