import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { DuckDBConnection, DuckDBType } from '@duckdb/node-api';
import { withDuckDb } from '../../engine/duckdb.js';
import { exactPath, identifier, literal } from '../../engine/quote.js';
import { DataError, messageOf } from '../../errors.js';
import type { Shape } from '../../formats/record.js';
import { columnOf } from '../../sql/columns.js';
import { decompress } from '../../text/decompress.js';
import { LIMITS, TOO_MANY_COLUMNS } from '../../text/limits.js';
import { FilesFingerprint } from '../fingerprint.js';
import { findInputs } from '../inputs/find-inputs.js';
import type { Landing } from '../landing.js';
import type { Reading } from '../reading.js';
import { sourceNames } from '../source-plan.js';
import { matchColumns } from './column-names.js';
import { notePresence } from './presence.js';
import { ColumnsGained, drift, writePart } from './write-part.js';

const SPARK_TYPES: Record<string, string> = {
  BOOLEAN: 'boolean',
  TINYINT: 'tinyint',
  SMALLINT: 'smallint',
  UTINYINT: 'smallint',
  INTEGER: 'int',
  USMALLINT: 'int',
  BIGINT: 'bigint',
  UINTEGER: 'bigint',
  UBIGINT: 'decimal(20,0)',
  FLOAT: 'float',
  DOUBLE: 'double',
  BLOB: 'binary',
  DATE: 'date',
};

/** What Spark has no type for, such as a UUID or a time of day, is a string. */
function sparkType(type: DuckDBType): string {
  if ('keyType' in type) return `map<${sparkType(type.keyType)},${sparkType(type.valueType)}>`;
  if ('valueType' in type) return `array<${sparkType(type.valueType)}>`;
  if ('entryNames' in type) {
    const fields = type.entryTypes.map(
      (inner, at) => `\`${type.entryNames[at]?.replaceAll('`', '``')}\`:${sparkType(inner)}`,
    );
    return `struct<${fields}>`;
  }
  if ('scale' in type) return `decimal(${type.width},${type.scale})`;
  return String(type).startsWith('TIMESTAMP') ? 'timestamp' : (SPARK_TYPES[String(type)] ?? 'string');
}

interface ParquetFile {
  file: string;
  path: string;
  shape: Shape;
}

/** DuckDB's complaints about a file are permanent. Those about this machine's memory or disk are not. */
async function blamingFile<T>(file: string, path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const [message = ''] = messageOf(error).split('\n');
    if (!/^(?!Out of Memory)[\w ]+ Error: /.test(message) || /No space left/.test(message)) throw error;
    throw new DataError(`cannot be read as Parquet, and may be cut short: ${message.replaceAll(path, file)}`, { file });
  }
}

/** Brings each file to the disk in turn, since Parquet is read from its end. */
async function* fetchFiles(reading: Reading): AsyncIterable<ParquetFile> {
  const { source, access, scratch } = reading;
  const start = reading.position as string | undefined;
  const inputs = (await findInputs(source.config, access)).filter(({ name }) => name >= (start ?? ''));
  const fingerprint = new FilesFingerprint();
  const path = join(scratch, 'source.parquet');
  reading.position = undefined;
  for (const [index, { name: file, open }] of inputs.entries()) {
    if (index > 0 && Date.now() >= reading.pauseAt) {
      reading.position = file;
      return;
    }
    const opened = await open(0);
    try {
      await pipeline((await decompress(fingerprint.through(opened), file)).all, createWriteStream(path));
    } finally {
      opened.close();
    }
    const result = await blamingFile(file, path, () =>
      withDuckDb({ scratch, timezone: access.timezone }, async (connection) => {
        const empty = await connection.run(`FROM read_parquet(${exactPath(path)}, hive_partitioning = false) LIMIT 0`);
        return { names: empty.columnNames(), types: empty.columnTypes() };
      }),
    );
    if (result.names.length > LIMITS.columns) throw new DataError(TOO_MANY_COLUMNS, { file });
    const types = result.types.map((type) => columnOf('value', sparkType(type)).type);
    yield { file, path, shape: { names: result.names, types, fixed: true } };
  }
  if (start === undefined) reading.fingerprint = fingerprint.digest();
}

export async function* parquetShapes(reading: Reading): AsyncIterable<Shape> {
  for await (const { shape } of fetchFiles(reading)) yield shape;
}

const isExact = (type: string): boolean => /^(decimal|(tiny|small|big)?int$)/.test(type);

async function landFile(
  connection: DuckDBConnection,
  { file, path, shape }: ParquetFile,
  reading: Reading,
  landing: Landing,
) {
  const { source } = reading;
  const { places, others } = matchColumns(sourceNames(source), shape);
  notePresence(landing.presence, source, places, shape, file);
  if (source.inferred && others.length > 0) throw new ColumnsGained();
  const misfits: string[] = [];
  const values = source.columns.map(({ name, type, duckdbType }, column) => {
    const at = places[column] as number;
    const [value, found = type] = [
      at < 0 ? 'NULL' : `stored.${identifier(shape.names[at] as string)}`,
      shape.types?.[at],
    ];
    if (found === type) return `CAST(${value} AS ${duckdbType}) AS ${identifier(name)}`;
    if (source.inferred && type !== 'string' && !(isExact(type) && isExact(found))) {
      throw drift(source, `the column ${name} was ${type} and is now ${found}`, { file });
    }
    const cast = `TRY_CAST(${value} AS ${duckdbType})`;
    const rounded = isExact(type) ? ` OR TRY_CAST(${value} AS DOUBLE) <> CAST(${cast} AS DOUBLE)` : '';
    const misfit = `(${value} IS NOT NULL AND (${cast} IS NULL${rounded}))`;
    misfits.push(`WHEN ${misfit} THEN ${literal(`a value does not fit the column ${name}, which is ${type}`)}`);
    return `CASE WHEN ${misfit} THEN NULL ELSE ${cast} END AS ${identifier(name)}`;
  });
  const from = `read_parquet(${exactPath(path)}, hive_partitioning = false) AS stored`;
  const reason = misfits.length > 0 ? `CASE ${misfits.join(' ')} END` : 'NULL';
  const kept = landing.tally.keepsMalformed ? '' : ` WHERE ${reason} IS NULL`;
  const counted = await connection.runAndReadAll(`SELECT count(*) FROM ${from}${kept}`);
  landing.tally.counts.rows += Number(counted.value(0, 0));
  if (misfits.length > 0) {
    const found = await connection.stream(
      `FROM (SELECT row_number() OVER (), ${reason} AS reason, to_json(stored)::VARCHAR FROM ${from}) WHERE reason IS NOT NULL`,
    );
    for await (const rows of found.yieldRowsJs()) {
      const bad = rows.map(([line, why, text]) => ({
        file,
        line: Number(line),
        reason: String(why),
        text: String(text),
      }));
      if (source.inferred && bad[0]) throw drift(source, bad[0].reason, bad[0]);
      await landing.tally.setAside(bad);
    }
  }
  await writePart(connection, `SELECT ${values.join(', ')} FROM ${from}${kept}`, landing);
}

/** Writes each file anew under the table's names and types, so that every engine reads the same. */
export async function landParquet(reading: Reading, landing: Landing): Promise<void> {
  const { scratch, access } = reading;
  for await (const fetched of fetchFiles(reading)) {
    await blamingFile(fetched.file, fetched.path, () =>
      withDuckDb({ scratch, timezone: access.timezone }, (connection) =>
        landFile(connection, fetched, reading, landing),
      ),
    );
  }
}
