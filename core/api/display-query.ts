// This needs the compiler, so the Lambda is given its results and does not import it.
import { compileQuery } from '../sql/compile-query.js';
import type { CompiledQuery, SqlScope } from '../sql/compiled.js';

/** Gives a table's rows exactly as `daybook query` prints them. */
export function displayQuery(scope: SqlScope, table: string): Promise<CompiledQuery> {
  const source = { file: table, text: `SELECT * FROM \`${table}\`` };
  return compileQuery(source, { ...scope, functions: { sql: [], modules: [] } }, { display: true });
}
