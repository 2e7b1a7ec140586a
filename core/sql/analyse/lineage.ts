// Column lineage: which stored columns each result is computed from.
//
//   SELECT price * qty AS amount FROM sales WHERE shop = 'a'   →   amount comes from sales.price and sales.qty
import { itemAt, uniqueBy } from '../../base/lists.js';
import type { ColumnRef } from '../compiled.js';
import { type Expr, findAll } from '../ir/expr.js';
import { expressionsOf, inputsOf, itemsOf, outputsOf, type Plan } from '../ir/plan.js';

/** For each value, the table columns that it is computed from. Those that only filter or join rows are left out. */
export function lineageOf(plan: Plan, values: Expr[]): ColumnRef[][] {
  const origins = new Map<string, ColumnRef[]>();
  const originsOf = (exprs: Expr[]): ColumnRef[] => {
    const selected = findAll(exprs, 'subquery').flatMap(({ form, plan: inner }) =>
      form === 'exists' ? [] : outputsOf(inner),
    );
    const refs = [...findAll(exprs, 'column'), ...selected].flatMap(({ name }) => origins.get(name) ?? []);
    return uniqueBy(refs, ({ table, column }) => `${table}.${column}`);
  };
  const trace = (step: Plan): void => {
    inputsOf(step).forEach(trace);
    for (const subquery of findAll(expressionsOf(step), 'subquery')) trace(subquery.plan);
    for (const { column, value } of itemsOf(step)) origins.set(column.name, originsOf([value]));
    if (step.kind === 'scan') {
      for (const { name, column } of step.columns) origins.set(column.name, [{ table: step.table, column: name }]);
    } else if (step.kind === 'setOperation') {
      const sides = (step.operator === 'EXCEPT' ? step.inputs.slice(0, 1) : step.inputs).map(outputsOf);
      for (const [at, { name }] of step.columns.entries())
        origins.set(name, originsOf(sides.map((side) => itemAt(side, at))));
    }
  };
  trace(plan);
  return values.map((value) => originsOf([value]));
}
