// What names mean at one place in a query.

import { itemAt, sameName, uniqueBy } from '../../base/lists.js';
import { suggest } from '../../base/suggest.js';
import { cast } from '../casts/cast.js';
import type { TableSchema } from '../compiled.js';
import { invalid } from '../faults.js';
import type { Definition } from '../functions/definition.js';
import { text } from '../ir/build.js';
import type { ColumnExpr, Expr } from '../ir/expr.js';
import { fieldAt, mapElements, valueAt } from '../ir/nested.js';
import type { Names, Plan } from '../ir/plan.js';
import type * as ast from '../parse/ast.js';
import { typeName } from '../types/data-type.js';
import type { Speller } from './spellings.js';

export interface Field {
  name: string;
  column: ColumnExpr;
  /** The alias or name of its table. */
  table?: string;
  /** Marks one side's copy of a USING key, which only a qualified name such as `b.id` reaches. */
  hidden?: boolean;
}

export interface Resolved {
  plan: Plan;
  fields: Field[];
}

export interface Catalog {
  /** The table or view of that name. A view's own names are looked up in the catalog that comes with it. */
  find(name: ast.TableName): { table: TableSchema } | { view: ast.NamedQuery; catalog: Catalog } | undefined;
  /** The known names of tables and views, for "Did you mean" suggestions. */
  names: string[];
  functions: ReadonlyMap<string, Definition>;
}

/** A CTE or view, which is resolved anew for each use, in the surroundings of its definition. */
export interface View {
  definition: ast.NamedQuery;
  env: Env;
  uses: number;
}

export interface Env {
  catalog: Catalog;
  names: Names;
  timezone: string;
  views: ReadonlyMap<string, View>;
  /** The catalog's views that the query has used so far. */
  opened: Map<ast.NamedQuery, View>;
  /** The query around a subquery, and the columns of it that the subquery has named. */
  outer?: { scope: Scope; used: ColumnExpr[] };
  /** Set for a model that runs on Spark. An expression that cannot be resolved then gets a stand-in, not an error. */
  lenient: boolean;
  resolveQuery(query: ast.Query, env: Env): Resolved;
}

export interface Scope {
  env: Env;
  fields: Field[];
  /** The parameters of the enclosing lambdas, by their names in lower case. */
  variables?: ReadonlyMap<string, Expr>;
  /** Select items that a name may mean when no column has it. */
  aliases?: { name: string; value: Expr }[];
  windows?: ReadonlyMap<string, ast.WindowSpec>;
  /** Is called first for each expression outside an aggregate's arguments. If it gives a value, that value is used. */
  intercept?: (expression: ast.Expression) => Expr | undefined;
  /** In a SELECT with GROUP BY, settles which expressions are the same key. */
  spell?: Speller;
  /** In HAVING, makes a column of an aggregate or a selected value, so that a subquery can name it. */
  share?: (value: Expr) => ColumnExpr;
}

export function fieldOf(value: Expr, name: string): Expr {
  const { type } = value;
  if (type.kind === 'map') return valueAt(value, cast(text(name), type.key));
  if (type.kind === 'array' && type.element.kind === 'struct') return mapElements(value, (item) => fieldOf(item, name));
  if (type.kind !== 'struct') throw invalid(`cannot take the field "${name}" of ${typeName(type)}.`);
  const names = type.fields.map((field) => field.name);
  const [index, another] = names.flatMap((each, at) => (sameName(each, name) ? at : []));
  if (index === undefined) throw invalid(`unknown field "${name}" in ${typeName(type)}.${suggest(name, names)}`);
  if (another !== undefined) throw invalid(`the field "${name}" is ambiguous in ${typeName(type)}.`);
  return fieldAt(value, index);
}

export function fieldsOfTable(fields: Field[], table: string): Field[] {
  return fields.filter((field) => field.table !== undefined && sameName(field.table, table));
}

/** The column that a dotted name starts with, and how many of its parts that took. */
function findField(fields: Field[], parts: string[]): { field: Field; length: number } | undefined {
  // table.column, then column.field, then database.table.column
  for (const length of [2, 1, 3].filter((count) => count <= parts.length)) {
    const within =
      length > 1 ? fieldsOfTable(fields, itemAt(parts, length - 2)) : fields.filter((each) => !each.hidden);
    const named = within.filter(({ name }) => sameName(name, itemAt(parts, length - 1)));
    const [field, ...others] = uniqueBy(named, ({ column }) => column.name);
    if (!field) continue;
    if (others.length === 0) return { field, length };
    const choices = [field, ...others].map(({ table, name }) => (table ? `${table}.${name}` : name));
    throw invalid(`"${parts.join('.')}" is ambiguous: it could be ${choices.join(' or ')}.`);
  }
  return undefined;
}

function findColumn(fields: Field[], parts: string[]): Expr | undefined {
  const found = findField(fields, parts);
  return found && parts.slice(found.length).reduce<Expr>(fieldOf, found.field.column);
}

export function findAlias(aliases: Scope['aliases'], parts: string[]): Expr | undefined {
  const named = aliases?.filter(({ name }) => sameName(name, itemAt(parts, 0))) ?? [];
  const [alias, another] = uniqueBy(named, ({ value }) => value.key);
  if (another) throw invalid(`"${another.name}" is ambiguous: more than one selected column has that name.`);
  if (!alias || (parts.length > 1 && !['struct', 'map', 'array'].includes(alias.value.type.kind))) return undefined;
  return parts.slice(1).reduce(fieldOf, alias.value);
}

export function sharedWithSubquery(
  { scope, used }: NonNullable<Env['outer']>,
  value: Expr | undefined,
): Expr | undefined {
  const column = value && scope.share?.(value);
  if (column) used.push(column);
  return column;
}

function findOuter({ outer }: Env, parts: string[]): Expr | undefined {
  if (!outer) return undefined;
  const found = findField(outer.scope.fields, parts);
  if (!found) return outer.scope.share && sharedWithSubquery(outer, findAlias(outer.scope.aliases, parts));
  outer.used.push(found.field.column);
  return findColumn([found.field], parts);
}

export function findName(scope: Scope, parts: string[]): Expr | undefined {
  const variable = scope.variables?.get(itemAt(parts, 0).toLowerCase());
  if (variable) return parts.slice(1).reduce(fieldOf, variable);
  return findColumn(scope.fields, parts) ?? findAlias(scope.aliases, parts) ?? findOuter(scope.env, parts);
}

export function unknownColumn({ fields, aliases = [] }: Scope, parts: string[]): Error {
  const qualified = parts.length > 1 ? fieldsOfTable(fields, itemAt(parts, -2)) : [];
  const searched = qualified.length > 0 ? qualified : fields;
  const tables = [...new Set(searched.flatMap(({ table }) => table ?? []))];
  const where = tables.length > 0 ? ` in ${tables.join(' or ')}` : '';
  const written = qualified.length > 0 ? itemAt(parts, -1) : parts.join('.');
  const hint = suggest(
    written,
    [...searched, ...aliases].map(({ name }) => name),
  );
  return invalid(`unknown column "${written}"${where}.${hint}`);
}

/** The fields under a new table name, and under new names if `names` are given. */
export function renamed(fields: Field[], table: string, names?: string[]): Field[] {
  const shown = fields.filter((field) => !field.hidden);
  if (names && names.length !== shown.length) {
    throw invalid(`${table} is given ${names.length} column names for ${shown.length} columns.`);
  }
  return shown.map(({ name, column }, at) => ({ name: names?.[at] ?? name, column, table }));
}
