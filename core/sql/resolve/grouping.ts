// Aggregate extraction: it takes aggregate and window calls out of expressions, and gives them plan steps of their own.
//
//   SELECT shop, sum(n) + 1 … GROUP BY shop   →   project(shop, total + 1, aggregate(by shop, total = sum(n)))

import { uniqueBy } from '../../base/lists.js';
import { invalid } from '../faults.js';
import { aggregate, and, joinSql, sql, typed } from '../ir/build.js';
import { type ColumnExpr, type Expr, findAll, isOperation, rewriter } from '../ir/expr.js';
import { extend, type Item, type Names, outputsOf, type Plan } from '../ir/plan.js';
import { asGroupKey } from '../operators/comparisons.js';
import { BIGINT, BOOLEAN } from '../types/data-type.js';
import type { Env, Field } from './scope.js';

/** A step that computes aggregates or window functions. Call `plan` only after every expression has been lifted. */
export interface Stage {
  /** Rewrites an expression to use the stage's output columns. */
  lift(value: Expr): Expr;
  plan(input: Plan): Plan;
}

export interface GroupKeys {
  keys: Expr[];
  sets?: Expr[][];
}

/**
 * Regroups `a AND b AND c` as `(a AND b) AND c` if `a AND b` is a GROUP BY key, and likewise for OR. The chain is one
 * call here, but nested pairs in Spark, which therefore finds the key.
 */
function startingWithKey(expr: Expr, keys: Expr[]): Expr | undefined {
  if (!isOperation(expr, 'and', 'or')) return undefined;
  const { op } = expr.traits;
  const start = keys.find((key) => {
    const first = expr.args.slice(0, key.args.length);
    return isOperation(key, op) && key.args.every((arg) => first.some((each) => each.key === arg.key));
  });
  return (
    start &&
    typed(BOOLEAN, joinSql([start, ...expr.args.slice(start.args.length)], ` ${op.toUpperCase()} `), expr.traits)
  );
}

export function groupingStage(source: Plan, fields: Field[], { keys, sets }: GroupKeys, env: Env): Stage {
  const { names } = env;
  const inputs = new Set(outputsOf(source).map(({ name }) => name));
  const computed: Item[] = [];
  const columns = new Map<string, ColumnExpr>();
  for (const key of uniqueBy(keys, (each) => each.key)) {
    const value = asGroupKey('GROUP BY', key);
    const item = value.kind === 'column' && inputs.has(value.name) ? undefined : names.item('key', value);
    if (item) computed.push(item);
    columns.set(key.key, item?.column ?? (key as ColumnExpr));
  }
  const keyColumn = (key: Expr): ColumnExpr => {
    const column = columns.get(key.key);
    if (!column) throw invalid('grouping() and grouping_id() take only expressions of the GROUP BY.');
    return column;
  };

  const items: Item[] = [];
  const compute = (call: Expr): Expr => {
    const item = names.item('total', call);
    items.push(item);
    return item.column;
  };
  const lift: Stage['lift'] = rewriter((expr) => {
    if (expr.kind === 'aggregate' && expr.name === 'grouping') {
      if (!sets) throw invalid('grouping() and grouping_id() need ROLLUP, CUBE or GROUPING SETS.');
      return compute(
        aggregate('grouping', BIGINT, expr.args.length > 0 ? expr.args.map(keyColumn) : [...columns.values()]),
      );
    }
    if (expr.kind === 'aggregate') return compute(expr);
    if (expr.kind !== 'literal' && columns.has(expr.key)) return keyColumn(expr);
    const regrouped = startingWithKey(expr, keys);
    if (regrouped) return lift(regrouped);
    if (expr.kind !== 'column' || !inputs.has(expr.name) || env.lenient) return undefined;
    const name = fields.find(({ column }) => column.name === expr.name)?.name;
    throw invalid(`"${name}" is neither in the GROUP BY nor inside an aggregate.`);
  });
  // Over no rows Spark gives no grand total for grouping sets, and DuckDB gives one.
  const tests = sets ? [typed(BOOLEAN, sql`${lift(aggregate('count', BIGINT, []))} > 0`)] : [];
  // DuckDB wants each key in some set, so one that is in none gets a set whose rows are dropped.
  const needsFullSet = sets && keys.some(({ key }) => !sets.flat().some((member) => member.key === key));
  if (needsFullSet) tests.push(typed(BOOLEAN, sql`${lift(aggregate('grouping', BIGINT, []))} > 0`));

  return {
    lift: (value) => (sets && columns.get(value.key)) || lift(value),
    plan(input) {
      if (items.length === 0 && columns.size === 0) lift(aggregate('count', BIGINT, []));
      const plan: Plan = {
        kind: 'aggregate',
        input: extend(input, computed),
        keys: [...columns.values()],
        sets: (needsFullSet ? [...sets, keys] : sets)?.map((set) => uniqueBy(set.map(keyColumn), ({ name }) => name)),
        items,
      };
      return tests.length > 0 ? { kind: 'filter', input: plan, condition: and(...tests) } : plan;
    },
  };
}

/** Makes the stage that computes window functions. One inside another is computed first, in a step of its own. */
export function windowStage(names: Names): Stage {
  const rounds: Item[][] = [];
  const depths = new Map<string, number>();
  const lift = rewriter((expr, descend) => {
    if (expr.kind !== 'window') return undefined;
    const item = names.item('window', descend());
    const depth = Math.max(0, ...findAll([item.value], 'column').map(({ name }) => depths.get(name) ?? 0));
    rounds[depth] = [...(rounds[depth] ?? []), item];
    depths.set(item.column.name, depth + 1);
    return item.column;
  });
  return { lift, plan: (input) => rounds.reduce(extend, input) };
}
