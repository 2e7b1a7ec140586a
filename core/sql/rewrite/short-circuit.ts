// Short-circuit evaluation. Spark stops an AND at its first false operand, and an OR at its first true one. DuckDB does
// so only in a condition, and otherwise computes every operand for every row. So if one may fail, a CASE comes first:
//
//   kind = 'day' AND to_date(s, 'yyyy-MM-dd') > d   →   CASE WHEN NOT kind = 'day' THEN false ELSE kind = 'day' AND … END
//
// COALESCE is guarded too, since DuckDB's common subexpression elimination can lift an operand out of it. The CASE is
// flat, and holds each operand at most twice. Nested guards would double DuckDB's planning time with every operand.
import { itemAt } from '../../base/lists.js';
import { choose, FALSE, isPresent, not, TRUE } from '../ir/build.js';
import { type Expr, isOperation, rewriter, withArgs } from '../ir/expr.js';
import { mapExpressions, type Plan } from '../ir/plan.js';
import { endingRarely } from '../ir/shortcuts.js';

function asCase(expr: Expr): Expr {
  const earlier = expr.args.slice(0, -1);
  if (!expr.args.slice(1).some(({ raises }) => raises) || earlier.some(({ volatile }) => volatile)) return expr;
  if (isOperation(expr, 'and'))
    return choose(
      earlier.map((operand) => [not(operand), FALSE]),
      expr,
    );
  if (isOperation(expr, 'or'))
    return choose(
      earlier.map((operand) => [operand, TRUE]),
      expr,
    );
  if (!isOperation(expr, 'coalesce')) return expr;
  const first = choose(
    earlier.map((operand) => [isPresent(operand), operand]),
    itemAt(expr.args, -1),
  );
  return expr.traits.rare ? endingRarely(first) : first;
}

export function shortCircuited(plan: Plan): Plan {
  const guarded = rewriter((expr, descend) => (expr.raises ? asCase(descend()) : expr));
  // The conjuncts of WHERE and ON stay as they are, so that DuckDB can still push them down and join by them.
  const isCondition = plan.kind === 'filter' || plan.kind === 'join';
  return mapExpressions(plan, (expr) =>
    isCondition && isOperation(expr, 'and') ? withArgs(expr, expr.args.map(guarded)) : guarded(expr),
  );
}
