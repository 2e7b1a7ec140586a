// A DuckDB query that gives some pieces of a table as the table is declared today.
import type { DuckDBConnection } from '@duckdb/node-api';
import { groupBy, itemAt, sameName, zip } from '../base/lists.js';
import { exactPath, identifier, literal } from '../duckdb/quote.js';
import { fieldExpressions } from '../sources/hive-text.js';
import { loadRecast, prepareQuery, type QueryRun } from '../sql/runtime.js';
import type { Column, TableSchema } from '../sql/schema.js';
import { allColumns, keyName } from '../sql/schema.js';
import type { Rowset } from '../warehouse/history.js';

/** Rows whose files are on this machine. */
export interface LocalRows extends Rowset {
  paths: string[];
}

/** The longest line that DuckDB is told to expect. It is above the longest that a sync lets through. */
const LINE_BYTES = 4 << 20;

/** DuckDB's own column for the position of a row's file in the list. A stored column of that name hides it. */
const FILE_INDEX = 'file_index';

const STORED = 'daybook stored';

const textOrNull = (value: string | null | undefined): string =>
  value === null || value === undefined ? 'NULL' : literal(value);

/** The FROM clause for files of one layout, and the value of each stored column in it. */
function scanOf(alike: LocalRows[]): { from: string; values: string[] } {
  const { storage, columns } = itemAt(alike, 0);
  const files = `[${alike.flatMap(({ paths }) => paths.map(exactPath))}], hive_partitioning = false`;
  if (storage.format === 'parquet')
    return { from: `read_parquet(${files})`, values: columns.map(({ name }) => identifier(name)) };
  // Landed text holds no CR, so with that as the delimiter each line is one field.
  const from = String.raw`read_csv(${files}, columns = {'daybook line': 'VARCHAR'}, auto_detect = false, header = false,
    delim = chr(13), new_line = '\n', quote = '', escape = '', nullstr = chr(10), compression = 'none',
    max_line_size = ${LINE_BYTES}, buffer_size = ${2 * LINE_BYTES})`;
  const line = '"daybook line"';
  return {
    from,
    values: storage.separator === undefined ? [line] : fieldExpressions(line, storage.separator, columns.length),
  };
}

function partitionValue(column: Column, alike: LocalRows[]): string {
  // A value may have been stored as text. Spark's cast to an integer cuts a fraction off, where DuckDB's rounds it.
  const asRead = (text: string | null | undefined): string | null | undefined =>
    text && /^(tiny|small|big)?int$/.test(column.type) ? /^\s*([+-]?\d+)(\.\d*)?\s*$/.exec(text)?.[1] : text;
  const values = alike.flatMap(({ paths, values: own }) => paths.map(() => textOrNull(asRead(own[keyName(column)]))));
  const list = `TRY_CAST([${values}] AS ${column.duckdbType}[])`;
  return new Set(values).size > 1
    ? `${list}[CAST(${FILE_INDEX} AS BIGINT) + 1]`
    : `TRY_CAST(${values[0]} AS ${column.duckdbType})`;
}

async function selectAlike(
  connection: DuckDBConnection,
  table: TableSchema,
  alike: LocalRows[],
  run: QueryRun,
): Promise<string> {
  const [{ columns }, wanted, { from, values }] = [itemAt(alike, 0), allColumns(table), scanOf(alike)];
  const found = wanted.map((column) => {
    const at = columns.findIndex(({ name }) => sameName(name, column.name));
    const stored = columns[at];
    if (!stored) return { column, value: partitionValue(column, alike) };
    return { column: { ...stored, name: column.name }, value: `CAST(${values[at]} AS ${stored.duckdbType})` };
  });
  const select = `SELECT ${found.map(({ column, value }) => `${value} AS ${identifier(column.name)}`)} FROM ${from}`;
  if (zip(found, wanted).every(([{ column }, { type }]) => column.type === type)) return select;

  const { recastQuery } = await loadRecast();
  const stored = { name: STORED, columns: found.map(({ column }) => column), partitioning: { keys: [], writes: [] } };
  const recast = await prepareQuery(connection, recastQuery(stored, wanted, table.name, run.timezone), run);
  return `(WITH ${identifier(STORED)} AS (${select}) ${recast})`;
}

/**
 * Builds the query that reads the pieces. A column that is not stored comes from the partition's values, or is NULL.
 */
export async function tableQuery(
  connection: DuckDBConnection,
  table: TableSchema,
  pieces: LocalRows[],
  run: QueryRun,
): Promise<string> {
  const layouts = groupBy(pieces, (piece) => {
    const hidesIndex = piece.columns.some(({ name }) => sameName(name, FILE_INDEX));
    return JSON.stringify([
      piece.storage,
      piece.columns.map(({ name, type }) => [name, type]),
      hidesIndex && piece.values,
    ]);
  });
  const selects: string[] = [];
  for (const alike of layouts.values()) selects.push(await selectAlike(connection, table, alike, run));
  const nulls = allColumns(table).map(({ name, duckdbType }) => `CAST(NULL AS ${duckdbType}) AS ${identifier(name)}`);
  return selects.join(' UNION ALL ') || `SELECT ${nulls} WHERE false`;
}
