// Compares each fast form with the exact one, on columns that mix ordinary and odd values.
import { tmpdir } from 'node:os';
import { inspect, isDeepStrictEqual } from 'node:util';
import type { DuckDBConnection } from '@duckdb/node-api';
import { messageOf } from '../../core/base/errors.js';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { columnOf } from '../../core/sql/columns.js';
import { compileQuery } from '../../core/sql/compile-query.js';
import type { CompiledQuery } from '../../core/sql/compiled.js';
import { withoutShortcuts } from '../../core/sql/ir/call-context.js';
import { prepareQuery } from '../../core/sql/runtime/prepare.js';
import { FAST_FORMS } from './fast-form-list.js';
import type { Dice } from './random-expressions.js';
import { COLUMNS } from './random-values.js';

const SCHEMA = [columnOf('id', 'int'), ...Object.entries(COLUMNS).map(([name, [type]]) => columnOf(name, type))];

/** Aggregates take the rows in groups of this many. They must not fail. */
const GROUP = 4;

export function compileForm(form: string, timezone = 'UTC'): Promise<CompiledQuery> {
  const isAggregate = /\b(sum|try_sum|avg)\(/.test(form);
  const text = `SELECT ${isAggregate ? `id - id % ${GROUP}` : 'id'}, ${form} FROM v ${isAggregate ? 'GROUP BY 1' : ''}`;
  const scope = { timezone, tables: [{ name: 'v', columns: SCHEMA }], functions: { sql: [], modules: [] } };
  return compileQuery({ file: form, text }, scope);
}

async function fill(connection: DuckDBConnection, dice: Dice, rows: number): Promise<Record<string, string | null>[]> {
  const drawn = Array.from({ length: rows }, (_, id) => ({
    id: String(id),
    ...Object.fromEntries(
      Object.entries(COLUMNS).map(([name, [, draw]]) => [name, dice.chance(0.04) ? null : draw(dice)]),
    ),
  }));
  await connection.run(`CREATE TABLE drawn (${SCHEMA.map(({ name }) => `"${name}" VARCHAR`)})`);
  const appender = await connection.createAppender('drawn');
  for (const row of drawn) {
    for (const value of Object.values(row)) value === null ? appender.appendNull() : appender.appendVarchar(value);
    appender.endRow();
  }
  appender.closeSync();
  const typed = SCHEMA.map(({ name, duckdbType }) => `CAST("${name}" AS ${duckdbType}) AS "${name}"`);
  await connection.run(`CREATE TABLE typed AS SELECT ${typed}, '' AS dt FROM drawn`);
  return drawn;
}

/** The answers by id, for the rows that pass a test. Nothing if the query fails. */
async function answers(
  connection: DuckDBConnection,
  sql: string,
  test: string,
): Promise<Map<number, unknown> | undefined> {
  try {
    const result = await connection.runAndReadAll(`WITH v AS (FROM typed WHERE ${test}) ${sql}`);
    return new Map(result.getRows().map(([id, ...values]) => [Number(id), values]));
  } catch (error) {
    if (/^(Binder|Parser|Catalog|INTERNAL)/.test(messageOf(error))) throw error;
    return undefined;
  }
}

/** The rows on which a query fails are found by halving. That takes time, so the search ends after `most` of them. */
async function exactAnswers(connection: DuckDBConnection, sql: string, rows: number, most: number) {
  const [wanted, failing] = [new Map<number, unknown>(), [] as number[]];
  const search = async (first: number, end: number): Promise<void> => {
    if (failing.length >= most) return;
    const found = await answers(connection, sql, `id >= ${first} AND id < ${end}`);
    if (found) for (const [id, values] of found) wanted.set(id, values);
    else if (end - first === 1) failing.push(first);
    else {
      await search(first, (first + end) >> 1);
      await search((first + end) >> 1, end);
    }
  };
  await search(0, rows);
  return { wanted, failing, end: failing.length < most ? rows : Math.max(0, ...failing) };
}

const shown = (value: unknown): string =>
  inspect(value, { depth: 9, breakLength: Number.POSITIVE_INFINITY, compact: true });

/** A line for each difference, and for each form that has no fast form to compare. */
export function compareFastForms(dice: Dice, rows: number, timezone: string, forms = FAST_FORMS): Promise<string[]> {
  return withDuckDb({ scratch: tmpdir(), timezone }, async (connection) => {
    const drawn = await fill(connection, dice, rows);
    const faults: string[] = [];
    for (const form of forms) {
      const prepared = async () =>
        prepareQuery(connection, await compileForm(form, timezone), { bizdate: '20250223', timezone });
      const [fast, exact] = [await prepared(), await withoutShortcuts(prepared)];
      const report = (id: number, wanted: unknown, got: unknown): void => {
        const used = Object.entries(drawn[id] ?? {}).filter(([name]) => new RegExp(`\\b${name}\\b`).test(form));
        faults.push(
          `${form}\n-- of ${shown(Object.fromEntries(used))} is ${shown(wanted)}, but the fast form gives ${shown(got)}`,
        );
      };
      if (fast === exact) faults.push(`${form}\n-- has no fast form`);
      const { wanted, failing, end } = await exactAnswers(connection, exact, rows, rows / 40);
      const got = await answers(connection, fast, `id < ${end} AND id NOT IN (${[-1, ...failing]})`);
      if (!got) faults.push(`${form}\n-- fails in its fast form, on rows that the exact form takes`);
      const wrong = [...wanted.keys()].filter((id) => got && !isDeepStrictEqual(got.get(id), wanted.get(id)));
      for (const id of wrong.slice(0, 3)) report(id, wanted.get(id), got?.get(id));
      for (const id of failing) {
        const found = await answers(connection, fast, `id = ${id}`);
        if (found) report(id, 'a failure', found.get(id));
      }
    }
    return faults;
  });
}
