// What the name of a table or view means at one statement.

import { bareName, groupBy } from '../../base/lists.js';
import type { SqlScope, TableSchema, ViewDefinition } from '../compiled.js';
import { invalid } from '../faults.js';
import type { TableRef } from '../parse/table-name.js';

export interface Named {
  /** Unique in the project: the bare name, or `database.name` where that is shared. */
  id: string;
  name: string;
  database?: string;
}

export type Entry = Named & ({ schema(): TableSchema } | { view: ViewDefinition; temporary?: boolean });

export interface Namespace {
  /** The project's tables and stored views, by their name without the database. */
  stored: ReadonlyMap<string, Entry[]>;
  /** The script's own temporary views and scratch tables. */
  local: Entry[];
  /** The database that USE has chosen. */
  using?: string;
}

/**
 * Picks the table or view that a statement means from those with the same name. The database matters only where there
 * is a choice, and one that has no database of its own matches any.
 */
export function choose<T extends Pick<Named, 'database'>>(alike: T[], ref: TableRef, using?: string): T | undefined {
  const wanted = ref.database ?? using ?? 'default';
  const chosen =
    alike.find(({ database = 'default' }) => database === wanted) ?? alike.find(({ database }) => !database);
  if (chosen || alike.length < 2) return chosen ?? alike[0];
  if (ref.database) return undefined;
  const choices = alike.map(({ database }) => `${database}.${ref.name}`).join(' or ');
  throw invalid(`"${ref.name}" is ambiguous: it could be ${choices}.`, ref.at);
}

export function lookUp({ stored, local, using }: Namespace, ref: TableRef): Entry | undefined {
  const own = local.filter(({ name }) => name === ref.name);
  const view = own.find((entry) => 'view' in entry && entry.temporary);
  if (view && (ref.database ?? 'global_temp') === 'global_temp') return view;
  return choose([...own.filter((entry) => entry !== view), ...(stored.get(ref.name) ?? [])], ref, using);
}

/** Where the names in a view's query are looked up. A stored view knows nothing of the script that uses it. */
export function namespaceOfView(around: Namespace, entry: Extract<Entry, { view: unknown }>): Namespace {
  return { ...around, local: around.local.includes(entry) ? around.local : [], using: entry.view.using };
}

/** Makes a view's entry. Its id is never a table's, since a temporary view may hide the table that it reads. */
export function viewEntry(view: ViewDefinition, temporary = false): Entry {
  const { name, database } = view;
  return { id: temporary ? `${name} view` : `${database ?? 'default'}.${name} view`, name, database, view, temporary };
}

export function tableEntry(table: TableSchema): Entry {
  return { id: table.name, name: bareName(table.name), database: table.database, schema: () => table };
}

export function storedIn({ tables, views = [] }: Pick<SqlScope, 'tables' | 'views'>): Namespace['stored'] {
  return groupBy([...tables.map(tableEntry), ...views.map((view) => viewEntry(view))], ({ name }) => name);
}
