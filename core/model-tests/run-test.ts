import { toJson } from '../base/cells.js';
import { fillBizdate } from '../base/days.js';
import { type Place, UsageError } from '../base/errors.js';
import { sameName } from '../base/lists.js';
import { suggest } from '../base/suggest.js';
import { layOver, runModel } from '../engine/run-model.js';
import type { Session } from '../engine/session.js';
import { writeParts } from '../engine/write-parts.js';
import { findTable } from '../plan/graph.js';
import { compileQuery } from '../sql/compiler.js';
import { prepareQuery, readRows } from '../sql/runtime.js';
import type { CompiledModel, CompiledQuery, PartitionSpec, SqlScope, TableRead, TableSchema } from '../sql/schema.js';
import { allColumns, hasVersionsByDay, partitioningOf, quotedName, withVersions } from '../sql/schema.js';
import type { Rowset } from '../warehouse/history.js';
import { rowsQuery } from './rows-query.js';
import type { ModelTest } from './test-file.js';

export interface TestRun {
  model: CompiledModel;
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

const RESULT = 'the result';

function without(rows: string[], others: string[]): string[] {
  const left = [...others];
  return rows.filter((row) => !left.includes(row) || left.splice(left.indexOf(row), 1).length === 0);
}

/** Gives the partition of the test's day, for a row that leaves its day out. */
function dayOf(table: TableSchema, date: string): PartitionSpec {
  const { day, keys } = partitioningOf(table);
  if (day) return { [day.column]: fillBizdate(day.spelling, date) };
  return keys.some(({ name }) => name === 'dt') ? { dt: date } : {};
}

function compile(
  { scope, placeOf }: TestRun,
  text: string,
  display: boolean,
  tables: TableSchema[] = [],
): Promise<CompiledQuery> {
  return compileQuery(
    { file: placeOf().file, text },
    { ...scope, tables, views: [], variables: undefined },
    { display },
  );
}

/** Writes the given rows as the stored rows of their tables. The model's own table may be among them. */
async function storeGiven(session: Session, run: TestRun): Promise<Map<string, Rowset[]>> {
  const { model, scope, test, placeOf } = run;
  const inputs = scope.tables.filter(
    ({ name }) =>
      model.reads.some(({ table }) => table === name) || (name === model.name && !partitioningOf(model).day),
  );
  const stored = new Map<string, Rowset[]>();
  for (const [at, [key, rows]] of Object.entries(test.given).entries()) {
    const input = findTable(inputs, key);
    if (!input)
      throw new UsageError(
        `${model.name} does not read ${key}.${suggest(
          key,
          inputs.map(({ name }) => name),
        )}`,
        placeOf('given', key),
      );
    const table = withVersions(input);
    const text = rowsQuery(rows, allColumns(table), dayOf(table, test.date), (row) => placeOf('given', key, row));
    const select = await prepareQuery(session.connection, await compile(run, text, false), session.settings);
    const parts = await writeParts(session, { table, select, fixed: {}, folder: `given/${at}/` });
    stored.set(
      input.name,
      parts.map((part) => ({ ...part, columns: table.columns, storage: { format: 'parquet' } })),
    );
  }
  return stored;
}

/**
 * Compares rows in any order, in the columns that the expected rows name. They are the rows that the day writes to a
 * daily table, and all that any other table holds afterwards.
 */
export async function runTest(session: Session, run: TestRun): Promise<RowDifference> {
  const { model, scope, test, placeOf } = run;
  const shown = async (query: CompiledQuery): Promise<string[]> => {
    const { columns, batches } = readRows(session.connection, query, session.settings);
    const rows: string[] = [];
    for await (const batch of batches) {
      rows.push(...batch.map((row) => toJson(Object.fromEntries(columns.map((name, at) => [name, row[at]])))));
    }
    return rows;
  };

  const given = await storeGiven(session, run);
  const stored = ({ table, byDay, fresh }: Pick<TableRead, 'table' | 'byDay'> & { fresh?: boolean }): Rowset[] => {
    const rowsets = (!fresh && given.get(table)) || [];
    const isWhole = !byDay && scope.tables.some((each) => each.name === table && hasVersionsByDay(each));
    return isWhole ? rowsets.map((rowset) => ({ ...rowset, values: {} })) : rowsets;
  };
  const start = {
    tables: [...scope.tables, ...model.scratch],
    stored,
    skips: ({ once, table }: CompiledModel['statements'][number]) => once === true && given.has(table),
  };
  const changes = await runModel(session, model, start, 'result/');
  const result = { ...withVersions(model), name: RESULT };
  const day = dayOf(result, test.date);
  const rowsets = layOver(partitioningOf(model).day ? [] : stored({ table: model.name }), changes, model);
  await session.attach(
    result,
    rowsets.map((rowset) => ({ ...rowset, values: { ...day, ...rowset.values } })),
  );

  const all = allColumns(result);
  const named = all.filter(({ name }) =>
    test.expect.some((row) => Object.keys(row).some((key) => sameName(key, name))),
  );
  const list = (named.length > 0 ? named : all).map(({ name }) => quotedName(name));
  const expectedRows = rowsQuery(test.expect, all, day, (at) => placeOf('expect', at));
  const expected = await shown(await compile(run, `SELECT ${list} FROM (${expectedRows})`, true));
  const actual = await shown(await compile(run, `SELECT ${list} FROM ${quotedName(RESULT)}`, true, [result]));
  return { missing: without(expected, actual), unexpected: without(actual, expected) };
}
