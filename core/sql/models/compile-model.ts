import { createHash } from 'node:crypto';
import { suggest } from '../../text/suggest.js';
import { readsOf } from '../analyse/days.js';
import { lineageOf } from '../analyse/lineage.js';
import { typedColumn } from '../columns.js';
import type { CompiledModel, TableRead } from '../compiled.js';
import { attempt, invalid, located } from '../faults.js';
import { finishQuery } from '../finish-query.js';
import { itemAt, zip } from '../lists.js';
import { nodesOf } from '../parse/ast.js';
import { isName, nameOf, spells, type Token, textOf } from '../parse/lexer.js';
import { type ColumnDefinition, type Insert, parseQuery } from '../parse/statements.js';
import type { Catalog } from '../resolve/scope.js';
import { type ResolvedScript, resolveScript } from '../resolve/script.js';
import { STRING } from '../types/data-type.js';
import { isDynamic, matchColumns, storeAs } from './assignment.js';
import { checkColumns, isDt, type ModelFile } from './model-file.js';
import { sparkText, tableReferences } from './spark-text.js';

export interface ModelContext {
  catalog: Catalog;
  timezone: string;
  duckdbOnly: ReadonlySet<string>;
  onSpark: boolean;
}

function queriesOf({ setup }: ModelFile, insert: Insert): Token[][] {
  return [...setup.flatMap(({ statement }) => (statement.kind === 'view' ? [statement.query] : [])), insert.query];
}

/** For a model that could not be resolved: every day of each table that it names. */
function namedTables(model: ModelFile, insert: Insert, { tableNames }: Catalog): TableRead[] {
  const queries = queriesOf(model, insert);
  const local = new Set([
    ...model.setup.flatMap(({ statement }) => (statement.kind === 'view' ? statement.name : [])),
    ...[...nodesOf(queries.map((query) => attempt(() => parseQuery(query))))].flatMap((node) =>
      node.kind === 'with' ? node.definitions.map(({ name }) => name.toLowerCase()) : [],
    ),
  ]);
  const tables = new Set<string>();
  for (const token of queries
    .flatMap((query) => tableReferences(query, tableNames))
    .map((tokens) => itemAt(tokens, -1))) {
    const name = nameOf(token).toLowerCase();
    if (tableNames.includes(name)) tables.add(name);
    else if (!local.has(name)) throw invalid(`unknown table "${name}".${suggest(name, tableNames)}`, token);
  }
  return [...tables].map((table) => ({ table, days: [{}] }));
}

function inferredColumns({ at }: Insert, script: ResolvedScript | undefined, dynamic: boolean): ColumnDefinition[] {
  if (!script)
    throw invalid("list this table's columns in a CREATE TABLE: only Spark could tell them from the query.", at);
  const columns = script.fields
    .slice(0, dynamic ? -1 : undefined)
    .map(({ name, column }) => ({ at, name, type: column.type }));
  if (columns.some(isDt))
    throw invalid('the query gives dt. Leave it out, or select it last and write PARTITION (dt).', at);
  if (columns.length === 0) throw invalid('a table needs a column besides dt.', at);
  checkColumns(columns);
  return columns;
}

function hashOf(...facts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 16);
}

export function compileModel(model: ModelFile, insert: Insert, context: ModelContext): CompiledModel {
  const { catalog, timezone, onSpark } = context;
  const tokens = [...model.setup.flatMap((each) => each.tokens), ...insert.query];
  const duckdbCall = tokens.find(
    (token, at) => isName(token) && spells(tokens[at + 1], '(') && context.duckdbOnly.has(nameOf(token).toLowerCase()),
  );
  if (duckdbCall && onSpark)
    throw invalid(`${duckdbCall.raw} is written in TypeScript, so Spark cannot run it.`, duckdbCall);

  const statements = model.setup.map(({ statement }) => statement);
  const resolve = (lenient: boolean) => resolveScript(statements, insert.query, { catalog, timezone, lenient });
  const exact = onSpark ? attempt(() => resolve(false)) : resolve(false);
  const script = exact ?? attempt(() => resolve(true));
  const dynamicPartition = isDynamic(model, insert, script?.fields);
  const own = model.columns ?? inferredColumns(insert, exact, dynamicPartition);
  const written = dynamicPartition ? [...own, { at: insert.at, name: 'dt', type: STRING }] : own;
  const match = ({ fields }: ResolvedScript) =>
    matchColumns(
      insert,
      written.map(({ name }) => name),
      fields,
    );
  const values = exact ? match(exact) : script && attempt(() => match(script));
  const columns = written.map(({ name, type, comment }: ColumnDefinition) => typedColumn(name, type, comment));

  const duckdb =
    exact && values && !onSpark
      ? located(insert.at, () =>
          finishQuery(
            exact,
            zip(values, written).map((pair) => storeAs(...pair)),
            columns,
            timezone,
          ),
        )
      : undefined;
  const spark = {
    setup: model.setup.map(({ statement, tokens: all }) =>
      statement.kind === 'view' ? sparkText(all, statement.query, catalog.tableNames) : textOf(all.slice(0, -1)),
    ),
    query: sparkText(insert.query, insert.query, catalog.tableNames),
  };
  // Spark's driver matches columns by position, so another order is spelled out for it.
  const order = insert.columns ?? (insert.byName ? script?.fields.map(({ name }) => name) : undefined);
  if (order) {
    const given = (name: string) => order.findIndex((each) => each.toLowerCase() === name.toLowerCase());
    const list = written.map(({ name }) => (given(name) < 0 ? 'NULL' : `c${given(name)}`));
    spark.query = `SELECT ${list.join(', ')} FROM (\n${spark.query}\n) AS given(${order.map((_, at) => `c${at}`).join(', ')})`;
  }
  const origins = script && values ? lineageOf(script.plan, values) : [];
  return {
    name: model.table,
    ...(model.create?.comment !== undefined && { comment: model.create.comment }),
    columns: columns.slice(0, own.length),
    file: model.source.file,
    text: model.source.text,
    hash: hashOf(
      tokens.map(({ kind, value }) => [kind, value]),
      columns.map(({ name, type }) => [name, type]),
      [order, timezone, duckdb?.scripts?.flatMap(({ module }) => module?.code ?? []) ?? []],
    ),
    reads: script ? readsOf(script.plan) : namedTables(model, insert, catalog),
    dynamicPartition,
    ...(duckdb && { duckdb }),
    ...(!duckdbCall && { spark }),
    lineage: Object.fromEntries(own.map(({ name }, at) => [name, origins[at] ?? []])),
  };
}
