// Short-circuit evaluation. Spark stops an AND at its first false operand, and an OR at its first true one. DuckDB does
// so only in a condition, and otherwise computes every operand for every row. So one that may fail gets a CASE:
//
//   kind = 'day' AND to_date(s, 'yyyy-MM-dd') > d   →   kind = 'day' AND CASE WHEN kind = 'day' IS NOT FALSE THEN … END
import { and, choose, or, sql } from '../ir/build.js';
import { type Expr, isOperation, rewriter, withArgs } from '../ir/expr.js';
import { mapExpressions, type Plan } from '../ir/plan.js';

export function shortCircuited(plan: Plan): Plan {
  const guarded = rewriter((expr, descend): Expr | undefined => {
    if (!expr.raises) return expr;
    if (!isOperation(expr, 'and', 'or')) return undefined;
    const [joined, decisive] = expr.traits.op === 'and' ? [and, 'FALSE'] : [or, 'TRUE'];
    const operands: Expr[] = [];
    for (const operand of descend().args) {
      const earlier = joined(...operands);
      const needsGuard = operand.raises && operands.length > 0 && !earlier.volatile;
      operands.push(needsGuard ? choose([[sql`${earlier} IS NOT ${decisive}`, operand]]) : operand);
    }
    return withArgs(expr, operands);
  });
  // The conjuncts of WHERE and ON stay as they are, so that DuckDB can still push them down and join by them.
  const isCondition = plan.kind === 'filter' || plan.kind === 'join';
  return mapExpressions(plan, (expr) =>
    isCondition && isOperation(expr, 'and') ? withArgs(expr, expr.args.map(guarded)) : guarded(expr),
  );
}
