// Runs a model's statements for one day in DuckDB. spark/driver.py does the same on Spark.
import { mkdirSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DataError } from '../base/errors.js';
import { asPermanent, isExhaustion } from '../duckdb/engine-errors.js';
import { identifier } from '../duckdb/quote.js';
import { prepareQuery } from '../sql/runtime.js';
import {
  asRead,
  type CompiledModel,
  type CompiledStatement,
  filterOn,
  keyName,
  mayPass,
  partitioningOf,
  ROW_ACTION,
  type StatementRead,
  specOn,
  type TableSchema,
} from '../sql/schema.js';
import type { Rowset } from '../warehouse/history.js';
import { type Changes, combine, drops, type Part, partitionKey } from '../warehouse/layer.js';
import type { Session } from './session.js';
import { staticValues, valueText, writeParts } from './write-parts.js';

/** What the statements start from. */
export interface Start {
  /** Every table that they read or write, scratch too. */
  tables: TableSchema[];
  /** The stored rows that a read sees, before any statement of the day. */
  stored(read: StatementRead): Rowset[];
  /** Whether a statement is left out, as one that runs once and has done so. */
  skips(statement: CompiledStatement): boolean;
}

export const MATCHED_TWICE =
  'two rows of the source match one row of the table. Leave one for each key, as with row_number().';

export function layOver(stored: Rowset[], changes: Changes, { columns }: TableSchema): Rowset[] {
  const replaced = new Set(changes.parts.filter(({ adds }) => !adds).map(({ values }) => partitionKey(values)));
  const kept = stored.filter(
    ({ values }) => !replaced.has(partitionKey(values)) && !changes.drops.some((filter) => drops(filter, values)),
  );
  return [...kept, ...changes.parts.map((part): Rowset => ({ ...part, columns, storage: { format: 'parquet' } }))];
}

/**
 * Applies the result of a DELETE, UPDATE or MERGE, by copy-on-write. A partition in which a row is updated or deleted
 * is written anew. Any other only gains its new rows.
 */
async function rewrite(session: Session, table: TableSchema, select: string, folder: string): Promise<Part[]> {
  const { connection } = session;
  const { keys } = partitioningOf(table);
  const [rows, touched, action] = ['"daybook changes"', '"daybook touched"', '"daybook action"'];
  await connection.run(`CREATE OR REPLACE TEMP TABLE ${rows} AS ${select}`);
  const twice = await connection.runAndReadAll(
    `SELECT count("daybook row") > count(DISTINCT "daybook row") FROM ${rows}`,
  );
  if (twice.getRows()[0]?.[0]) throw new DataError(MATCHED_TWICE);

  const olds = keys.map(({ name }) => valueText(table, `daybook old ${name}`));
  await connection.run(
    `CREATE OR REPLACE TEMP TABLE ${touched} AS SELECT DISTINCT ${[...olds.map((old, at) => `${old} AS "daybook ${at}"`), 'true']}
     FROM ${rows} WHERE ${action} IN (${ROW_ACTION.update}, ${ROW_ACTION.delete})`,
  );
  const replaced = new Map(
    (await connection.runAndReadAll(`SELECT * FROM ${touched}`)).getRows().map((row) => {
      const values = Object.fromEntries(keys.map((key, at) => [keyName(key), row[at] as string | null]));
      return [partitionKey(values), values];
    }),
  );
  const isTouched = `EXISTS (FROM ${touched} WHERE ${[...olds.map((old, at) => `"daybook ${at}" IS NOT DISTINCT FROM ${old}`), 'true'].join(' AND ')})`;
  const columns = [...table.columns, ...keys].map(({ name }) => identifier(name));
  const staying = `SELECT ${columns} FROM ${rows} WHERE ${action} <> ${ROW_ACTION.delete} AND (${action} <> ${ROW_ACTION.keep} OR ${isTouched})`;
  const written = await writeParts(session, { table, select: staying, fixed: {}, folder });
  await connection.run(`DROP TABLE ${rows}`);
  const parts = written.map((part) => (replaced.delete(partitionKey(part.values)) ? part : { ...part, adds: true }));
  return [...parts, ...[...replaced.values()].map((values) => ({ values, rows: 0, files: [] }))];
}

async function runStatement(
  session: Session,
  statement: CompiledStatement,
  start: Start,
  done: Map<number, Changes>,
): Promise<Changes> {
  const { bizdate } = session.settings;
  const schemaOf = (name: string): TableSchema => start.tables.find((table) => table.name === name) as TableSchema;
  const changes: Changes = { drops: statement.drops.map((filter) => filterOn(filter, bizdate)), parts: [] };
  const { write, id } = statement;
  if (!write) return changes;
  if (!write.duckdb) throw new DataError('is marked to run on Spark, so DuckDB cannot run it.');

  for (const read of statement.reads) {
    const table = schemaOf(read.table);
    const filters = read.filters.map((filter) => filterOn(filter, bizdate));
    const rowsets = layOver(start.stored(read), combine(read.after.flatMap((each) => done.get(each) ?? [])), table);
    await session.attach(
      asRead(table, read),
      rowsets.filter(({ values }) => filters.some((filter) => mayPass(values, filter))),
    );
  }
  const [table, folder] = [schemaOf(statement.table), `statements/${id}/`];
  const select = await prepareQuery(session.connection, write.duckdb, session.settings);
  const fixed = staticValues(table, specOn(write.partition, bizdate));
  const parts = await (write.mode === 'rewrite'
    ? rewrite(session, table, select, folder)
    : writeParts(session, { table, select, fixed, folder }));
  const marked = write.mode === 'append' ? parts.map((part) => ({ ...part, adds: true })) : parts;
  return { ...changes, parts: marked.filter(({ adds, rows }) => !adds || rows > 0) };
}

/** Gives each part a folder of its own under `prefix`. A single one needs none. */
export function placeParts(scratch: string, changes: Changes, prefix: string): Changes {
  const parts = changes.parts.map((part, position) => ({
    ...part,
    files: part.files.map(({ key: from, bytes }, at) => {
      const key = `${prefix}${changes.parts.length > 1 ? `p${position}/` : ''}part-${at}.parquet`;
      mkdirSync(dirname(join(scratch, key)), { recursive: true });
      renameSync(join(scratch, from), join(scratch, key));
      return { key, bytes };
    }),
  }));
  return { ...changes, parts };
}

/** Runs a model's statements, and gives the day's changes. The files lie in the scratch folder, under `prefix`. */
export async function runModel(session: Session, model: CompiledModel, start: Start, prefix: string): Promise<Changes> {
  const done = new Map<number, Changes>();
  for (const statement of model.statements.filter((each) => !start.skips(each))) {
    const changes = await runStatement(session, statement, start, done).catch((error: unknown) => {
      const fault = isExhaustion(error) ? error : asPermanent(error);
      const place = model.statements.length > 1 ? statement.place : { file: statement.place.file };
      throw fault instanceof DataError ? new DataError(fault.reason, place) : fault;
    });
    done.set(statement.id, changes);
  }
  return placeParts(session.settings.scratch, combine(model.result.flatMap((id) => done.get(id) ?? [])), prefix);
}
