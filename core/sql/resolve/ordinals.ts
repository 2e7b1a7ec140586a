// The short ways to name selected columns in GROUP BY and ORDER BY: by position, or ALL.
import { invalid } from '../faults.js';
import { type Expr, isOperation } from '../ir/expr.js';
import type * as ast from '../parse/ast.js';
import { resolveExpression } from './expressions.js';
import { findName, type Scope } from './scope.js';
import type { Output } from './select-list.js';

export function ordinalOf(expression: ast.Expression, outputs: Output[]): Expr | undefined {
  if (expression.kind !== 'literal' || expression.type.kind !== 'int') return undefined;
  const output = outputs[Number(expression.value) - 1];
  if (!output) throw invalid(`there is no column ${expression.value}: ${outputs.length} are selected.`, expression.at);
  return output.value;
}

/** Whether the value was written as an INT, such as `7` or an unquoted `${bizdate}`. */
function isIntLiteral(value: Expr): boolean {
  const isDay = isOperation(value, 'digits') && value.args.every((arg) => isOperation(arg, 'bizdate'));
  return value.type.kind === 'int' && (isDay || (value.kind === 'literal' && value.written === true));
}

/**
 * Like `ordinalOf`, for GROUP BY. If the item is an INT literal, Spark groups by the position's own number instead. So
 * `SELECT 2025, city … GROUP BY 1, 2 WITH ROLLUP` shows 2025 in the grand total too.
 */
export function groupOrdinalOf(expression: ast.Expression, outputs: Output[]): Expr | undefined {
  const value = ordinalOf(expression, outputs);
  return value && isIntLiteral(value) ? undefined : value;
}

/** Whether the clause is GROUP BY ALL or ORDER BY ALL. It is not if this query has a column named `all`. */
export function isAll([first, second]: ast.Expression[], scope: Scope): boolean {
  if (second || first?.kind !== 'name' || first.parts.join().toLowerCase() !== 'all') return false;
  return !findName({ ...scope, env: { ...scope.env, outer: undefined } }, first.parts);
}

export function expressionsOfOrder(items: ast.SortItem[], outputs: Output[], scope: Scope): [ast.SortItem, Expr][] {
  const [first] = items;
  const written = items.map(({ value }) => value);
  if (first && isAll(written, { ...scope, aliases: outputs })) return outputs.map(({ value }) => [first, value]);
  return items.map((item) => [item, ordinalOf(item.value, outputs) ?? resolveExpression(item.value, scope)]);
}
