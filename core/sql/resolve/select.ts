// One SELECT, in the order that SQL works it out: WHERE, GROUP BY, HAVING, windows, the list, DISTINCT, ORDER BY.
import { attempt, invalid, located } from '../faults.js';
import { type Expr, findAll, rewriter, subexpressions } from '../ir/expr.js';
import { mapExpressions, type Plan, type SortKey } from '../ir/plan.js';
import { asGroupKey, condition } from '../operators/comparisons.js';
import type * as ast from '../parse/ast.js';
import { resolveCondition, resolveExpression } from './expressions.js';
import { type GroupKeys, groupingStage, type Stage, windowStage } from './grouping.js';
import { expressionsOfOrder, isAll, ordinalOf } from './ordinals.js';
import type { Env } from './scope.js';
import { findAlias, type Resolved, type Scope } from './scope.js';
import { project, resolveSelectList, type Selected } from './select-list.js';
import { addTimeWindow, isTimeWindow } from './time-windows.js';
import { sortKey } from './window-frames.js';

const hasAggregate = (...values: Expr[]): boolean => findAll(values, 'aggregate').length > 0;

function resolveGroupKeys({ keys, sets }: ast.GroupBy, outputs: Selected[], scope: Scope): GroupKeys {
  if (isAll(keys, scope)) {
    const plain = outputs.map(({ value }) => value).filter((value) => !hasAggregate(value));
    return { keys: plain.filter((value) => findAll([value], 'window').length === 0) };
  }
  const resolve = (key: ast.Expression): Expr => {
    const value = ordinalOf(key, outputs) ?? resolveExpression(key, { ...scope, aliases: outputs });
    if (subexpressions([value]).some(({ kind }) => kind === 'aggregate' || kind === 'window' || kind === 'callback')) {
      throw invalid('GROUP BY cannot hold aggregate or window functions.', key.at);
    }
    return value;
  };
  const resolved = new Map(keys.map((key) => [key, resolve(key)]));
  const all = [...resolved.values()];
  return { keys: all, sets: sets?.map((set) => set.map((key) => resolved.get(key) ?? resolve(key))) };
}

/** In HAVING a name is an input column inside an aggregate or a grouped expression, and otherwise an alias. */
function havingScope(scope: Scope, outputs: Selected[], keys: Expr[]): Scope {
  const intercept = (expression: ast.Expression): Expr | undefined => {
    const plain = attempt(() => resolveExpression(expression, scope));
    if (plain && keys.some(({ key }) => key === plain.key)) return plain;
    return expression.kind === 'name' ? findAlias(outputs, expression.parts) : scope.intercept?.(expression);
  };
  return { ...scope, aliases: outputs, intercept };
}

/** In ORDER BY a name is a selected column first. */
function resolveOrder(items: ast.SortItem[], outputs: Selected[], scope: Scope, keys: Expr[]) {
  const preferring = (names: Selected[]): Scope => ({
    ...scope,
    intercept: (expression) =>
      expression.kind === 'name' ? findAlias(names, expression.parts) : scope.intercept?.(expression),
  });
  const within = { ...preferring(outputs), aliases: keys.length > 0 ? outputs : undefined };
  return expressionsOfOrder(items, outputs, within).map(([item, value]) => ({
    at: item.value.at,
    ...located(item.value.at, () => sortKey(item, value)),
  }));
}

function withTimeWindow(select: ast.Select, input: Plan, scope: Scope): [Plan, Scope] {
  const window = addTimeWindow(select, input, scope);
  if (!window) return [input, scope];
  const intercept = (expression: ast.Expression): Expr | undefined => {
    if (isTimeWindow(expression)) return window.field.column;
    const aliases = [{ name: window.field.name, value: window.field.column }];
    return expression.kind === 'name' ? findAlias(aliases, expression.parts) : undefined;
  };
  return [window.plan, { ...scope, intercept }];
}

/** DISTINCT leaves only the selected columns to sort by. */
function distinctRows({ plan, items }: ReturnType<typeof project>, order: (SortKey & ast.Node)[]): [Plan, SortKey[]] {
  const columns = new Map(items.map(({ value, column }) => [value.key, column]));
  const lift = rewriter((expr) => {
    if (expr.kind === 'literal') return expr;
    if (expr.kind !== 'column' || columns.has(expr.key)) return columns.get(expr.key);
    throw invalid('with DISTINCT, ORDER BY can only use what is selected.');
  });
  return [
    { kind: 'distinct', input: mapExpressions(plan, (value) => asGroupKey('DISTINCT', value)) },
    order.map((key) => ({ ...key, value: located(key.at, () => lift(key.value)) })),
  ];
}

export function resolveSelect(
  select: ast.Select,
  from: Resolved,
  ordered: ast.Ordered | undefined,
  env: Env,
): Resolved {
  const rowScope: Scope = { env, fields: from.fields, windows: select.windows };
  const where = select.where && resolveCondition('WHERE', select.where, rowScope);
  let [plan, scope] = withTimeWindow(
    select,
    where ? { kind: 'filter', input: from.plan, condition: where } : from.plan,
    rowScope,
  );

  let { outputs, unnest } = resolveSelectList(select.items, scope);
  const group = select.groupBy ? resolveGroupKeys(select.groupBy, outputs, scope) : { keys: [] };
  const test = select.having;
  let having =
    test &&
    located(test.at, () => condition('HAVING', resolveExpression(test, havingScope(scope, outputs, group.keys))));
  if (test && having && findAll([having], 'window').length > 0)
    throw invalid('HAVING cannot hold window functions.', test.at);
  let order = resolveOrder(ordered?.orderBy ?? [], outputs, scope, group.keys);
  for (const key of ordered?.distributeBy ?? []) resolveExpression(key, { ...scope, aliases: outputs });

  const apply = (stage: Stage): void => {
    const lift = <T extends { value: Expr; at: Selected['at'] }>(item: T): T => ({
      ...item,
      value: located(item.at, () => stage.lift(item.value)),
    });
    [outputs, order] = [outputs.map(lift), order.map(lift)];
    unnest &&= lift({ ...unnest, at: select.at });
    having &&= lift({ value: having, at: test?.at ?? select.at }).value;
    plan = stage.plan(plan);
  };
  const values = [...outputs, ...(unnest ? [unnest] : [])].map(({ value }) => value);
  if (select.groupBy || having || hasAggregate(...values)) {
    apply(located(select.at, () => groupingStage(plan, from.fields, group, env)));
  }
  const stray = order.find(({ value }) => hasAggregate(value));
  if (stray) throw invalid('ORDER BY can hold an aggregate only when the SELECT has one or a GROUP BY.', stray.at);
  if (having) plan = { kind: 'filter', input: plan, condition: having };
  apply(windowStage(env.names));
  if (unnest) plan = { kind: 'unnest', input: plan, item: unnest };

  // Sort keys are selected too, so that a random value is sorted as it is shown.
  const hidden = select.distinct ? [] : order.map(({ value }) => ({ name: 'key', value }));
  const projected = project(plan, [...outputs, ...hidden], env.names);
  const fields = projected.fields.slice(0, outputs.length);
  const [rows, keys] = select.distinct
    ? located(select.at, () => distinctRows(projected, order))
    : [
        projected.plan,
        order.map((key, at) => ({ ...key, value: projected.fields[outputs.length + at]?.column ?? key.value })),
      ];
  return { plan: keys.length > 0 ? { kind: 'sort', input: rows, keys } : rows, fields };
}
