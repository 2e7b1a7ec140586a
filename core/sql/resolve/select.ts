// One SELECT, in the order that SQL works it out: WHERE, GROUP BY, HAVING, windows, the list, DISTINCT, ORDER BY.

import { sameName } from '../../base/lists.js';
import { attempt, invalid, located } from '../faults.js';
import { sql, typed } from '../ir/build.js';
import { type ColumnExpr, type Expr, findAll, rewriter, subexpressions } from '../ir/expr.js';
import { extend, type Item, mapExpressions, type Plan, type SortKey } from '../ir/plan.js';
import { asGroupKey, condition } from '../operators/comparisons.js';
import type * as ast from '../parse/ast.js';
import { refuseAggregatedKeys, refuseRepeatedLiterals, withBlankedColumns } from './blanked-keys.js';
import { resolveCondition, resolveExpression } from './expressions.js';
import { type GroupKeys, groupingStage, type Stage, windowStage } from './grouping.js';
import { filtered } from './inlining.js';
import { holdsMembership } from './memberships.js';
import { expressionsOfOrder, groupOrdinalOf, isAll } from './ordinals.js';
import type { Env } from './scope.js';
import { findAlias, findName, type Resolved, type Scope } from './scope.js';
import { project, resolveSelectList, type Selected } from './select-list.js';
import { speller } from './spellings.js';
import { addTimeWindow, isTimeWindow } from './time-windows.js';
import { sortKey } from './window-frames.js';

const hasAggregate = (...values: Expr[]): boolean => findAll(values, 'aggregate').length > 0;

function resolveGroupKeys({ keys, sets }: ast.GroupBy, outputs: Selected[], scope: Scope): GroupKeys {
  if (isAll(keys, scope)) {
    const plain = outputs.map(({ value }) => value).filter((value) => !hasAggregate(value));
    return { keys: plain.filter((value) => findAll([value], 'window').length === 0) };
  }
  const resolve = (key: ast.Expression): Expr => {
    const value = groupOrdinalOf(key, outputs) ?? resolveExpression(key, { ...scope, aliases: outputs });
    if (subexpressions([value]).some(({ kind }) => kind === 'aggregate' || kind === 'window' || kind === 'callback')) {
      throw invalid('GROUP BY cannot hold aggregate or window functions.', key.at);
    }
    return value;
  };
  const resolved = new Map(keys.map((key) => [key, resolve(key)]));
  const all = [...resolved.values()];
  return { keys: all, sets: sets?.map((set) => set.map((key) => resolved.get(key) ?? resolve(key))) };
}

/**
 * To Spark a key that is given by alias or position is that select item alone. Grouping sets then blank it apart from
 * the same value where other keys make it:
 *
 *   SELECT upper(city) AS a, upper(city) AS b … GROUP BY ROLLUP (city, a)   →   b follows city, and a does not
 */
function withAliasesApart({ keys }: ast.GroupBy, outputs: Selected[], scope: Scope): Selected[] {
  const itemOf = (key: ast.Expression): Selected | undefined => {
    const byName = key.kind === 'name' ? outputs.find(({ name }) => sameName(name, key.parts.join('.'))) : undefined;
    const output = key.kind === 'literal' && key.type.kind === 'int' ? outputs[Number(key.value) - 1] : byName;
    const column = output && attempt(() => findName({ ...scope, aliases: undefined }, [output.name]));
    return column && (byName || column.key === output.value.key) ? undefined : output;
  };
  const items = keys.map(itemOf);
  const values = resolveGroupKeys({ keys }, outputs, scope).keys;
  return outputs.map((output, at) => {
    const { value } = output;
    const others = values.filter((_, index) => items[index] !== output).map(({ key }) => key);
    const madeOtherwise =
      others.includes(value.key) || findAll([value], 'column').every(({ key }) => others.includes(key));
    if (!items.includes(output) || !madeOtherwise || value.constant) return output;
    return { ...output, value: typed(value.type, sql`${value} /* item ${at + 1} */`) };
  });
}

/**
 * Makes the scope of HAVING. There a name means an input column inside an aggregate or a grouped expression, and
 * otherwise an alias.
 */
function havingScope(around: Scope, outputs: Selected[], group: GroupKeys, shared: Item[]): Scope {
  const share = (value: Expr): ColumnExpr => {
    const item = shared.find((each) => each.value.key === value.key) ?? around.env.names.item('shared', value);
    if (!shared.includes(item)) shared.push(item);
    return item.column;
  };
  const scope = { ...around, share };
  const selectedFirst = withBlankedColumns(scope, outputs, group);
  const intercept = (expression: ast.Expression): Expr | undefined => {
    const plain = attempt(() => resolveExpression(expression, selectedFirst));
    if (plain && group.keys.some(({ key }) => key === plain.key)) return plain;
    if (expression.kind !== 'name') return scope.intercept?.(expression);
    const aliased = selectedFirst.intercept?.(expression) ?? findAlias(outputs, expression.parts);
    // Spark tests the computed column, which matters for an IN: see memberships.ts.
    return aliased && holdsMembership(aliased) && hasAggregate(aliased) ? share(aliased) : aliased;
  };
  return { ...scope, aliases: outputs, intercept };
}

/** Resolves the keys of ORDER BY. There a name means a selected column before it means an input column. */
function resolveOrder(items: ast.SortItem[], outputs: Selected[], scope: Scope, group: GroupKeys) {
  const { intercept } = withBlankedColumns(scope, outputs, group);
  const within: Scope = {
    ...scope,
    aliases: group.keys.length > 0 ? outputs : undefined,
    intercept: (expression) =>
      intercept?.(expression) ?? (expression.kind === 'name' ? findAlias(outputs, expression.parts) : undefined),
  };
  return expressionsOfOrder(items, outputs, within).map(([item, value]) => ({
    at: item.value.at,
    ...located(item.value.at, () => sortKey(item, value)),
  }));
}

/** Checks that the keys of DISTRIBUTE BY resolve. They change no rows, so even a seeded `rand` is allowed in them. */
function checkDistribution(keys: ast.Expression[], scope: Scope): void {
  const intercept = (expression: ast.Expression): Expr | undefined =>
    expression.kind === 'call' && ['rand', 'randn', 'random'].includes(expression.name) && expression.args.length > 0
      ? resolveExpression({ ...expression, args: [] }, scope)
      : scope.intercept?.(expression);
  for (const key of keys) resolveExpression(key, { ...scope, intercept });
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

/** Adds the DISTINCT step, and rewrites the sort keys to use the selected columns, as no others are left. */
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
    { ...rowScope, spell: select.groupBy && speller(select.groupBy.sets !== undefined) },
  );

  let { outputs, unnests } = resolveSelectList(select.items, scope);
  if (select.groupBy?.sets) outputs = withAliasesApart(select.groupBy, outputs, scope);
  const group = select.groupBy ? resolveGroupKeys(select.groupBy, outputs, scope) : { keys: [] };
  const test = select.having;
  let shared: Item[] = [];
  const having =
    test &&
    located(test.at, () => condition('HAVING', resolveExpression(test, havingScope(scope, outputs, group, shared))));
  if (test && having && findAll([having], 'window').length > 0)
    throw invalid('HAVING cannot hold window functions.', test.at);
  let order = resolveOrder(ordered?.orderBy ?? [], outputs, scope, group);
  checkDistribution(ordered?.distributeBy ?? [], { ...scope, aliases: outputs });
  if (!env.lenient) {
    refuseAggregatedKeys([test, ordered?.orderBy], group, outputs, scope);
    const written = [...select.items, ...(ordered?.orderBy ?? [])].map(({ value }) => value);
    refuseRepeatedLiterals(test ? [...written, test] : written, group, scope);
  }

  const lifted = <T extends { value: Expr; at?: Selected['at'] }>(stage: Stage, items: T[]): T[] =>
    items.map((item) => ({ ...item, value: located(item.at ?? select.at, () => stage.lift(item.value)) }));
  const apply = (stage: Stage): void => {
    [outputs, order, unnests] = [lifted(stage, outputs), lifted(stage, order), lifted(stage, unnests)];
    plan = stage.plan(plan);
  };
  const isGrouped = select.groupBy || having || hasAggregate(...[...outputs, ...unnests].map(({ value }) => value));
  if (isGrouped) {
    const stage = located(select.at, () => groupingStage(plan, from.fields, group, env));
    shared = lifted(stage, shared);
    const tests = lifted(stage, having ? [{ value: having, at: test?.at }] : []).map(({ value }) => value);
    apply(stage);
    plan = extend(plan, shared);
    // With grouping sets Spark computes the windows before HAVING, so they see the rows that it drops.
    if (group.sets) apply(windowStage(env.names));
    plan = filtered(plan, tests);
  }
  const stray = order.find(({ value }) => hasAggregate(value));
  if (stray) throw invalid('ORDER BY can hold an aggregate only when the SELECT has one or a GROUP BY.', stray.at);
  // A window sees the rows that generators make, unless the SELECT is grouped or the window feeds a generator.
  if (isGrouped || unnests.some(({ value }) => findAll([value], 'window').length > 0)) apply(windowStage(env.names));
  for (const item of unnests) plan = { kind: 'unnest', input: plan, item };
  apply(windowStage(env.names));

  // Sort keys are selected too, so that a random value is sorted as it is shown.
  const hidden = select.distinct ? [] : order.map(({ value }) => ({ name: 'key', value, hidden: true }));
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
