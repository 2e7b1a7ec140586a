// Short-circuit evaluation. Spark stops an AND at its first false operand, and an OR at its first true one. DuckDB does
// so only in a condition, and otherwise computes every operand for every row. So one that may fail gets a CASE:
//
//   kind = 'day' AND to_date(s, 'yyyy-MM-dd') > d   →   kind = 'day' AND CASE WHEN kind = 'day' IS NOT FALSE THEN … END
//
// COALESCE is guarded too, since DuckDB's common subexpression elimination can lift an operand out of it.
import { and, choose, firstPresent, or, type Sql, sql } from '../ir/build.js';
import { type Expr, isOperation, rewriter, withArgs } from '../ir/expr.js';
import { mapExpressions, type Plan } from '../ir/plan.js';

/** For each operation, the test that its earlier operands have not yet settled the result. */
const IS_OPEN = {
  and: (earlier: Expr[]): Sql => sql`${and(...earlier)} IS NOT FALSE`,
  or: (earlier: Expr[]): Sql => sql`${or(...earlier)} IS NOT TRUE`,
  coalesce: (earlier: Expr[]): Sql => sql`${firstPresent(...earlier)} IS NULL`,
};

export function shortCircuited(plan: Plan): Plan {
  const guarded = rewriter((expr, descend): Expr | undefined => {
    if (!expr.raises) return expr;
    if (!isOperation(expr, 'and', 'or', 'coalesce')) return undefined;
    const isOpen = IS_OPEN[expr.traits.op as keyof typeof IS_OPEN];
    const operands: Expr[] = [];
    for (const operand of descend().args) {
      const needsGuard = operand.raises && operands.length > 0 && !operands.some(({ volatile }) => volatile);
      operands.push(needsGuard ? choose([[isOpen(operands), operand]]) : operand);
    }
    return withArgs(expr, operands);
  });
  // The conjuncts of WHERE and ON stay as they are, so that DuckDB can still push them down and join by them.
  const isCondition = plan.kind === 'filter' || plan.kind === 'join';
  return mapExpressions(plan, (expr) =>
    isCondition && isOperation(expr, 'and') ? withArgs(expr, expr.args.map(guarded)) : guarded(expr),
  );
}
