import { tmpdir } from 'node:os';
import { toJson } from '../../core/base/cells.js';
import { Mistakes } from '../../core/base/mistakes.js';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { columnOf } from '../../core/sql/columns.js';
import { compileModels, readScripts } from '../../core/sql/compile-models.js';
import { compileQuery } from '../../core/sql/compile-query.js';
import type { CompiledQuery, SqlScope } from '../../core/sql/compiled.js';
import { readRows } from '../../core/sql/runtime/rows.js';

export const SCOPE: SqlScope = {
  timezone: 'UTC',
  tables: [
    { name: 'hits', columns: [columnOf('uid', 'string'), columnOf('bytes', 'bigint')] },
    { name: 'users', columns: [columnOf('uid', 'string'), columnOf('gender', 'string')] },
  ],
  functions: { sql: [], modules: [] },
};

const TABLES = `
  CREATE TABLE hits AS FROM (VALUES ('a', 1::BIGINT, '20250223'), ('a', 300, '20250223'), ('b', 5, '20250222')) t(uid, bytes, dt);
  CREATE TABLE users AS FROM (VALUES ('a', 'f', '20250223')) t(uid, gender, dt)`;

export const compile = (text: string, scope = SCOPE) => compileQuery({ file: 'query', text }, scope, { display: true });

export async function modelsOf(files: Record<string, string>, { onSpark = [] as string[], scope = SCOPE } = {}) {
  const sources = Object.entries(files).map(([name, text]) => ({ file: `models/${name}.sql`, text }));
  const mistakes = new Mistakes();
  const scripts = await readScripts(
    sources,
    scope.tables.map(({ name }) => name),
    scope,
    mistakes,
  );
  const { models, notices } = compileModels(scripts, {
    sources: scope.tables,
    onSpark: ({ id }) => onSpark.includes(id),
  });
  mistakes.raise();
  // Most tests have one statement to a model.
  return { models: models.map((model) => ({ ...model, ...model.statements.at(-1)?.write })), notices };
}

/** Each row as JSON, for the day 20250223. */
export function rowsOf(query: CompiledQuery | undefined): Promise<string[]> {
  return withDuckDb({ scratch: tmpdir(), timezone: 'UTC' }, async (connection) => {
    await connection.run(TABLES);
    const rows: string[] = [];
    const { batches } = readRows(connection, query as CompiledQuery, { bizdate: '20250223', timezone: 'UTC' });
    for await (const batch of batches) rows.push(...batch.map(toJson));
    return rows;
  });
}

export const run = async (text: string, scope = SCOPE) => rowsOf(await compile(text, scope));
