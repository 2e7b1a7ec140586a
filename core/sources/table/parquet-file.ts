import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { DuckDBConnection, DuckDBType } from '@duckdb/node-api';
import { withDuckDb } from '../../engine/duckdb.js';
import { exactPath } from '../../engine/quote.js';
import { DataError, messageOf } from '../../errors.js';
import type { Shape } from '../../formats/record.js';
import { typedColumn } from '../../sql/columns.js';
import { arrayOf, type DataType, decimal, mapOf, structOf } from '../../sql/types/data-type.js';
import { LIMITS, TOO_MANY_COLUMNS } from '../../text/limits.js';
import type { Folder } from '../inputs/input.js';
import type { Reading } from '../reading.js';

const SPARK_TYPES: Record<string, DataType> = {
  BOOLEAN: { kind: 'boolean' },
  TINYINT: { kind: 'tinyint' },
  SMALLINT: { kind: 'smallint' },
  UTINYINT: { kind: 'smallint' },
  INTEGER: { kind: 'int' },
  USMALLINT: { kind: 'int' },
  BIGINT: { kind: 'bigint' },
  UINTEGER: { kind: 'bigint' },
  UBIGINT: decimal(20, 0),
  FLOAT: { kind: 'float' },
  DOUBLE: { kind: 'double' },
  BLOB: { kind: 'binary' },
  DATE: { kind: 'date' },
};

export interface ParquetFile {
  path: string;
  /** For a FROM clause. */
  scan: string;
  shape: Shape;
  types: DataType[];
  /** The times within `types` that are instants, though DuckDB reads them without a zone. */
  inUtc: Set<DataType>;
  folders: Folder[];
}

/** DuckDB's complaints about a file are permanent. Those about this machine's memory or disk are not. */
export async function blamingFile<T>(file: string, path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const [message = ''] = messageOf(error).split('\n');
    const isDuckDbs = /^(?!Out of Memory)[\w ]+ Error: /.test(message) && !/No space left/.test(message);
    if (!isDuckDbs && !(error instanceof RangeError)) throw error;
    throw new DataError(`cannot be read as Parquet, and may be cut short: ${message.replaceAll(path, file)}`, { file });
  }
}

async function describe(connection: DuckDBConnection, path: string): Promise<Omit<ParquetFile, 'folders'>> {
  const scan = `read_parquet(${exactPath(path)}, hive_partitioning = false)`;
  const empty = await connection.run(`FROM ${scan} LIMIT 0`);
  // Spark, Hive and Impala write INT96 in UTC. So is a time that has only the older kind of annotation.
  const leaves = await connection.runAndReadAll(
    `SELECT type = 'INT96' OR (converted_type LIKE 'TIMESTAMP%' AND logical_type IS NULL)
     FROM parquet_schema(${exactPath(path)}) WHERE coalesce(num_children, 0) = 0`,
  );
  const isInstant = leaves.getRowsJS().map(([flag]) => flag === true);
  const inUtc = new Set<DataType>();
  // What Spark has no type for, such as a UUID or a time of day, is a string.
  const sparkType = (type: DuckDBType): DataType => {
    if ('keyType' in type) return mapOf(sparkType(type.keyType), sparkType(type.valueType));
    if ('valueType' in type) return arrayOf(sparkType(type.valueType));
    if ('entryNames' in type) {
      return structOf(
        type.entryTypes.map((inner, at) => ({ name: type.entryNames[at] ?? '', type: sparkType(inner) })),
      );
    }
    const instant = isInstant.shift();
    if ('scale' in type) return decimal(type.width, type.scale);
    if (!String(type).startsWith('TIMESTAMP')) return SPARK_TYPES[String(type)] ?? { kind: 'string' };
    const time: DataType = { kind: 'timestamp' };
    if (instant && !String(type).includes('ZONE')) inUtc.add(time);
    return time;
  };
  const types = empty.columnTypes().map(sparkType);
  const shape = { names: empty.columnNames(), types: types.map((type) => typedColumn('', type).type), fixed: true };
  return { path, scan, shape, types, inUtc };
}

/** Brings a file to the disk, since Parquet is read from its end. */
export async function fetchParquet(
  chunks: AsyncIterable<Buffer>,
  file: string,
  folders: Folder[],
  { scratch, access }: Reading,
): Promise<ParquetFile> {
  const path = join(scratch, 'source.parquet');
  await pipeline(chunks, createWriteStream(path));
  const described = await blamingFile(file, path, () =>
    withDuckDb({ scratch, timezone: access.timezone }, async (connection) => {
      const lz4 = await connection.runAndReadAll(
        `SELECT 1 FROM parquet_metadata(${exactPath(path)}) WHERE compression = 'LZ4' LIMIT 1`,
      );
      if (lz4.currentRowCount === 0) return describe(connection, path);
      const copy = join(scratch, 'uncompressed.parquet');
      await (await import('../../formats/parquet-lz4.js')).copyWithoutLz4(path, copy);
      return describe(connection, copy);
    }),
  );
  if (described.types.length > LIMITS.columns) throw new DataError(TOO_MANY_COLUMNS, { file });
  return { ...described, folders };
}
