// This needs the compiler, so the Lambda is given its results and does not import it.
import { compileQuery } from '../sql/compiler.js';
import type { CompiledQuery, SqlScope } from '../sql/schema.js';
import { quotedTable, withVersions } from '../sql/schema.js';

/** Gives a table's rows exactly as `daybook query` prints them. */
export function displayQuery(scope: SqlScope, table: string): Promise<CompiledQuery> {
  const source = { file: table, text: `SELECT * FROM ${quotedTable({ name: table })}` };
  const tables = scope.tables.filter(({ name }) => name === table).map(withVersions);
  return compileQuery(source, { ...scope, tables, views: [], functions: { sql: [], modules: [] } }, { display: true });
}
