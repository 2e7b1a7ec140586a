// Compiles one Spark SQL query to one DuckDB SELECT. This is the shortest path through the compiler's stages:
//
//   parse/     text to tokens, and tokens to a syntax tree
//   resolve/   the tree to a typed relational plan (ir/), with names bound and implicit casts made explicit
//   rewrite/   the plan to an equal one that DuckDB can run, and run quickly
//   emit/      the plan to DuckDB's SQL
import { cast } from './casts/cast.js';
import { typedColumn } from './columns.js';
import type { CompiledQuery, SqlFile, SqlScope } from './compiled.js';
import { invalid, located } from './faults.js';
import { finishQuery } from './finish-query.js';
import { splitStatements } from './parse/script.js';
import { parseStatements, type Statement } from './parse/statements.js';
import { type Namespace, storedIn, viewEntry } from './resolve/namespace.js';
import { resolveScript } from './resolve/script.js';
import { displayType } from './types/display.js';
import { loadUserFunctions } from './udfs/user-functions.js';

const READING: Statement['kind'][] = ['query', 'set', 'use', 'session', 'dropView'];

function namespaceAfter(statements: Statement[], scope: SqlScope): Namespace {
  const namespace: Namespace = { stored: storedIn(scope), local: [] };
  for (const statement of statements) {
    if (statement.kind === 'use') namespace.using = statement.database;
    if (statement.kind !== 'view' && statement.kind !== 'dropView') continue;
    const { name } = statement.table;
    namespace.local = namespace.local.filter((entry) => entry.name !== name);
    if (statement.kind === 'view')
      namespace.local.push(
        viewEntry({ name, columns: statement.columns, query: statement.query, using: namespace.using }, true),
      );
  }
  return namespace;
}

/**
 * Compiles one query, which SET, USE and temporary view statements may precede. With `display`, the SQL gives dates,
 * timestamps and intervals as text, for runtime/rows.ts to read.
 */
export async function compileQuery(
  source: SqlFile,
  scope: SqlScope,
  { display = false }: { display?: boolean } = {},
): Promise<CompiledQuery> {
  const { functions, expand } = await loadUserFunctions(scope);
  const statements = splitStatements(source, scope.variables).map(expand).flatMap(parseStatements);
  const writer = statements.find((each) => !READING.includes(each.kind) && !(each.kind === 'view' && each.temporary));
  if (writer) throw invalid('a query only reads. To write a table, add a file to models/.', writer.at);
  const last = statements.pop();
  if (last?.kind !== 'query') throw invalid('give a query, such as SELECT 1.', last?.at ?? { source, offset: 0 });
  const earlier = statements.find(({ kind }) => kind === 'query');
  if (earlier) throw invalid('give one query at a time.', last.at);

  const [namespace, settings] = [namespaceAfter(statements, scope), statements.filter((each) => each.kind === 'set')];
  return located(last.at, () => {
    const script = resolveScript(last.query, { namespace, settings, functions, timezone: scope.timezone });
    const fields = script.fields.filter(({ hidden }) => !hidden);
    const values = fields.map(({ column }) => (display ? cast(column, displayType(column.type)) : column));
    const columns = fields.map(({ name, column }) => typedColumn(name, column.type));
    return finishQuery(script, values, columns, scope.timezone);
  });
}
