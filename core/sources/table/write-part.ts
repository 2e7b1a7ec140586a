import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { DataError, type Place } from '../../base/errors.js';
import { literal } from '../../duckdb/quote.js';
import type { DataFile } from '../../store/data-files.js';
import type { Landing } from '../landing.js';
import type { SourcePlan } from '../source-plan.js';
import { schemaFile } from './schema-file.js';

/** The options for writing Parquet. With the small dictionary limit, a column of many values is written faster. */
const PARQUET = "FORMAT parquet, ROW_GROUP_SIZE_BYTES '16MB', DICTIONARY_SIZE_LIMIT 2048";

export function drift({ name }: SourcePlan, change: string, place: Place): DataError {
  const ways = `Change the type in ${schemaFile(name)}, or declare "columns" in daybook.yaml to treat misfits as malformed`;
  return new DataError(`${change}. ${ways}.`, place);
}

/** Takes the next place among the table's files. */
export function nextPart({ tally }: Landing): DataFile {
  const part = { key: tally.nextKey('parquet'), bytes: 0 };
  tally.counts.files.push(part);
  return part;
}

/** Stores the result of a query as that part. */
export async function writePart(
  connection: DuckDBConnection,
  query: string,
  part: DataFile,
  { job }: Landing,
): Promise<void> {
  const path = join(job.scratch, basename(part.key));
  // One thread keeps the rows in order without holding any back, so memory is bounded by a row group.
  await connection.run('SET threads = 1; SET preserve_insertion_order = false');
  await connection.run(`COPY (${query}) TO ${literal(path)} (${PARQUET})`);
  part.bytes = (await stat(path)).size;
  await job.store.moveIn(part.key, path);
}
