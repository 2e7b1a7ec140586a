// Puts in the fast forms that had to wait until the query was resolved.
import { type Expr, node, rewriter } from '../ir/expr.js';

export function refiner(): (expr: Expr) => Expr {
  const refined: (expr: Expr) => Expr = rewriter((expr) => {
    if (expr.kind !== 'sql' || !expr.traits.refine) return undefined;
    const plain = node({ ...expr, traits: { ...expr.traits, refine: undefined } }, expr.type, expr.args);
    return refined(expr.traits.refine(plain) ?? plain);
  });
  return refined;
}
