import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { CompiledModel, CompiledQuery } from '../sql/compiled.js';
import { prepareQuery } from '../sql/runtime/prepare.js';
import { identifier, literal } from './quote.js';
import type { Session } from './session.js';

/** A column of many values gives up its dictionary early. That writes a quarter faster, and the file is no larger. */
const PARQUET = 'FORMAT parquet, COMPRESSION snappy, DICTIONARY_SIZE_LIMIT 2048';

/** Writes a model's rows to one Parquet file, and gives their number. Its inputs must be attached. */
export async function writeModel(
  session: Session,
  model: CompiledModel,
  query: CompiledQuery,
  path: string,
): Promise<number> {
  const { connection, settings } = session;
  let select = await prepareQuery(connection, query, settings);
  if (model.dynamicPartition) {
    const dt = identifier(query.columns.at(-1)?.name ?? 'dt');
    const fault = `'the query gave a row for dt = ' || coalesce(${dt}, 'NULL') || ${literal(`, but this run may write ${settings.bizdate} only.`)}`;
    select = `SELECT * EXCLUDE (${dt}) FROM (${select}) WHERE CASE WHEN ${dt} = ${literal(settings.bizdate)} THEN true ELSE error(${fault}) END`;
  }
  await mkdir(dirname(path), { recursive: true });
  // A table has no order, and keeping the input's would hold finished row groups in memory.
  await connection.run('SET preserve_insertion_order = false');
  const result = await connection.run(`COPY (${select}) TO ${literal(path)} (${PARQUET})`);
  return result.rowsChanged;
}
