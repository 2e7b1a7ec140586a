// Compiles one statement that changes rows, for both engines.
import { createHash } from 'node:crypto';
import { sameName, uniqueBy, zip } from '../../base/lists.js';
import { lineageOf } from '../analyse/lineage.js';
import { knownValue, readsOf } from '../analyse/partitions.js';
import type {
  ColumnRef,
  CompiledStatement,
  PartitionFilter,
  PartitionSpec,
  TableRead,
  TableSchema,
} from '../compiled.js';
import { attempt, invalid, located } from '../faults.js';
import { finishQuery } from '../finish-query.js';
import type { Expr } from '../ir/expr.js';
import { expressionsOf, type Plan, stepsOf } from '../ir/plan.js';
import type { ColumnDefinition } from '../parse/create-table.js';
import { isName, nameOf, spells, type Token, textOf } from '../parse/lexer.js';
import type { Insert, RowChange } from '../parse/writes.js';
import { allColumns, keyName } from '../partitioning.js';
import type { ResolvedScript } from '../resolve/script.js';
import { ASSIGNMENT_POLICY, OVERWRITE_MODE } from '../resolve/settings.js';
import { BIGINT, INT } from '../types/data-type.js';
import { matchColumns, storeAs } from './assignment.js';
import type { Change } from './drafts.js';
import { lowerRowChange, ROW_NUMBER } from './lower-merge.js';
import { filterOfClause, filterOfDelete, specOfFilter, staticPartition } from './partition-clauses.js';
import type { Schemas } from './schemas.js';
import { type Reference, sparkText } from './spark-text.js';
import { formatOf, type Shape, typedColumns } from './table-shape.js';

export interface ChangeContext {
  schemas: Schemas;
  timezone: string;
  duckdbOnly: ReadonlySet<string>;
  /** The project's Spark properties. */
  settings: Record<string, string>;
  onSpark: boolean;
}

export interface CompiledChange extends Pick<CompiledStatement, 'drops' | 'write'> {
  change: Change;
  reads: TableRead[];
  /** What is known of the partitions that get rows. */
  fills?: PartitionSpec;
  /** What is known of the partitions that lose rows. */
  empties: PartitionSpec[];
  /** A hash of the statement's text. A statement without a query has none. */
  hash?: string;
  /** For each table that it reads, the types of the columns that it uses. */
  readTypes: string[];
  lineage: Record<string, ColumnRef[]>;
  references: Reference[];
  /** Whether it draws random values, so that it gives other rows each time. */
  volatile: boolean;
}

export function hashOf(...facts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 16);
}

const spelled = (tokens: Token[]): string[][] => tokens.map(({ kind, value }) => [kind, value]);

function settingIn({ setup }: Change, project: Record<string, string>, key: string): string | undefined {
  const own = setup.flatMap(({ statement }) => (statement.kind === 'set' ? [[statement.key, statement.value]] : []));
  return [...Object.entries(project), ...own].findLast(([name]) => name?.toLowerCase() === key)?.[1]?.toLowerCase();
}

interface Writing {
  mode: NonNullable<CompiledStatement['write']>['mode'];
  partition: PartitionSpec;
  query: Token[];
  /** The columns that the engines are given. */
  columns: ColumnDefinition[];
  /** The query's value for each of them. */
  match(script: ResolvedScript): Expr[];
  /** The names of the query's columns, unless it gives them in the engines' order. */
  order(script: ResolvedScript | undefined): string[] | undefined;
  /** A query that reads the same tables with narrower filters. It is used only for partition pruning. */
  probe?: Token[];
}

function insertWriting(insert: Insert, shape: Shape, isCreate: boolean): Writing {
  const partition = staticPartition(shape, insert.table.name, insert.partition);
  const columns = [...shape.columns, ...shape.keys.filter((key) => !(keyName(key) in partition))];
  const names = columns.map(({ name }) => name);
  const declared = shape.order?.filter((name) => names.includes(name));
  // CREATE TABLE … AS may give a partition column anywhere.
  const byName = insert.byName || (isCreate && shape.keys.length > 0);
  const listed = insert.columns ?? (byName || declared?.join() === names.join() ? undefined : declared);
  const order = (script: ResolvedScript | undefined): string[] | undefined => {
    const given = byName ? script?.fields.map(({ name }) => name) : undefined;
    const isInOrder = !insert.byName && given?.join().toLowerCase() === names.join().toLowerCase();
    return listed ?? (isInOrder ? undefined : given);
  };
  return {
    mode: insert.overwrite ? 'overwrite' : 'append',
    partition,
    query: insert.query,
    columns,
    match: (script) => matchColumns({ ...insert, columns: order(script), byName: false }, names, script.fields),
    order,
  };
}

function rowWriting(change: RowChange, shape: Shape): Writing {
  const { query, changed } = lowerRowChange(change, shape);
  const values = [...shape.columns, ...shape.keys];
  const onlyAdds = change.clauses.every(({ action }) => action === 'insert');
  const { at } = change;
  const extra = [
    { at, name: 'daybook action', type: INT },
    { at, name: 'daybook row', type: BIGINT },
    ...shape.keys.map((key) => ({ ...key, name: `daybook old ${key.name}` })),
  ];
  return {
    mode: 'rewrite',
    partition: {},
    query,
    columns: [...values, ...extra],
    match: ({ fields }) => fields.map(({ column }) => column),
    order: () => undefined,
    probe: onlyAdds ? undefined : changed,
  };
}

/** Gives the partitions that a query reads. A table that is named but is not in the plan counts as read whole. */
function readsFor(
  script: ResolvedScript | undefined,
  values: Expr[] | undefined,
  references: Reference[],
): TableRead[] {
  const items = values ?? script?.fields.map(({ column }) => column) ?? [];
  const plan: Plan | undefined = script && {
    kind: 'project',
    input: script.plan,
    items: items.map((value) => script.names.item('c', value)),
  };
  const planned = plan && script ? readsOf(plan, script.tableNamed) : [];
  const named = references.flatMap(({ entry }) => ('schema' in entry ? entry.schema() : []));
  const others = uniqueBy(named, ({ name }) => name).filter(({ name }) => !planned.some(({ table }) => table === name));
  return [
    ...planned,
    ...others.map((table) => ({ table: table.name, filters: [{}], columns: allColumns(table).map(keyName) })),
  ];
}

/** Wraps a query so that it gives `columns` in their order, since Spark's driver matches columns by position. */
function inOrder(query: string, columns: ColumnDefinition[], order: string[]): string {
  const list = columns
    .map(({ name }) => order.findIndex((each) => sameName(each, name)))
    .map((at) => (at < 0 ? 'NULL' : `c${at}`));
  return `SELECT ${list.join(', ')} FROM (\n${query}\n) AS given(${order.map((_, at) => `c${at}`).join(', ')})`;
}

function compileWriting(change: Change, writing: Writing, shape: Shape, context: ChangeContext): CompiledChange {
  const { schemas, timezone, onSpark } = context;
  const { mode, partition, query, probe } = writing;
  const resolve = (tokens: Token[]): ResolvedScript | undefined =>
    onSpark ? attempt(() => schemas.resolve(change, tokens)) : schemas.resolve(change, tokens);
  const exact = resolve(query);
  const script = exact ?? attempt(() => schemas.resolve(change, query, true));
  const values = exact ? writing.match(exact) : script && attempt(() => writing.match(script));
  const text = sparkText(query, schemas.namespaceOf(change), exact?.references);

  const views = uniqueBy(
    text.references.flatMap(({ entry }) => ('view' in entry ? entry : [])),
    ({ id }) => id,
  );
  const tokens = [...query, ...views.flatMap(({ view }) => view.query)];
  const duckdbCall = tokens.find(
    (token, at) => isName(token) && spells(tokens[at + 1], '(') && context.duckdbOnly.has(nameOf(token).toLowerCase()),
  );
  if (duckdbCall && onSpark)
    throw invalid(`${duckdbCall.raw} is written in TypeScript, so Spark cannot run it.`, duckdbCall);

  const hiveCasts = settingIn(change, context.settings, ASSIGNMENT_POLICY) === 'legacy';
  const columns = typedColumns(writing.columns);
  const duckdb =
    exact && values && !onSpark
      ? located(change.statement.at, () => {
          const stored = zip(values, writing.columns).map(([value, column]) => storeAs(value, column, hiveCasts));
          return finishQuery(exact, stored, columns, timezone);
        })
      : undefined;
  const order = writing.order(script);
  const own = text.query.replace(`${ROW_NUMBER} AS \`daybook row\``, 'monotonically_increasing_id() AS `daybook row`');
  const settings = change.setup.flatMap((each) =>
    each.statement.kind === 'set' ? textOf(each.tokens.slice(0, -1)) : [],
  );
  const spark = { setup: [...settings, ...text.views], query: order ? inOrder(own, writing.columns, order) : own };

  // A view or CTE that is never used is not in the plan, and Spark is still given its tables.
  const whole = readsFor(script, values, text.references);
  if (mode === 'rewrite' && whole.some(({ table, byDay }) => byDay && table === change.table.id))
    throw invalid(`unknown column "dt" in ${change.table.name}, which has no partitions.`, change.statement.at);
  const probed = probe && exact && resolve(probe);
  const narrower = probed ? readsOf(probed.plan, probed.tableNamed) : [];
  const reads = whole.map((read) => ({
    ...read,
    filters: narrower.find(({ table }) => table === read.table)?.filters ?? read.filters,
  }));
  const tables = new Map(
    text.references.flatMap(({ entry }): [string, TableSchema][] =>
      'schema' in entry ? [[entry.id, entry.schema()]] : [],
    ),
  );

  const fills = { ...partition };
  for (const [at, column] of writing.columns.entries()) {
    const [value, isKey] = [values?.[at], shape.keys.includes(column)];
    const known = isKey && script && value?.type.kind === column.type.kind ? knownValue(script.plan, value) : undefined;
    if (known && mode !== 'rewrite') fills[keyName(column)] = known;
  }
  const origins = script && values ? lineageOf(script.plan, values) : [];
  const isPlain =
    mode === 'overwrite' && ['{}', '{"dt":"${bizdate}"}'].includes(JSON.stringify(partition).replace(/\s/g, ''));
  const stored = views.filter(({ temporary }) => !temporary).map(({ view }) => [view.columns, spelled(view.query)]);
  return {
    change,
    drops: [],
    empties: [],
    reads,
    fills,
    write: {
      mode,
      partition,
      ...(hiveCasts && { hiveCasts }),
      ...(duckdb && { duckdb }),
      ...(!duckdbCall && { spark }),
    },
    // Format 1 days hold this hash, so for the statements of that time its recipe must stay as it is.
    hash: hashOf(
      spelled([...change.setup.flatMap((each) => each.tokens), ...query]),
      columns.map(({ name, type }) => [name, type]),
      [order, timezone, duckdb?.scripts?.flatMap(({ module }) => module?.code ?? []) ?? []],
      ...(isPlain ? [] : [mode, partition]),
      ...stored,
    ),
    readTypes: reads.map((read) => {
      const table = tables.get(read.table);
      return (table ? allColumns(table) : [])
        .flatMap((column) => (read.columns.includes(keyName(column)) ? column.type : []))
        .join();
    }),
    lineage: Object.fromEntries(
      writing.columns
        .slice(0, shape.columns.length + shape.keys.length)
        .map(({ name }, at) => [name, origins[at] ?? []]),
    ),
    references: text.references,
    volatile:
      script !== undefined &&
      stepsOf(script.plan)
        .flatMap(expressionsOf)
        .some((each) => each.volatile),
  };
}

function dropping(change: Change, drops: PartitionFilter[]): CompiledChange {
  const nothing = { reads: [], readTypes: [], lineage: {}, references: [], volatile: false };
  return { change, drops, empties: drops.map(specOfFilter), ...nothing };
}

/** Refuses a CREATE TABLE … AS whose columns differ from those that the table is declared with elsewhere. */
function requireOwnNames(change: Change, insert: Insert, shape: Shape, { schemas }: ChangeContext): void {
  const listed = (columns: { name: string }[]): string =>
    columns
      .map(keyName)
      .filter((name) => !shape.keys.some((key) => sameName(key.name, name)))
      .join(', ');
  const fields = attempt(() => schemas.resolve(change, insert.query))?.fields;
  if (!fields || listed(fields) === listed(shape.columns)) return;
  const both = `(${listed(fields)}) here, and (${listed(shape.columns)}) elsewhere`;
  throw invalid(
    `${change.table.name} is ${both}. Give it one order of columns, or drop it at the end of each script.`,
    insert.at,
  );
}

export function compileChange(change: Change, context: ChangeContext): CompiledChange {
  const { statement, table, written } = change;
  const { shape } = context.schemas.of(table);
  const open = statement.kind === 'dropPartitions' && statement.specs.flat().find(({ value }) => value === undefined);
  if (open) throw invalid(`give a value for ${open.name}.`, open.at);
  if (statement.kind === 'dropPartitions')
    return dropping(
      change,
      statement.specs.map((clause) => filterOfClause(shape, table.name, clause)),
    );
  // Hive's own tables take a primary key as a hint. Paimon's, Hudi's and MaxCompute's replace the row that has it.
  const keyed = table.creates.find(
    (each) =>
      (each.statement.primaryKey && formatOf(each.statement) !== 'orc') ||
      /primary.?key/.test(Object.keys(each.statement.properties).join()),
  );
  if (keyed && statement.kind === 'insert' && !statement.overwrite)
    throw invalid(`${table.name} has a primary key, which is not kept unique here. Write a MERGE.`, statement.at);
  if (statement.kind === 'rowChange') {
    const filter = filterOfDelete(shape, statement);
    if (!filter) return compileWriting(change, rowWriting(statement, shape), shape, context);
    return { ...dropping(change, [filter]), hash: hashOf(filter) };
  }

  const isCreate = written.kind === 'createTable';
  if (shape.hidden && statement.overwrite && !isCreate)
    throw invalid(
      `${table.name} is partitioned by a transform, so what this would replace cannot be told. Write a DELETE and an INSERT INTO.`,
      statement.at,
    );
  if (isCreate && written.columns.length === 0) requireOwnNames(change, statement, shape, context);
  const compiled = compileWriting(change, insertWriting(statement, shape, isCreate), shape, context);
  const { partition = {} } = compiled.write ?? {};
  const isStatic =
    settingIn(change, context.settings, OVERWRITE_MODE) === 'static' &&
    Object.keys(partition).length < shape.keys.length;
  if (!statement.overwrite || !isStatic) return compiled;
  const { drops, empties } = dropping(change, [filterOfClause(shape, table.name, statement.partition)]);
  return { ...compiled, drops, empties };
}
