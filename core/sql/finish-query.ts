// The last stages, which a query and a model share: rewrite the plan, then write it out.

import { uniqueBy } from '../base/lists.js';
import { readsOf } from './analyse/partitions.js';
import type { Column, CompiledQuery, ScriptCall } from './compiled.js';
import { querySql } from './emit/plans.js';
import { type Expr, findAll } from './ir/expr.js';
import { expressionsOf, type Plan, type PlanOf, stepsOf } from './ir/plan.js';
import type { ResolvedScript } from './resolve/script.js';
import { rewritePlan } from './rewrite/rewrite.js';
import { slowCallsIn } from './rewrite/slow-calls.js';

function scriptsOf(plan: Plan): ScriptCall[] {
  return findAll(stepsOf(plan).flatMap(expressionsOf), 'sql').flatMap(({ traits }) => traits.script ?? []);
}

/** Rewrites and emits a resolved query. `values` compute the `columns` from the script's fields. */
export function finishQuery(
  script: Pick<ResolvedScript, 'plan' | 'names' | 'timezone' | 'tableNamed'>,
  values: Expr[],
  columns: Column[],
  projectZone: string,
): CompiledQuery {
  const { names, timezone } = script;
  const resolved: Plan = {
    kind: 'project',
    input: script.plan,
    items: values.map((value) => names.item('result', value)),
  };
  const plan = rewritePlan(resolved, names, timezone) as PlanOf<'project'>;
  const scripts = uniqueBy(scriptsOf(plan), ({ id }) => id);
  const slow = slowCallsIn(resolved);
  return {
    sql: querySql(
      plan,
      columns.map(({ name }) => name.replace(/[\0\n]|\$(?=\{)/g, ' ')),
    ),
    columns,
    reads: readsOf(resolved, script.tableNamed),
    ...(scripts.length > 0 && { scripts }),
    ...(slow.length > 0 && { slow }),
    ...(timezone !== projectZone && { timezone }),
  };
}
