// Compares a table with the files that another system has made of it.
import type { DuckDBConnection } from '@duckdb/node-api';
import { fillBizdate } from '../base/days.js';
import { DataError, UsageError } from '../base/errors.js';
import { sameName } from '../base/lists.js';
import { suggest } from '../base/suggest.js';
import { identifier, literal } from '../duckdb/quote.js';
import type { Column, TableSchema } from '../sql/schema.js';
import { allColumns, keyName, partitioningOf } from '../sql/schema.js';
import { dayRead, expiredIn, newestInput } from '../warehouse/inputs.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { FOREIGN, type ForeignFiles, withForeignFiles } from './foreign-files.js';

const EXAMPLES = 5;

export interface Comparing extends ForeignFiles {
  warehouse: Warehouse;
  /** Whether `day` was asked for. A daily table is then compared in that partition, and any other as of that day. */
  onDay: boolean;
  /** The columns that tell which row is which. By default, all but the floating ones. */
  key?: string[];
  /** Two floating values are equal if they differ by at most this share of the larger, or of 1. */
  tolerance: number;
}

type Values = Record<string, string | null>;

export type Difference = {
  equal: number;
  /** Rows that only the files have. */
  missing: number;
  /** Rows that only the table has. */
  extra: number;
  changed: number;
  /** For each column, the number of changed rows in which it differs. */
  columns: Record<string, number>;
  examples: { kind: 'missing' | 'extra' | 'changed'; table?: Values; files?: Values }[];
};

const isFloating = ({ type }: Column): boolean => type === 'double' || type === 'float';

function keyOf(table: TableSchema, names: string[] | undefined): Column[] {
  const columns = allColumns(table);
  return (
    names?.map((name) => {
      const column = columns.find((each) => sameName(each.name, name));
      if (column) return column;
      throw new UsageError(
        `unknown column "${name}" in ${table.name}.${suggest(
          name,
          columns.map((each) => each.name),
        )}`,
      );
    }) ?? columns.filter((column) => !isFloating(column))
  );
}

/** Compares two views. Equal rows are set aside, and the rest are paired by their key, in order where keys repeat. */
async function compareViews(
  connection: DuckDBConnection,
  [ours, theirs]: string[],
  columns: Column[],
  key: Column[],
  tolerance: number,
): Promise<Difference> {
  const read = async (sql: string): Promise<unknown[][]> => (await connection.runAndReadAll(sql)).getRows();
  const at = (column: Column): string => `c${columns.indexOf(column)}`;
  // A map's entries have no order.
  const values = columns.map((column) => {
    const name = identifier(column.name);
    return `${column.type.startsWith('map') ? `map_from_entries(list_sort(map_entries(${name})))` : name} AS ${at(column)}`;
  });
  const only = (one?: string, other?: string): string =>
    `(SELECT *, row_number() OVER (${key.length > 0 ? `PARTITION BY ${key.map(at)}` : ''} ORDER BY ${columns.map(at)}) AS turn
      FROM (SELECT ${values} FROM (${one}) EXCEPT ALL SELECT ${values} FROM (${other})))`;
  const differs = (column: Column): string => {
    const [a, b] = [`a.${at(column)}`, `b.${at(column)}`];
    const isNear = `isfinite(${a} - ${b}) AND abs(${a} - ${b}) <= ${tolerance} * greatest(1, abs(${a}), abs(${b}))`;
    return `(${a} IS DISTINCT FROM ${b}${isFloating(column) ? ` AND NOT coalesce(${isNear}, false)` : ''})`;
  };
  const texts = (side: string): string => `[${columns.map((column) => `CAST(${side}.${at(column)} AS VARCHAR)`)}]`;
  await connection.run(
    `CREATE TEMP TABLE pairs AS SELECT
       CASE WHEN a.turn IS NULL THEN 'missing' WHEN b.turn IS NULL THEN 'extra'
            WHEN ${columns.map(differs).join(' OR ')} THEN 'changed' ELSE 'equal' END AS kind,
       [${columns.map(differs)}] AS differing, ${texts('a')} AS ours, ${texts('b')} AS theirs
     FROM ${only(ours, theirs)} a FULL JOIN ${only(theirs, ours)} b
       ON ${['a.turn = b.turn', ...key.map((column) => `a.${at(column)} IS NOT DISTINCT FROM b.${at(column)}`)].join(' AND ')}`,
  );
  const counts = new Map(
    (await read('SELECT kind, count(*) FROM pairs GROUP BY kind')).map(([kind, count]) => [kind, Number(count)]),
  );
  const [missing = 0, extra = 0, changed = 0] = ['missing', 'extra', 'changed'].map((kind) => counts.get(kind));
  const [byColumn = []] = await read(
    `SELECT ${columns.map((_, index) => `count_if(differing[${index + 1}])`)} FROM pairs WHERE kind = 'changed'`,
  );
  const shown = await connection.runAndReadAll(
    `SELECT kind, differing, ours, theirs FROM pairs WHERE kind <> 'equal'
     QUALIFY row_number() OVER (PARTITION BY kind ORDER BY ours, theirs) <= ${EXAMPLES} ORDER BY kind, ours, theirs`,
  );
  const examples = (shown.getRowsJS() as [Difference['examples'][number]['kind'], boolean[], string[], string[]][]).map(
    ([kind, differing, a, b]) => {
      const named = (row: string[]): Values =>
        Object.fromEntries(
          columns.flatMap((column, index) =>
            kind !== 'changed' || differing[index] || key.includes(column) ? [[column.name, row[index] ?? null]] : [],
          ),
        );
      return { kind, ...(kind !== 'missing' && { table: named(a) }), ...(kind !== 'extra' && { files: named(b) }) };
    },
  );
  return {
    equal: Number((await read(`SELECT count(*) FROM (${ours})`))[0]?.[0]) - extra - changed,
    missing,
    extra,
    changed,
    columns: Object.fromEntries(
      columns.flatMap(({ name }, index) => (Number(byColumn[index]) > 0 ? [[name, Number(byColumn[index])]] : [])),
    ),
    examples,
  };
}

export async function compareTable(comparing: Comparing): Promise<Difference> {
  const { table, day, onDay, warehouse, tolerance } = comparing;
  const columns = allColumns(table);
  const key = keyOf({ ...table, columns, partitioning: { keys: [], writes: [] } }, comparing.key);
  const daily = onDay ? partitioningOf(table).day : undefined;
  const history = await warehouse.history(table);
  const read = daily ? dayRead(table) : { ...dayRead(table), filters: [{}] };
  const input = newestInput(read, history, day, onDay && !daily ? day : undefined);
  if (onDay && !history.layerOn(day) && input.pieces.length === 0)
    throw new DataError(`${table.name} has not run for ${day}.`);
  const expired = expiredIn(input);
  if (expired) throw new DataError(`${table.name} cannot be compared, as ${expired}. Give a later --date.`);

  // The files of one day need not say which day that is.
  const dayColumn = columns.find((column) => keyName(column) === daily?.column);
  return withForeignFiles({ ...comparing, optional: dayColumn && [dayColumn.name] }, async (session) => {
    await session.attachInput(input);
    let theirs = `SELECT * FROM ${identifier(FOREIGN)}`;
    if (daily && dayColumn) {
      const [name, value] = [
        identifier(dayColumn.name),
        `CAST(${literal(fillBizdate(daily.spelling, day))} AS ${dayColumn.duckdbType})`,
      ];
      theirs = `SELECT * REPLACE (${value} AS ${name}) FROM ${identifier(FOREIGN)} WHERE coalesce(${name} = ${value}, true)`;
    }
    return compareViews(
      session.connection,
      [`SELECT * FROM ${identifier(table.name)}`, theirs],
      columns,
      key,
      tolerance,
    );
  });
}
