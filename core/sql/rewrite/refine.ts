// A peephole optimization: an expression may offer a faster form of itself that depends on how its operands were made.
// For one, `map('a', x, 'b', y)[k]` can search the keys without building the map.
// Those offers are taken up here, after resolution, so that they cannot disturb the matching of GROUP BY keys.
import { type Expr, node, rewriter } from '../ir/expr.js';

export function refiner(): (expr: Expr) => Expr {
  const refined: (expr: Expr) => Expr = rewriter((expr) => {
    if (expr.kind !== 'sql' || !expr.traits.refine) return undefined;
    const plain = node({ ...expr, traits: { ...expr.traits, refine: undefined } }, expr.type, expr.args);
    return refined(expr.traits.refine(plain) ?? plain);
  });
  return refined;
}
