// This needs the compiler, so the Lambda is given its results and does not import it.
import { compileQuery } from '../sql/compile-query.js';
import type { CompiledQuery, SqlScope } from '../sql/compiled.js';
import { quotedTable } from '../sql/spark-quote.js';
import { asServed } from './reading.js';

/** Gives a table's rows exactly as `daybook query` prints them. */
export function displayQuery(scope: SqlScope, table: string): Promise<CompiledQuery> {
  const source = { file: table, text: `SELECT * FROM ${quotedTable({ name: table })}` };
  const tables = scope.tables.filter(({ name }) => name === table).map(asServed);
  return compileQuery(source, { ...scope, tables, views: [], functions: { sql: [], modules: [] } }, { display: true });
}
