// ROLLUP, CUBE and GROUPING SETS make a key NULL in the rows that total over it. Such a key is said to be blanked.
// Spark blanks more than standard SQL does, and this file either follows it or refuses the query.
import { attempt, invalid } from '../faults.js';
import { sql, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import type * as ast from '../parse/ast.js';
import { nodesOf } from '../parse/ast.js';
import { resolveExpression } from './expressions.js';
import type { GroupKeys } from './grouping.js';
import { findAlias, findName, type Scope } from './scope.js';
import type { Selected } from './select-list.js';

function isBlanked({ key }: Expr, { keys, sets = [] }: GroupKeys): boolean {
  const isIn = (values: Expr[]): boolean => values.some((value) => value.key === key);
  return isIn(keys) && !sets.every(isIn);
}

const isAggregateCall = ({ name, over }: ast.Call, { env }: Scope): boolean =>
  !over && env.catalog.functions.get(name)?.kind === 'aggregate';

/**
 * Gives the scope in which HAVING and ORDER BY see a selected column. They compute from the selected columns, which are already
 * blanked, so a mark keeps an expression over them from being taken for a key:
 *
 *   SELECT d … GROUP BY ROLLUP (month(d), d) HAVING month(d) = 1   →   the month's subtotal is dropped, as its d is NULL
 */
export function withBlankedColumns(scope: Scope, outputs: Selected[], group: GroupKeys): Scope {
  const intercept = (expression: ast.Expression): Expr | undefined => {
    if (expression.kind !== 'name' || !group.sets) return scope.intercept?.(expression);
    const [column, selected] = [
      attempt(() => findName(scope, expression.parts)),
      attempt(() => findAlias(outputs, expression.parts.slice(-1))),
    ];
    const isSelected = column && column.key === selected?.key && isBlanked(column, group);
    return isSelected ? typed(column.type, sql`${column} /* selected */`) : scope.intercept?.(expression);
  };
  return { ...scope, intercept };
}

/**
 * Spark reads a selected key of grouping sets as already blanked when it stands in an aggregate of HAVING or ORDER BY,
 * so `HAVING count(shop) > 0` drops the total that `SELECT count(shop)` shows as positive.
 */
export function refuseAggregatedKeys(clauses: unknown[], group: GroupKeys, outputs: Selected[], scope: Scope): void {
  for (const call of group.sets ? nodesOf(clauses, ({ kind }) => kind !== 'subquery') : []) {
    if (call.kind !== 'call' || !isAggregateCall(call, scope)) continue;
    for (const name of nodesOf(call)) {
      const column = name.kind === 'name' && attempt(() => findName(scope, name.parts));
      if (!column || !isBlanked(column, group) || !outputs.some(({ value }) => value.key === column.key)) continue;
      const what = `${call.name} of the key "${name.parts.join('.')}" in the HAVING or ORDER BY of grouping sets`;
      throw invalid(`${what} differs between Spark and standard SQL. Select it under an alias, and use that.`, call.at);
    }
  }
}

/**
 * Spark blanks a literal key wherever the same literal stands, so with `ROLLUP ('all', shop)` the total of
 * `coalesce(shop, 'all')` is NULL. `written` are the expressions of the select list, HAVING and ORDER BY.
 */
export function refuseRepeatedLiterals(written: ast.Expression[], group: GroupKeys, scope: Scope): void {
  if (!group.keys.some((key) => key.kind === 'literal' && isBlanked(key, group))) return;
  const keyOf = (expression: ast.Expression): Expr | undefined => {
    const value = attempt(() => resolveExpression(expression, scope));
    return group.keys.find(({ key }) => key === value?.key);
  };
  // Queries and relations stand only inside a subquery, so every node here is an expression.
  const enters = (node: ast.AnyNode): boolean =>
    node.kind !== 'subquery' &&
    !(node.kind === 'call' && isAggregateCall(node, scope)) &&
    !keyOf(node as ast.Expression);
  for (const node of nodesOf(written, enters)) {
    const key = node.kind === 'literal' && !written.includes(node) && keyOf(node);
    if (!key || !isBlanked(key, group)) continue;
    const what = 'this literal is also a key of the grouping sets, so Spark makes it NULL in their totals';
    throw invalid(`${what}. Leave the constant out of the GROUP BY.`, node.at);
  }
}
