// Resolves a subquery that stands in an expression: a scalar one, EXISTS or IN. It may name columns of the query around
// it.
import { itemAt, uniqueBy, zip } from '../../base/lists.js';
import { unify } from '../casts/coerce.js';
import { invalid, unsupported } from '../faults.js';
import { aggregate, sql, typed } from '../ir/build.js';
import { type ColumnExpr, type Expr, node } from '../ir/expr.js';
import { fieldsOf } from '../ir/nested.js';
import { expressionsOf, mapInputs, type Names, type Plan } from '../ir/plan.js';
import type * as ast from '../parse/ast.js';
import { BIGINT, BOOLEAN, type DataType } from '../types/data-type.js';
import { columnNames, conjuncts, filtered } from './inlining.js';
import { stepsOf } from './memberships.js';
import type { Scope } from './scope.js';

/**
 * The "count bug". Spark turns a correlated aggregate into a GROUP BY and a join, so over no rows it gives no row
 * at all, where standard SQL gives one:
 *
 *   EXISTS (SELECT count(*) FROM orders WHERE buyer = uid)   →   false for a user with no orders
 *
 * Spark corrects this only for the top aggregate of a scalar subquery, which `sparesTop` stands for.
 */
function withoutEmptyTotals(plan: Plan, outer: Set<string>, sparesTop: boolean, names: Names): Plan {
  const spares = sparesTop && plan.kind !== 'aggregate' && plan.kind !== 'distinct';
  const step = mapInputs(plan, (input) => withoutEmptyTotals(input, outer, spares, names));
  if (step.kind !== 'aggregate' || step.keys.length > 0 || sparesTop) return step;
  const correlated = stepsOf(step.input)
    .flatMap(expressionsOf)
    .flatMap(conjuncts)
    .map((expr) => columnNames([expr]))
    .filter((named) => named.some((name) => outer.has(name)));
  if (correlated.length === 0) return step;
  if (correlated.flat().every((name) => outer.has(name))) {
    throw unsupported('an aggregate in a subquery whose conditions name only the outer query');
  }
  const rows = names.item('rows', aggregate('count', BIGINT, []));
  return filtered({ ...step, items: [...step.items, rows] }, [typed(BOOLEAN, sql`${rows.column} > 0`)]);
}

/** An IN is left as it is written, with one column or several, for memberships.ts to settle. */
export function resolveSubquery(
  { form, query, values }: ast.Subquery,
  scope: Scope,
  resolve: (expression: ast.Expression, scope: Scope) => Expr,
): Expr {
  const { env } = scope;
  const used: ColumnExpr[] = [];
  const resolved = env.resolveQuery(query, { ...env, outer: { scope, used } });
  const outer = new Set(columnNames(used));
  const plan = outer.size > 0 ? withoutEmptyTotals(resolved.plan, outer, form === 'scalar', env.names) : resolved.plan;
  const columns = resolved.fields.map(({ column }) => column);
  const subquery = (type: DataType, inner: Plan, sought: Expr[] = []): Expr =>
    node({ kind: 'subquery', form, plan: inner, id: env.names.next() }, type, [
      ...sought,
      ...uniqueBy(used, ({ name }) => name),
    ]);
  const selecting = (selected: Expr[]): Plan => ({
    kind: 'project',
    input: plan,
    items: selected.map((value) => env.names.item('value', value)),
  });

  if (form === 'exists') return subquery(BOOLEAN, plan);
  let sought = values.map((value) => resolve(value, scope));
  if (sought.some(({ free }) => free.length > 0)) throw unsupported("a lambda's parameter before IN and a subquery");
  if (sought.length === 1 && columns.length > 1 && sought[0]?.type.kind === 'struct') {
    sought = fieldsOf(sought[0]).map(([, field]) => field);
  }
  const wanted = Math.max(sought.length, 1);
  if (columns.length !== wanted) throw invalid(`this subquery must select ${wanted}, not ${columns.length} columns.`);
  if (form === 'scalar') return subquery(itemAt(columns, 0).type, selecting(columns));

  const pairs = zip(sought, columns).map((pair) => unify('the two sides of IN', pair));
  const side = (at: number): Expr[] => pairs.map((pair) => itemAt(pair, at));
  return subquery(BOOLEAN, selecting(side(1)), side(0));
}
