import { fieldExpressions } from '../sources/hive-text.js';
import type { Column, TableSchema } from '../sql/compiled.js';
import type { PartitionData } from '../warehouse/partition.js';
import { exactPath, identifier, literal } from './quote.js';

/** A partition whose files are on this machine. */
export interface LocalPartition extends PartitionData {
  paths: string[];
}

/** Above the longest line that a sync lets through. */
const LINE_BYTES = 4 << 20;

/** A DuckDB query for some days of a table: its columns as they are today, then `dt`. */
export function tableQuery(table: TableSchema, partitions: LocalPartition[]): string {
  const byLayout = new Map<string, LocalPartition[]>();
  for (const partition of partitions.filter(({ rows }) => rows > 0)) {
    const layout = JSON.stringify([partition.storage, partition.columns.map(({ name, type }) => [name, type])]);
    byLayout.set(layout, [...(byLayout.get(layout) ?? []), partition]);
  }
  if (byLayout.size === 0) return `SELECT ${project(table.columns, [], [])}, '' AS dt WHERE false`;
  return [...byLayout.values()].map((alike) => scan(table, alike)).join(' UNION ALL ');
}

function project(wanted: Column[], stored: Column[], values: string[]): string {
  return wanted
    .map(({ name, duckdbType }) => {
      const at = stored.findIndex((column) => column.name.toLowerCase() === name.toLowerCase());
      const from = stored[at]?.duckdbType;
      // After a change of type, Spark cuts a fraction off where DuckDB would round it.
      const cut = duckdbType.includes('INT') && /^(DOUBLE|FLOAT|DECIMAL)[^[]*$/.test(from ?? '');
      const value =
        from === duckdbType
          ? `CAST(${values[at]}`
          : `TRY_CAST(${cut ? `trunc(${values[at]})` : (values[at] ?? 'NULL')}`;
      return `${value} AS ${duckdbType}) AS ${identifier(name)}`;
    })
    .join(', ');
}

function scan(table: TableSchema, alike: LocalPartition[]): string {
  const { storage, columns, day } = alike[0] as LocalPartition;
  const files = `[${alike.flatMap(({ paths }) => paths.map(exactPath))}], hive_partitioning = false`;
  // Each file lies at <day>/<version>/<name>.
  const [dt, named] =
    alike.length === 1
      ? [literal(day), '']
      : [
          String.raw`regexp_extract("daybook file", '(\d{8})[/\\][^/\\]+[/\\][^/\\]+$', 1)`,
          ", filename = 'daybook file'",
        ];
  const select = (values: string[], from: string): string =>
    `SELECT ${project(table.columns, columns, values)}, ${dt} AS dt FROM ${from}`;

  if (storage.format === 'parquet')
    return select(
      columns.map(({ name }) => identifier(name)),
      `read_parquet(${files}${named})`,
    );
  // Landed text holds no CR, so with that as the delimiter each line is one field.
  const lines = String.raw`read_csv(${files}${named}, columns = {'daybook line': 'VARCHAR'}, auto_detect = false, header = false,
    delim = chr(13), new_line = '\n', quote = '', escape = '', nullstr = chr(10), compression = 'none',
    max_line_size = ${LINE_BYTES}, buffer_size = ${2 * LINE_BYTES})`;
  const line = '"daybook line"';
  return select(
    storage.separator === undefined ? [line] : fieldExpressions(line, storage.separator, columns.length),
    lines,
  );
}
