// Resolves a statement's query with the tables, views and settings that the script's earlier statements have made.

import { itemAt, sameName } from '../../base/lists.js';
import { lineageOf } from '../analyse/lineage.js';
import { readsOf, usedColumns } from '../analyse/partitions.js';
import type { TableSchema } from '../compiled.js';
import { attempt, invalid } from '../faults.js';
import type { Definition } from '../functions/definition.js';
import { findAll } from '../ir/expr.js';
import { expressionsOf, Names, stepsOf } from '../ir/plan.js';
import type { NamedQuery, TableName } from '../parse/ast.js';
import type { Token } from '../parse/lexer.js';
import { parseQuery, type Setting } from '../parse/statements.js';
import { refOf } from '../parse/table-name.js';
import { allColumns, asRead, DT, hasVersionsByDay, partitioningOf } from '../partitioning.js';
import { type Entry, lookUp, type Namespace, namespaceOfView } from './namespace.js';
import { resolveQuery } from './queries.js';
import type { Catalog, Env, Resolved } from './scope.js';
import { applySetting } from './settings.js';

export interface Surroundings {
  namespace: Namespace;
  settings: Setting[];
  functions: ReadonlyMap<string, Definition>;
  timezone: string;
  lenient?: boolean;
}

export interface ResolvedScript extends Resolved {
  names: Names;
  timezone: string;
  /** What each name of a table or view was found to mean, by its first token. */
  references: Map<Token, Entry>;
  tableNamed(id: string): TableSchema;
}

/** Resolves the query once. `versioned` picks the tables without partitions that are given a column `dt`. */
function resolveWith(
  query: Token[],
  around: Surroundings,
  versioned: (id: string) => boolean,
  met: Map<string, TableSchema>,
): ResolvedScript {
  const { namespace, settings, functions, lenient = false } = around;
  const references = new Map<Token, Entry>();
  const definitions = new Map<Entry, NamedQuery>();
  const catalogOf = (space: Namespace, within: Entry[]): Catalog => ({
    functions,
    get names() {
      return [...space.stored.keys(), ...space.local.map(({ name }) => name)];
    },
    find(written: TableName) {
      const entry = lookUp(space, refOf(written.parts, written));
      if (!entry) return undefined;
      references.set(written.at, entry);
      if ('schema' in entry) {
        const table = entry.schema();
        met.set(entry.id, table);
        return { table: asRead(table, { byDay: hasVersionsByDay(table) && versioned(entry.id) }) };
      }
      if (within.includes(entry)) throw invalid(`the view ${entry.name} reads itself.`, written.at);
      const { name, columns, query: tokens } = entry.view;
      const view = definitions.get(entry) ?? { at: itemAt(tokens, 0), name, columns, query: parseQuery(tokens) };
      definitions.set(entry, view);
      return { view, catalog: catalogOf(namespaceOfView(space, entry), [...within, entry]) };
    },
  });
  const zones = lenient ? [] : settings.flatMap((setting) => applySetting(setting) ?? []);
  const [names, timezone] = [new Names(), zones.at(-1) ?? around.timezone];
  const catalog = catalogOf(namespace, []);
  const env: Env = { catalog, names, timezone, views: new Map(), opened: new Map(), lenient, resolveQuery };
  const tableNamed = (id: string): TableSchema => met.get(id) as TableSchema;
  return { ...resolveQuery(parseQuery(query), env), names, timezone, references, tableNamed };
}

/** The tables without partitions whose `dt` the query uses. */
function versionsUsed({ plan, fields, tableNamed }: ResolvedScript): Set<string> {
  const used = new Set([...usedColumns(plan), ...fields.map(({ column }) => column.name)]);
  const scans = stepsOf(plan).filter((step) => step.kind === 'scan');
  const asked = scans.filter(
    ({ table, columns }) =>
      columns.length > allColumns(tableNamed(table)).length && used.has(itemAt(columns, -1).column.name),
  );
  return new Set(asked.map(({ table }) => table));
}

/**
 * Refuses a filter that compares a partition column with an undefined variable, such as `'$do_date'`. It would match
 * nothing, and the day would be empty.
 */
function refuseStrayVariables({ plan, tableNamed }: ResolvedScript): void {
  for (const test of findAll(stepsOf(plan).flatMap(expressionsOf), 'sql')) {
    const { stray } = test.traits;
    const key = (stray ? lineageOf(plan, [test]).flat() : []).find(({ table, column }) => {
      const schema = tableNamed(table);
      const keys = hasVersionsByDay(schema) ? [DT] : partitioningOf(schema).keys;
      return keys.some(({ name }) => sameName(name, column));
    });
    if (stray && key) throw strayVariable(stray, key.column);
  }
}

export function strayVariable(at: Token, key: string, written = at.value): Error {
  return invalid(
    `unknown variable ${written}, as a value of the partition column ${key}. Define it under "variables" in daybook.yaml.`,
    at,
  );
}

/**
 * Resolves a query. In Spark a table without partitions has no `dt`, but here a query may name one, to read each day's
 * version of the table. It is resolved that way if it fails without, or if it filters on that `dt`.
 */
export function resolveScript(query: Token[], around: Surroundings): ResolvedScript {
  const met = new Map<string, TableSchema>();
  let script: ResolvedScript | undefined;
  let fault: unknown;
  try {
    script = resolveWith(query, around, () => false, met);
  } catch (error) {
    fault = error;
  }
  if ([...met.values()].some(hasVersionsByDay)) {
    const isAboutDt = /unknown column "(\S*\.)?dt"|"dt"/i.test(String(fault));
    const withAll = (): ResolvedScript => resolveWith(query, around, () => true, met);
    const versioned = isAboutDt ? withAll() : attempt(withAll);
    const reads = versioned ? readsOf(versioned.plan, versioned.tableNamed) : [];
    if (versioned && (isAboutDt || reads.some(({ byDay, filters }) => byDay && filters.some(({ dt }) => dt)))) {
      const used = versionsUsed(versioned);
      script = resolveWith(query, around, (id) => used.has(id), met);
    }
  }
  if (!script) throw fault;
  refuseStrayVariables(script);
  return script;
}
