import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { DuckDBConnection, DuckDBType } from '@duckdb/node-api';
import { DataError, messageOf } from '../../base/errors.js';
import { withDuckDb } from '../../duckdb/duckdb.js';
import { exactPath } from '../../duckdb/quote.js';
import type { Shape } from '../../formats/record.js';
import { arrayOf, type DataType, decimal, mapOf, STRING, structOf, typedColumn, VOID } from '../../sql/schema.js';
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
  connection: DuckDBConnection;
  /** DuckDB's SQL that reads the file, for a FROM clause. */
  scan: string;
  shape: Shape;
  types: DataType[];
  /** The times within `types` that are instants, though DuckDB reads them without a zone. */
  inUtc: Set<DataType>;
  folders: Folder[];
}

/**
 * Runs `work`, and turns DuckDB's errors about the file into a DataError. Those about memory or disk pass unchanged.
 */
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

async function describe(
  connection: DuckDBConnection,
  path: string,
): Promise<Omit<ParquetFile, 'folders' | 'connection'>> {
  const scan = `read_parquet(${exactPath(path)}, hive_partitioning = false)`;
  const empty = await connection.run(`FROM ${scan} LIMIT 0`);
  // Two kinds of time are in UTC without saying so: INT96, as Spark, Hive and Impala write it, and a timestamp that
  // has only a `converted_type`, which is Parquet's older annotation.
  const leaves = await connection.runAndReadAll(
    `SELECT type = 'INT96' OR (converted_type LIKE 'TIMESTAMP%' AND logical_type IS NULL), logical_type LIKE 'NullType%'
     FROM parquet_schema(${exactPath(path)}) WHERE coalesce(num_children, 0) = 0`,
  );
  const flags = leaves.getRowsJS();
  const inUtc = new Set<DataType>();
  // What Spark has no type for, such as a UUID or a time of day, is a string.
  const sparkType = (type: DuckDBType, isColumn = false): DataType => {
    if ('keyType' in type) return mapOf(sparkType(type.keyType), sparkType(type.valueType));
    if ('valueType' in type) return arrayOf(sparkType(type.valueType));
    if ('entryNames' in type) {
      return structOf(
        type.entryTypes.map((inner, at) => ({ name: type.entryNames[at] ?? '', type: sparkType(inner) })),
      );
    }
    const [instant, isNull] = flags.shift() ?? [];
    if (isNull) return isColumn ? VOID : STRING;
    if ('scale' in type) return decimal(type.width, type.scale);
    if (!String(type).startsWith('TIMESTAMP')) return SPARK_TYPES[String(type)] ?? { kind: 'string' };
    const time: DataType = { kind: 'timestamp' };
    if (instant && !String(type).includes('ZONE')) inUtc.add(time);
    return time;
  };
  const types = empty.columnTypes().map((type) => sparkType(type, true));
  // Arrow gives no type to a column of nothing but NULL.
  const stated = types.map((type) => (type === VOID ? undefined : typedColumn('', type).type));
  const shape = { names: empty.columnNames(), types: stated, fixed: true };
  return { path, scan, shape, types, inUtc };
}

/**
 * Brings a source's Parquet files to the disk, one at a time, since each is read from its end. They share one DuckDB.
 */
export class ParquetFiles {
  private engine: { connection: DuckDBConnection; close(): Promise<void> } | undefined;
  private paths: string[] = [];

  constructor(private readonly reading: Reading) {}

  async fetch(chunks: AsyncIterable<Buffer>, file: string, folders: Folder[]): Promise<ParquetFile> {
    await this.removeLast();
    const path = this.newPath();
    await pipeline(chunks, createWriteStream(path));
    const connection = await this.connect();
    const described = await blamingFile(file, path, async () => {
      const lz4 = await connection.runAndReadAll(
        `SELECT 1 FROM parquet_metadata(${exactPath(path)}) WHERE compression = 'LZ4' LIMIT 1`,
      );
      if (lz4.currentRowCount === 0) return describe(connection, path);
      const copy = this.newPath();
      await (await import('../../formats/parquet-lz4.js')).copyWithoutLz4(path, copy);
      return describe(connection, copy);
    });
    if (described.types.length > LIMITS.columns) throw new DataError(TOO_MANY_COLUMNS, { file });
    return { ...described, connection, folders };
  }

  async close(): Promise<void> {
    await this.engine?.close();
    await this.removeLast();
  }

  private newPath(): string {
    const path = join(this.reading.scratch, `${randomUUID()}.parquet`);
    this.paths.push(path);
    return path;
  }

  private async removeLast(): Promise<void> {
    for (const path of this.paths.splice(0)) await rm(path, { force: true });
  }

  private async connect(): Promise<DuckDBConnection> {
    const { scratch, access } = this.reading;
    this.engine ??= await new Promise<NonNullable<ParquetFiles['engine']>>((resolve, reject) => {
      const closed: Promise<void> = withDuckDb({ scratch, timezone: access.timezone }, async (connection) => {
        // Each file is read once, and the cache would hold them all. With one thread, rows come in their order.
        await connection.run('SET enable_external_file_cache = false; SET threads = 1');
        await new Promise<void>((release) =>
          resolve({ connection, close: () => Promise.resolve(release()).then(() => closed) }),
        );
      }).catch(reject);
    });
    return this.engine.connection;
  }
}
