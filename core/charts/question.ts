// What a chart asks of the warehouse for a day. Pointers alone answer all of this, so no table's file is read.
import { hash } from 'node:crypto';
import { dayIn, describeDays, earlierOf, fillBizdate, PLACEHOLDER, readDay } from '../base/days.js';
import type { Chart } from '../plan/chart.js';
import type { TableRead } from '../sql/schema.js';
import { asRead, comparisonsOf, mayShow, partitioningOf } from '../sql/schema.js';
import type { History } from '../warehouse/history.js';
import { digestOf, expiredIn, type Input, newestInput } from '../warehouse/inputs.js';
import { retypingWarnings } from '../warehouse/retyping.js';
import type { Snapshot } from '../warehouse/warehouse.js';

export interface Question {
  chart: Chart;
  day: string;
  timezone: string;
  inputs: Input[];
  /** A hash that changes whenever the rows may: with the query, and with any input's version or declared columns. */
  cacheKey: string;
}

/** How the compiler writes `current_date()` and its like. */
const CLOCK = 'get_current_timestamp()';

/**
 * Gives what a chart reads on a day, with its cache key. Throws a DataError if a pointer that it needs cannot be
 * read.
 */
export async function questionOf(snapshot: Snapshot, timezone: string, chart: Chart, day: string): Promise<Question> {
  const { query, asOf } = chart;
  const inputs = await Promise.all(
    query.reads.map(async (read) => newestInput(read, await snapshot.history(read.table), day, asOf ? day : undefined)),
  );
  const versions = inputs.map(({ history, selection, pieces }) => {
    history.verify(selection, pieces);
    const { name, columns, partitioning } = history.table;
    return [name, columns, partitioning, digestOf(pieces), pieces.map(({ values, expired }) => [values, expired])];
  });
  const today = query.sql.includes(CLOCK) && dayIn(query.timezone ?? timezone, new Date());
  const facts = [fillBizdate(query.sql, day), query.scripts, query.timezone, timezone, today, versions];
  return { chart, day, timezone, inputs, cacheKey: hash('sha256', JSON.stringify(facts)) };
}

const namesDay = ({ filters }: TableRead): boolean =>
  comparisonsOf(filters).some(({ value }) => PLACEHOLDER.test(value));

/** The days that a table has published. One load may have brought the partitions of many. */
function daysOf({ table, layers, pieces }: History): string[] {
  const column = partitioningOf(table).day?.column ?? '';
  const loaded = pieces.flatMap(
    ({ layer, values }) => (layer.engine === 'load' && readDay(values[column] ?? '')) || [],
  );
  const ran = layers.filter(({ engine }) => engine !== 'load' || loaded.length === 0);
  return [...loaded, ...ran.map(({ day }) => day)].sort();
}

/** The days on which any table of these charts has been published, oldest first. */
export async function publishedDays(snapshot: Snapshot, charts: Chart[]): Promise<string[]> {
  const tables = new Set(charts.flatMap(({ query }) => query.reads.map(({ table }) => table)));
  const histories = await Promise.all([...tables].map((table) => snapshot.history(table)));
  return [...new Set(histories.flatMap(daysOf))].sort();
}

/**
 * Gives the newest day that all of a chart's dated tables have reached. While a run is midway, that is the day before.
 */
export async function newestDay(snapshot: Snapshot, chart: Chart): Promise<string | undefined> {
  const histories = await Promise.all(chart.query.reads.filter(namesDay).map(({ table }) => snapshot.history(table)));
  const [reached] = histories.flatMap((history) => daysOf(history).at(-1) ?? []).sort();
  return reached ?? (await publishedDays(snapshot, [chart])).at(-1);
}

/** Whether the day has run, and the read would have seen its rows if there had been any. */
function isEmptyDay({ read, history, selection, pieces }: Input, day: string): boolean {
  const hasRun = history.layerOn(day) !== undefined;
  return pieces.length === 0 && hasRun && mayShow(asRead(history.table, read), day, selection.filters);
}

/**
 * Whether there is anything for the chart to read. A count of a day that has not run is 0, which is not a figure to
 * show.
 */
export function isPublished({ chart, inputs, day }: Question): boolean {
  const dated = inputs.filter(({ read }) => chart.asOf || namesDay(read));
  const deciding = dated.length > 0 ? dated : inputs;
  return (
    inputs.length === 0 ||
    deciding.some((input) => input.pieces.some(({ expired }) => !expired) || isEmptyDay(input, day))
  );
}

/** Says which tables the chart reads as a later run left them, although the page shows an earlier day. */
export function laterStates({ inputs, day }: Question): string[] {
  const later = inputs.filter(
    ({ read, history, selection }) =>
      !selection.asOf && !partitioningOf(asRead(history.table, read)).day && (history.layers.at(-1)?.day ?? day) > day,
  );
  return [
    ...new Set(
      later.map(
        ({ read, history }) => `${read.table} is shown as it is now, after the run of ${history.layers.at(-1)?.day}.`,
      ),
    ),
  ];
}

/**
 * What a reader should know of the rows: that days are absent from them, have expired, or were stored as other types.
 */
export function warningsOf({ chart, inputs, day, timezone }: Question): string[] {
  // Days that have not come are not missing, and up to 9999-12-31 there would be millions.
  const asOf = earlierOf(day, dayIn(timezone, new Date()));
  const warnings = inputs.flatMap((input) => {
    const { read, history, selection, pieces } = input;
    // A load brings the rows of days before its own.
    const needsDay = pieces.length === 0 || (PLACEHOLDER.test(chart.query.sql) && history.layers[0]?.engine !== 'load');
    const isUnborn = needsDay && (history.firstDay ?? '9') > day;
    const absent = isUnborn ? [day] : history.gaps({ ...selection, asOf });
    const expired = expiredIn(input);
    return [
      ...(absent.length > 0 ? [`${read.table} is not published for ${describeDays(absent)}.`] : []),
      ...(expired ? [`Rows are left out, as ${expired}.`] : []),
      ...retypingWarnings(input),
    ];
  });
  return [...new Set(warnings)];
}
