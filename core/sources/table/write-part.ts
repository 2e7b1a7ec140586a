import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { literal } from '../../engine/quote.js';
import { DataError, type Place } from '../../errors.js';
import type { Landing } from '../landing.js';
import type { SourcePlan } from '../source-plan.js';
import { schemaFile } from './schema-file.js';

export function drift({ name }: SourcePlan, change: string, place: Place): DataError {
  const ways = `Change the type in ${schemaFile(name)}, or declare "columns" in daybook.yaml to treat misfits as malformed`;
  return new DataError(`${change}. ${ways}.`, place);
}

/** Stores the result of a query as the next Parquet file. */
export async function writePart(connection: DuckDBConnection, query: string, { job, tally }: Landing): Promise<void> {
  const path = join(job.scratch, 'part.parquet');
  // One thread keeps the rows in order without holding any back, so memory is bounded by a row group.
  await connection.run('SET threads = 1; SET preserve_insertion_order = false');
  await connection.run(`COPY (${query}) TO ${literal(path)} (FORMAT parquet, ROW_GROUP_SIZE_BYTES '64MB')`);
  const file = { key: tally.nextKey('parquet'), bytes: (await stat(path)).size };
  await job.store.moveIn(file.key, path);
  tally.counts.files.push(file);
}
