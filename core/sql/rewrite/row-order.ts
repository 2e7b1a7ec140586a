// Keeps the order of a sorted subquery for the aggregates that depend on it. On Spark, `collect_list` and `first` see
// such rows in order, and DuckDB's threads would mix them. So the rows are numbered as they are sorted:
//
//   SELECT collect_list(x) FROM (SELECT x FROM t ORDER BY at)
//     →   SELECT list(x ORDER BY position) FROM (SELECT x, row_number() OVER (ORDER BY at) AS position FROM t)
import { orderSql, sql, windowCall } from '../ir/build.js';
import { type ColumnExpr, type Expr, node } from '../ir/expr.js';
import { extend, mapExpressions, type Names, type Plan } from '../ir/plan.js';
import { BIGINT } from '../types/data-type.js';

const ORDER_SENSITIVE = ['list', 'first', 'last', 'any_value', 'string_agg'];

function numbered(plan: Plan, names: Names): { plan: Plan; position: ColumnExpr } | undefined {
  if (plan.kind === 'sort') {
    const item = names.item(
      'position',
      windowCall(BIGINT, sql`row_number() OVER (ORDER BY ${plan.keys.map(orderSql)})`),
    );
    return {
      plan: {
        ...plan,
        input: extend(plan.input, [item]),
        keys: [{ value: item.column, descending: false, nullsFirst: true }],
      },
      position: item.column,
    };
  }
  if (plan.kind !== 'project' && plan.kind !== 'extend' && plan.kind !== 'filter' && plan.kind !== 'limit')
    return undefined;
  const below = numbered(plan.input, names);
  if (!below || plan.kind !== 'project') return below && { ...below, plan: { ...plan, input: below.plan } };
  const item = names.item('position', below.position);
  return { plan: { ...plan, input: below.plan, items: [...plan.items, item] }, position: item.column };
}

export function keepRowOrder(plan: Plan, names: Names): Plan {
  const needsOrder = (call: Expr): boolean =>
    call.kind === 'aggregate' && !call.distinct && ORDER_SENSITIVE.includes(call.name);
  if (plan.kind !== 'aggregate' || !plan.items.some(({ value }) => needsOrder(value))) return plan;
  const input = numbered(plan.input, names);
  if (!input) return plan;
  return mapExpressions({ ...plan, input: input.plan }, (call) =>
    call.kind === 'aggregate' && needsOrder(call)
      ? node({ ...call, orderBy: input.position.name }, call.type, call.args)
      : call,
  );
}
