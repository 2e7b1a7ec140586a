import { cast } from './casts/cast.js';
import { typedColumn } from './columns.js';
import type { CompiledQuery, SqlFile, SqlScope } from './compiled.js';
import { invalid, located } from './faults.js';
import { finishQuery } from './finish-query.js';
import { splitStatements } from './parse/script.js';
import { parseStatement } from './parse/statements.js';
import { resolveScript } from './resolve/script.js';
import { displayType } from './types/display.js';
import { loadUserFunctions } from './udfs/user-functions.js';

/**
 * Compiles one query, which SET and temporary view statements may precede. With `display`, the SQL gives dates,
 * timestamps and intervals as text, for runtime/rows.ts to read.
 */
export async function compileQuery(
  source: SqlFile,
  scope: SqlScope,
  { display = false }: { display?: boolean } = {},
): Promise<CompiledQuery> {
  const { functions, expand } = await loadUserFunctions(scope.functions);
  const statements = splitStatements(source).map(expand).map(parseStatement);
  const writer = statements.find(({ kind }) => kind === 'insert' || kind === 'createTable' || kind === 'catalog');
  if (writer) throw invalid('a query only reads. To write a table, add a file to models/.', writer.at);
  const last = statements.pop();
  if (last?.kind !== 'query') throw invalid('give a query, such as SELECT 1.', last?.at ?? { source, offset: 0 });
  const earlier = statements.find(({ kind }) => kind === 'query');
  if (earlier) throw invalid('give one query at a time.', last.at);

  const tables = new Map(scope.tables.map((table) => [table.name, table]));
  const catalog = { table: (name: string) => tables.get(name), tableNames: [...tables.keys()], functions };
  return located(last.at, () => {
    const script = resolveScript(statements, last.query, { catalog, timezone: scope.timezone });
    const fields = script.fields.filter(({ hidden }) => !hidden);
    const values = fields.map(({ column }) => (display ? cast(column, displayType(column.type)) : column));
    const columns = fields.map(({ name, column }) => typedColumn(name, column.type));
    return finishQuery(script, values, columns, scope.timezone);
  });
}
