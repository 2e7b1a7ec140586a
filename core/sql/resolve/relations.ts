// Resolves what a FROM clause names, such as a table, a view or a subquery.

import { itemAt, zip } from '../../base/lists.js';
import { suggest } from '../../base/suggest.js';
import { cast } from '../casts/cast.js';
import { unify } from '../casts/coerce.js';
import { invalid, located, unsupported } from '../faults.js';
import { constant } from '../ir/build.js';
import { findAll } from '../ir/expr.js';
import { fieldsOf } from '../ir/nested.js';
import { expressionsOf, extend, inputsOf, type Plan } from '../ir/plan.js';
import { outer } from '../operators/generators.js';
import type * as ast from '../parse/ast.js';
import { typeFromText } from '../parse/types.js';
import { allColumns } from '../partitioning.js';
import { BIGINT } from '../types/data-type.js';
import { widerTypeKeepingStrings } from '../types/widening.js';
import { requireGenerator } from './calls.js';
import { resolveArguments, resolveRowExpression } from './expressions.js';
import { resolveJoin } from './joins.js';
import { resolvePivot, resolveUnpivot } from './pivots.js';
import { type Env, type Resolved, renamed, type View } from './scope.js';
import { generate } from './select-list.js';

export const NO_TABLE: Resolved = { plan: { kind: 'unit' }, fields: [] };

const MAX_COPIES = 256;

function isVolatile(plan: Plan): boolean {
  const expressions = expressionsOf(plan);
  const inner = [...inputsOf(plan), ...findAll(expressions, 'subquery').map((subquery) => subquery.plan)];
  return expressions.some(({ volatile }) => volatile) || inner.some(isVolatile);
}

function resolveView(view: View): Resolved {
  const { name, columns, query } = view.definition;
  const { plan, fields } = view.env.resolveQuery(query, view.env);
  // Spark works such a CTE out once, and each copy here would draw its own values.
  if (++view.uses > 1 && isVolatile(plan)) throw unsupported(`a second use of ${name}, whose values are random,`);
  if (view.uses > MAX_COPIES)
    throw unsupported(`using ${name} more than ${MAX_COPIES} times, counting through other CTEs,`);
  return { plan, fields: renamed(fields, name, columns) };
}

function resolveTable(written: ast.TableName, env: Env): Resolved {
  const { parts } = written;
  const name = itemAt(parts, -1).toLowerCase();
  const cte = parts.length === 1 ? env.views.get(name) : undefined;
  if (cte) return resolveView(cte);
  const found = env.catalog.find(written);
  if (!found) {
    const hint = suggest(name, [...env.catalog.names, ...env.views.keys()]);
    throw invalid(`unknown table "${parts.join('.')}".${hint}`);
  }
  if ('view' in found) {
    const surroundings = { ...env, catalog: found.catalog, views: new Map(), outer: undefined };
    const view = env.opened.get(found.view) ?? { definition: found.view, env: surroundings, uses: 0 };
    env.opened.set(found.view, view);
    return resolveView(view);
  }
  const columns = allColumns(found.table).map((each) => ({
    name: each.name,
    column: env.names.column(each.name, typeFromText(each.type)),
  }));
  return { plan: { kind: 'scan', table: found.table.name, columns }, fields: renamed(columns, name) };
}

function resolveValues(written: ast.Expression[], env: Env): Resolved {
  const rows = written.map((row) => {
    const resolve = (value: ast.Expression) => resolveRowExpression('VALUES', value, { env, fields: [] });
    if (row.kind === 'struct') return row.items.map(({ value }) => resolve(value));
    const value = resolve(row);
    return value.type.kind === 'struct' ? fieldsOf(value).map(([, field]) => field) : [value];
  });
  const width = itemAt(rows, 0).length;
  const odd = rows.findIndex((row) => row.length !== width);
  if (odd >= 0)
    throw invalid(`this row has ${rows[odd]?.length} values, and the first has ${width}.`, written[odd]?.at);
  const byColumn = itemAt(rows, 0).map((_, at) =>
    unify(
      `the values in column ${at + 1}`,
      rows.map((row) => itemAt(row, at)),
      widerTypeKeepingStrings,
    ),
  );
  const fields = byColumn.map((values, at) => ({
    name: `col${at + 1}`,
    column: env.names.column('col', itemAt(values, 0).type),
  }));
  const unified = rows.map((_, row) => byColumn.map((values) => itemAt(values, row)));
  return { plan: { kind: 'values', columns: fields.map(({ column }) => column), rows: unified }, fields };
}

function resolveRange({ args }: ast.Call, env: Env): Resolved {
  if (args.length < 1 || args.length > 4) throw invalid('range takes an end, or a start, an end and a step.');
  const given = args.slice(0, 3).map((arg) => cast(resolveRowExpression('range', arg, { env, fields: [] }), BIGINT));
  const column = env.names.column('id', BIGINT);
  const bounds = given.length === 1 ? [constant(BIGINT, 0), ...given] : given;
  return { plan: { kind: 'range', column, bounds }, fields: [{ name: 'id', column }] };
}

function lateralView(view: Omit<ast.LateralView, 'kind'>, input: Resolved, env: Env): Resolved {
  const generated = requireGenerator(view.generator, { env, fields: input.fields }, resolveArguments);
  const { item, outputs } = generate(view.outer ? outer(generated) : generated, view.columns, env.names, view.at);
  const items = outputs.map(({ name, value }) => env.names.item(name, value));
  const added = zip(outputs, items).map(([{ name }, { column }]) => ({ name, column, table: view.alias }));
  return { plan: extend({ kind: 'unnest', input: input.plan, item }, items), fields: [...input.fields, ...added] };
}

function resolveUnlocated(relation: ast.Relation, env: Env): Resolved {
  switch (relation.kind) {
    case 'table':
      return resolveTable(relation, env);
    case 'derived':
      return env.resolveQuery(relation.query, env);
    case 'values':
      return resolveValues(relation.rows, env);
    case 'tableFunction': {
      const { at, call } = relation;
      if (call.name === 'range') return resolveRange(call, env);
      return lateralView({ at, generator: call, outer: false, alias: '', columns: [] }, NO_TABLE, env);
    }
    case 'aliased': {
      const { plan, fields } = resolveRelation(relation.input, env);
      return { plan, fields: renamed(fields, relation.alias, relation.columns) };
    }
    case 'lateralView':
      return lateralView(relation, relation.input ? resolveRelation(relation.input, env) : NO_TABLE, env);
    case 'join': {
      const left = resolveRelation(relation.left, env);
      const beside = { ...env, outer: { scope: { env, fields: left.fields }, used: [] } };
      return resolveJoin(relation, left, resolveRelation(relation.right, relation.lateral ? beside : env), env);
    }
    case 'pivot':
      return resolvePivot(relation, resolveRelation(relation.input, env), env);
    case 'unpivot':
      return resolveUnpivot(relation, resolveRelation(relation.input, env), env);
  }
}

export function resolveRelation(relation: ast.Relation, env: Env): Resolved {
  return located(relation.at, () => resolveUnlocated(relation, env));
}
