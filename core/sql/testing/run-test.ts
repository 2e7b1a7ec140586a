import type { DuckDBConnection } from '@duckdb/node-api';
import { toJson } from '../../cells.js';
import { identifier } from '../../engine/quote.js';
import { type Place, UsageError } from '../../errors.js';
import { suggest } from '../../text/suggest.js';
import { columnOf } from '../columns.js';
import { compileQuery } from '../compile-query.js';
import type { Column, CompiledModel, CompiledQuery, SqlScope } from '../compiled.js';
import { sameName } from '../lists.js';
import { prepareQuery } from '../runtime/prepare.js';
import { readRows } from '../runtime/rows.js';
import { quotedName } from '../spark-quote.js';
import { rowsQuery } from './rows-query.js';
import type { ModelTest } from './test-file.js';

export interface TestRun {
  model: CompiledModel & { duckdb: CompiledQuery };
  scope: SqlScope;
  test: ModelTest;
  /** Where a part of the test is written. */
  placeOf(...path: PropertyKey[]): Place;
}

/** Rows as JSON objects. */
export interface RowDifference {
  missing: string[];
  unexpected: string[];
}

const DT = columnOf('dt', 'string');
const RESULT = 'the result';

function without(rows: string[], others: string[]): string[] {
  const left = [...others];
  return rows.filter((row) => !left.includes(row) || left.splice(left.indexOf(row), 1).length === 0);
}

/** Compares rows in any order, in the columns that the expected rows name. */
export async function runTest(
  connection: DuckDBConnection,
  { model, scope, test, placeOf }: TestRun,
): Promise<RowDifference> {
  const run = { bizdate: test.date, timezone: scope.timezone };
  const compile = (text: string, display: boolean, columns: Column[] = []): Promise<CompiledQuery> =>
    compileQuery({ file: placeOf().file, text }, { ...scope, tables: [{ name: RESULT, columns }] }, { display });
  const store = async (table: string, query: CompiledQuery, select = '*'): Promise<void> => {
    const sql = await prepareQuery(connection, query, run);
    await connection.run(`CREATE OR REPLACE TABLE ${identifier(table)} AS SELECT ${select} FROM (${sql})`);
  };
  const shown = async (query: CompiledQuery): Promise<string[]> => {
    const { columns, batches } = readRows(connection, query, run);
    const rows: string[] = [];
    for await (const batch of batches) {
      rows.push(...batch.map((row) => toJson(Object.fromEntries(columns.map((name, at) => [name, row[at]])))));
    }
    return rows;
  };

  const inputs = model.reads.map(({ table }) => table);
  const stray = Object.keys(test.given).find((name) => !inputs.includes(name.toLowerCase()));
  if (stray)
    throw new UsageError(`${model.name} does not read ${stray}.${suggest(stray, inputs)}`, placeOf('given', stray));
  for (const { name, columns } of scope.tables.filter((table) => inputs.includes(table.name))) {
    const [key = name, rows = []] = Object.entries(test.given).find(([written]) => sameName(written, name)) ?? [];
    await store(
      name,
      await compile(
        rowsQuery(rows, [...columns, DT], test.date, (at) => placeOf('given', key, at)),
        false,
      ),
    );
  }
  await store(RESULT, model.duckdb, model.dynamicPartition ? '*' : `*, '${test.date}' AS dt`);

  const all = [...model.columns, DT];
  const named = all.filter(({ name }) =>
    test.expect.some((row) => Object.keys(row).some((key) => sameName(key, name))),
  );
  const list = (named.length > 0 ? named : all).map(({ name }) => quotedName(name));
  const expectedRows = rowsQuery(test.expect, all, test.date, (at) => placeOf('expect', at));
  const expected = await shown(await compile(`SELECT ${list} FROM (${expectedRows})`, true));
  const actual = await shown(await compile(`SELECT ${list} FROM ${quotedName(RESULT)}`, true, model.columns));
  return { missing: without(expected, actual), unexpected: without(actual, expected) };
}
