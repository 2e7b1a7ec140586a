// Works around a limit of DuckDB: in a correlated subquery, it cannot bind a call that takes both a lambda and a column
// of the outer query. So the subquery makes its own copy of the column.
//
//   (SELECT max(size(filter(u.list, x -> x > t.n))) FROM u)   →   the same over u with one more column, outer_1 = t.n
import { type Expr, findAll, rewriter, subexpressions } from '../ir/expr.js';
import {
  expressionsOf,
  extend,
  inputsOf,
  mapExpressions,
  mapInputs,
  type Names,
  outputsOf,
  type Plan,
} from '../ir/plan.js';

const takesLambda = (expr: Expr): boolean =>
  expr.kind === 'sql' && (expr.args.some(({ kind }) => kind === 'lambda') || expr.parts.join().includes('lambda '));

/** Copies the outer columns that calls with lambdas use, in a plan and its inputs but not in its subqueries. */
export function copyCaptures(root: Plan, names: Names): Plan {
  const plan = mapInputs(root, (input) => copyCaptures(input, names));
  const captured = findAll(subexpressions(expressionsOf(plan)).filter(takesLambda), 'column');
  const [first] = inputsOf(plan);
  if (captured.length === 0 || !first) return plan;
  const own = new Set(
    inputsOf(plan)
      .flatMap(outputsOf)
      .map(({ name }) => name),
  );
  const copies = new Map(
    captured.filter(({ name }) => !own.has(name)).map((column) => [column.key, names.item('outer', column)]),
  );
  if (copies.size === 0) return plan;
  const copied = rewriter(({ key }) => copies.get(key)?.column);
  const inLambdas = rewriter((expr) => (takesLambda(expr) ? copied(expr) : undefined));
  const extended = mapInputs(plan, (input) => (input === first ? extend(input, [...copies.values()]) : input));
  return mapExpressions(extended, inLambdas);
}
