// Finds the functions that slow a query down by calling TypeScript for every row.
import type { CompiledQuery } from '../compiled.js';
import { commonExpressions, findAll } from '../ir/expr.js';
import { expressionsOf, inputsOf, type Plan } from '../ir/plan.js';

export function slowCallsIn(plan: Plan): string[] {
  const expressions = expressionsOf(plan);
  const own = commonExpressions(expressions).flatMap((expr) =>
    expr.kind === 'sql' && !expr.constant ? (expr.traits.caller ?? []) : [],
  );
  const inner = [...inputsOf(plan), ...findAll(expressions, 'subquery').map((subquery) => subquery.plan)];
  return [...new Set([...own, ...inner.flatMap(slowCallsIn)])].sort();
}

/** The Spark functions for which a query calls TypeScript on every row, in the order of their names. */
export const slowCalls = (query: CompiledQuery): string[] => query.slow ?? [];
