// Applies the rewrites of this folder to each step of a resolved plan, from the inputs up. Common subexpression
// elimination (share.ts) comes last in each step, since the other rewrites add repeats of their own.
import { type Expr, node, rewriter } from '../ir/expr.js';
import { mapExpressions, mapInputs, type Names, type Plan } from '../ir/plan.js';
import { settleMemberships } from '../resolve/memberships.js';
import { copyCaptures } from './captures.js';
import { mergeJsonPaths } from './json-paths.js';
import { refiner } from './refine.js';
import { keepRowOrder } from './row-order.js';
import { shareRepeats } from './share.js';
import { shortCircuited } from './short-circuit.js';
import { zoneRewriter } from './zones.js';

/** Makes a resolved plan ready to be written out, without changing what it means. */
export function rewritePlan(root: Plan, names: Names, timezone: string): Plan {
  const settleZones = zoneRewriter(timezone);
  const refined = refiner();
  const inSubqueries = rewriter((expr, descend): Expr | undefined =>
    expr.kind === 'subquery'
      ? node({ ...expr, plan: copyCaptures(rewrite(expr.plan), names) }, expr.type, descend().args)
      : undefined,
  );
  const rewrite = (plan: Plan): Plan => {
    const step = mapExpressions(mapInputs(keepRowOrder(plan, names), rewrite), (expr) =>
      inSubqueries(settleZones(refined(expr))),
    );
    return shareRepeats(mergeJsonPaths(shortCircuited(step)), names);
  };
  return copyCaptures(rewrite(settleMemberships(root, names)), names);
}
