// Writes rows to Parquet files in the scratch folder, one folder for each partition.
import { mkdirSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { DataError } from '../base/errors.js';
import { itemAt } from '../base/lists.js';
import { identifier, literal } from '../duckdb/quote.js';
import type { Column, PartitionSpec, TableSchema } from '../sql/schema.js';
import { keyName, NULL_PARTITION, partitioningOf } from '../sql/schema.js';
import type { Part } from '../warehouse/layer.js';
import type { Session } from './session.js';

/** The options for writing Parquet. The small dictionary limit writes a quarter faster, and the file is no larger. */
const PARQUET = 'FORMAT parquet, COMPRESSION snappy, DICTIONARY_SIZE_LIMIT 2048';

/**
 * The most partitions that one statement may write, here and in spark/driver.py. More than this nearly always means a
 * wrong column, and would take very long.
 */
export const MAX_PARTITIONS = 10_000;

/**
 * Gives the SQL for a partition's recorded value. As in Hive, NULL and the empty string are one partition, read as
 * NULL.
 */
export function valueText(table: TableSchema, column: string): string {
  const text = `CAST(${identifier(column)} AS VARCHAR)`;
  return partitioningOf(table).keepsBlanks ? text : `nullif(nullif(${text}, ''), '${NULL_PARTITION}')`;
}

export function staticValues(table: TableSchema, spec: PartitionSpec): PartitionSpec {
  const isNull = (value: string | null): boolean =>
    !partitioningOf(table).keepsBlanks && (!value || value === NULL_PARTITION);
  return Object.fromEntries(Object.entries(spec).map(([key, value]) => [key, isNull(value) ? null : value]));
}

export interface Writing {
  table: TableSchema;
  /** A query that gives the table's columns, and the keys that `fixed` lacks. */
  select: string;
  fixed: PartitionSpec;
  /** The key prefix for the files, which no other write may share. */
  folder: string;
  /** How many partitions it may write. */
  most?: number;
}

async function tooMany({ connection }: Session, rows: string, keys: Column[], most: number): Promise<DataError> {
  const counts = keys.map(({ name }) => `approx_count_distinct(${identifier(name)})`);
  const sizes = itemAt((await connection.runAndReadAll(`SELECT ${counts} FROM ${rows}`)).getRows(), 0).map(Number);
  const { name } = itemAt(keys, sizes.indexOf(Math.max(...sizes)));
  return new DataError(
    `this would write more than ${most} partitions, as "${name}" has so many values. Make it an ordinary column.`,
  );
}

/**
 * Writes a query's rows, as one part for each partition that occurs. If `fixed` gives every key there is exactly one
 * part, even with no rows.
 */
export async function writeParts(
  session: Session,
  { table, select, fixed, folder, most = MAX_PARTITIONS }: Writing,
): Promise<Part[]> {
  const { connection, settings } = session;
  const open = partitioningOf(table).keys.filter((key) => !(keyName(key) in fixed));
  const columns = table.columns.map(({ name }) => identifier(name));
  const fileAt = (path: string): Part['files'][number] => ({
    key: relative(settings.scratch, path).replaceAll(sep, '/'),
    bytes: statSync(path).size,
  });
  mkdirSync(join(settings.scratch, folder), { recursive: true });
  // A table has no order, and keeping the input's would hold finished row groups in memory.
  await connection.run('SET preserve_insertion_order = false');
  if (open.length === 0) {
    const path = join(settings.scratch, folder, 'part.parquet');
    const { rowsChanged } = await connection.run(
      `COPY (SELECT ${columns} FROM (${select})) TO ${literal(path)} (${PARQUET})`,
    );
    return [{ values: fixed, rows: rowsChanged, files: [fileAt(path)] }];
  }

  // The values are only ever data. A folder is named by its partition's number, so no value can lead out of the table.
  const [rows, numbers, number] = ['"daybook rows"', '"daybook partitions"', '"daybook partition"'];
  const keys = open.map(({ name }) => identifier(name));
  const texts = open.map(({ name }) => `${valueText(table, name)} AS ${identifier(name)}`);
  await connection.run(`CREATE OR REPLACE TEMP TABLE ${rows} AS SELECT ${columns}, ${texts} FROM (${select})`);
  await connection.run(
    `CREATE OR REPLACE TEMP TABLE ${numbers} AS SELECT row_number() OVER (ORDER BY ${keys}) - 1 AS ${number}, *
     FROM (SELECT DISTINCT ${keys} FROM ${rows} LIMIT ${most + 1})`,
  );
  const found = (await connection.runAndReadAll(`SELECT ${keys} FROM ${numbers} ORDER BY ${number}`)).getRows();
  if (found.length > most) throw await tooMany(session, rows, open, most);
  const parts = found.map((row): Part => {
    const values = Object.fromEntries(open.map((key, at) => [keyName(key), row[at] as string | null]));
    return { values: { ...fixed, ...values }, rows: 0, files: [] };
  });
  const matches = keys.map((key) => `given.${key} IS NOT DISTINCT FROM numbered.${key}`).join(' AND ');
  // DuckDB keeps 100 files open. Past that, sorted rows still give each partition few files.
  const order = parts.length > 100 ? `ORDER BY ${number}` : '';
  const written = await connection.runAndReadAll(
    `COPY (SELECT ${columns.map((column) => `given.${column}`)}, ${number} AS daybook_partition FROM ${rows} AS given JOIN ${numbers} AS numbered ON ${matches} ${order})
     TO ${literal(join(settings.scratch, folder))} (${PARQUET}, PARTITION_BY (daybook_partition), RETURN_STATS)`,
  );
  for (const [path, count] of written.getRows()) {
    const part = itemAt(parts, Number(/daybook_partition=(\d+)[/\\][^/\\]+$/.exec(String(path))?.[1]));
    part.rows += Number(count);
    part.files.push(fileAt(String(path)));
  }
  await connection.run(`DROP TABLE ${rows}`);
  return parts;
}
