// Predicate pushdown and the inlining of columns, as Spark's optimizer does them. DuckDB has its own optimizer, so they
// are done here only for the columns whose answer they change. memberships.ts has the example.

import { zip } from '../../base/lists.js';
import { unsupported } from '../faults.js';
import { and, numberValue, sql, TRUE, typed } from '../ir/build.js';
import { type Expr, findAll, isOperation, node, rewriter, subexpressions, withArgs } from '../ir/expr.js';
import {
  expressionsOf,
  extend,
  type Item,
  inputsOf,
  itemsOf,
  mapExpressions,
  mapInputs,
  type Names,
  outputsOf,
  type Plan,
  type PlanOf,
  stepsOf,
} from '../ir/plan.js';

/** Picks the expressions that are worth moving. */
type Matters = (expr: Expr) => boolean;

export const conjuncts = (test: Expr): Expr[] => (isOperation(test, 'and') ? test.args : [test]);
export const columnNames = (exprs: Expr[]): string[] => findAll(exprs, 'column').map(({ name }) => name);
export const outputNames = (plan: Plan): Set<string> => new Set(outputsOf(plan).map(({ name }) => name));

const hasWindows = (plan: Plan): boolean => findAll(expressionsOf(plan), 'window').length > 0;

export function filtered(input: Plan, tests: Expr[]): Plan {
  return tests.length > 0 ? { kind: 'filter', input, condition: and(...tests) } : input;
}

/** Puts each item's value in place of its column, inside correlated subqueries too. */
export function inliner(items: Item[]): (expr: Expr) => Expr {
  const values = new Map(items.map(({ column, value }) => [column.name, value]));
  const inPlan = (plan: Plan): Plan => mapExpressions(mapInputs(plan, inPlan), inline);
  const inline: (expr: Expr) => Expr = rewriter((expr, descend) => {
    if (expr.kind === 'column') return values.get(expr.name);
    return expr.kind === 'subquery' ? node({ ...expr, plan: inPlan(expr.plan) }, expr.type, descend().args) : undefined;
  });
  return inline;
}

function inBranch({ columns }: PlanOf<'setOperation'>, branch: Plan): (expr: Expr) => Expr {
  return inliner(zip(columns, outputsOf(branch)).map(([column, value]) => ({ column, value })));
}

/** Pushes a condition into one of `sides` of the join. Gives undefined if it needs a column of the other side. */
function intoSide(join: PlanOf<'join'>, sides: ('left' | 'right')[], test: Expr): PlanOf<'join'> | undefined {
  const side = sides.find((each) => {
    const other = outputNames(each === 'left' ? join.right : join.left);
    return !columnNames([test]).some((name) => other.has(name));
  });
  return side && { ...join, [side]: pushed(join[side], test) };
}

/** Whether no row passes the test when every column of the plan is NULL, as far as is plain to see. */
function rejectsNulls(test: Expr, plan: Plan): boolean {
  if (test.kind === 'column') return outputNames(plan).has(test.name);
  return isOperation(test, 'not', '=', '<', '<=', '>', '>=') && test.args.some((arg) => rejectsNulls(arg, plan));
}

function throughJoin(join: PlanOf<'join'>, test: Expr): Plan | undefined {
  const keepsLeft = (join.type === 'LEFT' || join.type === 'FULL') && !rejectsNulls(test, join.right);
  const keepsRight = (join.type === 'RIGHT' || join.type === 'FULL') && !rejectsNulls(test, join.left);
  if (keepsLeft && keepsRight) return undefined;
  if (keepsLeft) return intoSide({ ...join, type: 'LEFT' }, ['left'], test);
  if (keepsRight) return intoSide({ ...join, type: 'RIGHT' }, ['right'], test);
  const type = join.type === 'SEMI' || join.type === 'ANTI' ? join.type : 'INNER';
  return intoSide({ ...join, type }, ['left', 'right'], test);
}

function totalsBelow(plan: Plan): string[] {
  if (plan.kind === 'aggregate') return plan.items.map(({ column }) => column.name);
  return plan.kind === 'filter' || plan.kind === 'extend' ? totalsBelow(plan.input) : [];
}

/** The most rows that a plan can give, where its text tells. Spark drops a LIMIT that cannot cut any. */
function mostRows(plan: Plan): number {
  if (plan.kind === 'values') return plan.rows.length;
  if (plan.kind === 'unit') return 1;
  if (plan.kind === 'limit') return Math.min(mostRows(plan.input), rowLimit(plan));
  const addsRows = plan.kind === 'unnest' || (plan.kind === 'aggregate' && plan.sets !== undefined);
  return 'input' in plan && !addsRows ? mostRows(plan.input) : Number.POSITIVE_INFINITY;
}

const rowLimit = ({ limit }: PlanOf<'limit'>): number => (limit && numberValue(limit)) ?? Number.NaN;

const mayCut = (plan: Plan): boolean =>
  plan.kind === 'limit' && (plan.offset !== undefined || !(mostRows(plan.input) <= rowLimit(plan)));

/** Pushes a condition below the plan's top step. Gives undefined if it cannot pass that step. */
function through(plan: Plan, test: Expr): Plan | undefined {
  if (plan.kind === 'join') return throughJoin(plan, test);
  if (plan.kind === 'setOperation') return mapInputs(plan, (input) => pushed(input, inBranch(plan, input)(test)));
  const expressions = expressionsOf(plan);
  if (!('input' in plan) || mayCut(plan) || expressions.some(({ volatile }) => volatile)) return undefined;
  const named = columnNames([test]);
  const inlines = plan.kind === 'project' || plan.kind === 'extend';
  const blocked =
    findAll(expressions, 'window').some(({ partitionKeys }) => named.some((name) => !partitionKeys.includes(name))) ||
    (!inlines && itemsOf(plan).some(({ column }) => named.includes(column.name))) ||
    (plan.kind === 'aggregate' && (plan.sets !== undefined || plan.keys.length === 0));
  const below = inlines ? inliner(plan.items)(test) : test;
  // To Spark a grouped select list is part of the aggregate, so a test of a total stays above it.
  const totals = inlines ? totalsBelow(plan.input) : [];
  if (blocked || columnNames([below]).some((name) => totals.includes(name))) return undefined;
  return { ...plan, input: pushed(plan.input, below) };
}

function pushed(plan: Plan, test: Expr): Plan {
  return through(plan, test) ?? filtered(plan, [test]);
}

/**
 * Predicate pushdown. A condition of WHERE or ON moves towards the tables, and takes the definitions of the columns
 * that it passes with it:
 *
 *   SELECT * FROM (SELECT a > 1 AS big FROM t) WHERE NOT big   →   SELECT a > 1 FROM t WHERE NOT (a > 1)
 */
function pushFilters(root: Plan, matters: Matters): Plan {
  const plan = mapInputs(root, (input) => pushFilters(input, matters));
  if (plan.kind !== 'filter' && plan.kind !== 'join') return plan;
  const moving = conjuncts(plan.condition).filter((test) => matters(test) && !test.volatile);
  if (moving.length === 0) return plan;
  const staying = conjuncts(plan.condition).filter((test) => !moving.includes(test));
  if (plan.kind === 'filter') return filtered(moving.reduce(pushed, plan.input), staying);

  // ON may filter only a side whose unmatched rows are dropped.
  const sides = (['left', 'right'] as const).filter(
    (side) => plan.type !== 'FULL' && (side === 'left' ? !['LEFT', 'ANTI'].includes(plan.type) : plan.type !== 'RIGHT'),
  );
  let join: PlanOf<'join'> = { ...plan, condition: TRUE };
  for (const test of moving) {
    const moved = intoSide(join, sides, test);
    if (moved) join = moved;
    else staying.push(test);
  }
  return { ...join, condition: and(...staying) };
}

/** Whether Spark would merge two select lists into one. It does unless that would compute something twice. */
function mayMerge(upper: Expr[], lower: Item[]): boolean {
  const uses = ({ column, value }: Item): number =>
    upper.reduce((count, root) => {
      const parents = subexpressions([root]).filter(({ args }) => args.some(({ key }) => key === column.key));
      // One cast or operator may use its operand in several nodes here. Those that take a boolean do not.
      const most = value.type.kind === 'boolean' ? parents.length : 1;
      return count + Number(root.key === column.key) + Math.min(parents.length, most);
    }, 0);
  const isCheap = ({ value }: Item): boolean => value.kind === 'column' || value.constant;
  return lower.every((item) => uses(item) <= (item.value.volatile ? 0 : 1) || isCheap(item));
}

/** The nearest select list below, and the steps on the way to it, the lowest first. */
function listBelow(
  plan: Plan,
  matters: Matters,
  between: Plan[] = [],
): { list: PlanOf<'project'>; between: Plan[] } | undefined {
  if (plan.kind === 'project') return { list: plan, between };
  if (plan.kind !== 'filter' && plan.kind !== 'sort' && plan.kind !== 'extend') return undefined;
  const blocks = hasWindows(plan) || (plan.kind === 'sort' && expressionsOf(plan).some(matters));
  return blocks ? undefined : listBelow(plan.input, matters, [plan, ...between]);
}

/** Pushes a select list over UNION ALL into each branch. Gives undefined if it cannot be pushed. */
function intoBranches(list: PlanOf<'project'>): PlanOf<'setOperation'> | undefined {
  const { input: union, items } = list;
  if (union.kind !== 'setOperation' || union.operator !== 'UNION' || !union.all) return undefined;
  if (items.some(({ value }) => value.volatile)) return undefined;
  const branches = union.inputs.map((input) => mapExpressions({ ...list, input }, inBranch(union, input)));
  return { ...union, inputs: branches, columns: items.map(({ column }) => column) };
}

/** The columns that a step needs from one of its inputs, when later steps need `needed` from it. */
function neededFrom(input: Plan, plan: Plan, needed: Set<string>): Set<string> {
  if (plan.kind === 'distinct' || plan.kind === 'setOperation') return outputNames(input);
  const keys = plan.kind === 'aggregate' ? plan.keys : [];
  // A lateral join's right side may name any column of its left.
  const lateral = plan.kind === 'join' && plan.lateral ? stepsOf(plan.right).flatMap(expressionsOf) : [];
  return new Set([...needed, ...columnNames([...expressionsOf(plan), ...keys, ...lateral])]);
}

/**
 * Merges each select list with those below it, as Spark's CollapseProject does. `needed` names the columns that
 * later steps use, since only those count.
 *
 *   SELECT NOT big FROM (SELECT a > 1 AS big FROM t)   →   SELECT NOT (a > 1) FROM t
 */
function mergeLists(plan: Plan, matters: Matters, needed = outputNames(plan)): Plan {
  if (plan.kind === 'project' || (plan.kind === 'extend' && !hasWindows(plan))) {
    const passed = plan.kind === 'extend' ? outputsOf(plan.input).filter(({ name }) => needed.has(name)) : [];
    const values = plan.items.filter(({ column }) => needed.has(column.name)).map(({ value }) => value);
    const below = values.some(matters) ? listBelow(plan.input, matters) : undefined;
    if (below && mayMerge([...values, ...passed], below.list.items)) {
      const { list, between } = below;
      const named = columnNames([...passed, ...between.flatMap(expressionsOf)]);
      const kept = list.items.filter(({ column }) => named.includes(column.name));
      const input = between.reduce((lower, step) => mapInputs(step, () => lower), extend(list.input, kept));
      return mergeLists(mapExpressions({ ...plan, input }, inliner(list.items)), matters, needed);
    }
    const union = plan.kind === 'project' && values.some(matters) ? intoBranches(plan) : undefined;
    if (union) {
      const items = union.columns.map((column) => ({ column, value: column }));
      return { kind: 'project', input: mergeLists(union, matters), items };
    }
    return { ...plan, input: mergeLists(plan.input, matters, new Set(columnNames([...values, ...passed]))) };
  }
  return mapInputs(plan, (input) => mergeLists(input, matters, neededFrom(input, plan, needed)));
}

/** Column pruning. Spark drops a window or a random value that nothing uses, and it then holds no filter back. */
function pruned(plan: Plan, needed = outputNames(plan)): Plan {
  const isUsed = ({ column }: Item): boolean => needed.has(column.name);
  if (plan.kind === 'extend' && !plan.items.some(isUsed)) return pruned(plan.input, needed);
  const computes = plan.kind === 'extend' || plan.kind === 'project';
  const kept = computes && plan.items.some(isUsed) ? { ...plan, items: plan.items.filter(isUsed) } : plan;
  return mapInputs(kept, (input) => pruned(input, neededFrom(input, kept, needed)));
}

/**
 * Spark may drop a DISTINCT that another aggregate makes redundant, then a window that only the DISTINCT used, and then
 * push a filter further down. That is not followed here, so such a query is refused.
 */
function checkDistincts(plan: Plan, matters: Matters, needed = outputNames(plan), isAggregatedLater = false): void {
  const groups = plan.kind === 'distinct' || plan.kind === 'aggregate';
  if (isAggregatedLater && groups && itemsOf(plan).length === 0) {
    const holdsBack = stepsOf(plan).some(
      (step) => hasWindows(step) || expressionsOf(step).some(({ volatile }) => volatile),
    );
    if (holdsBack && outputsOf(plan).some(matters) && outputsOf(plan).some(({ name }) => !needed.has(name)))
      throw unsupported('the NULL of an IN (subquery) beside a window function under DISTINCT and another aggregate');
  }
  const groupsLater = isAggregatedLater || groups || (plan.kind === 'setOperation' && !plan.all);
  for (const input of inputsOf(plan)) checkDistincts(input, matters, neededFrom(input, plan, needed), groupsLater);
}

/** Moves what matters and uses no window function below the windows, where Spark computes it. */
function beforeWindows(root: Plan, matters: Matters, names: Names): Plan {
  const plan = mapInputs(root, (input) => beforeWindows(input, matters, names));
  if (plan.kind !== 'project' || !hasWindows(plan.input)) return plan;
  const lowest = (step: Plan): Plan => (step.kind === 'extend' && hasWindows(step) ? lowest(step.input) : step);
  const base = lowest(plan.input);
  const available = outputNames(base);
  const early = new Map<string, Item>();
  const moved = (value: Expr): Expr => {
    if (value.kind === 'column' || !matters(value) || !columnNames([value]).every((name) => available.has(name)))
      return value;
    const item = early.get(value.key) ?? names.item('early', value);
    early.set(value.key, item);
    return item.column;
  };
  const inWindows = rewriter((expr) => (expr.kind === 'window' ? withArgs(expr, expr.args.map(moved)) : undefined));
  const withEarly = (step: Plan): Plan =>
    step === base ? extend(base, [...early.values()]) : mapInputs(mapExpressions(step, inWindows), withEarly);
  return mapInputs(mapExpressions(plan, moved), withEarly);
}

/**
 * Keeps the keys of ORDER BY from being merged with the columns that they name. Here they are items of the select
 * list, but Spark computes them in the sort.
 */
function withKeysApart(root: Plan, matters: Matters, needed = outputNames(root)): Plan {
  const plan = mapInputs(root, (input) => withKeysApart(input, matters, neededFrom(input, root, needed)));
  if (plan.kind !== 'sort' || plan.input.kind !== 'project') return plan;
  const shown = plan.input.items.filter(({ column }) => needed.has(column.name));
  const columnFor = (expr: Expr): Expr | undefined => shown.find(({ value }) => value.key === expr.key)?.column;
  const apart = rewriter((expr) => {
    if (!matters(expr)) return expr;
    return expr.kind === 'column' || columnFor(expr) ? typed(expr.type, sql`(${expr})`) : undefined;
  });
  const hidden = plan.input.items.filter((item) => !shown.includes(item));
  const own = hidden.filter(({ value }) => !columnFor(value)).map((item) => ({ ...item, value: apart(item.value) }));
  const repeated = hidden.flatMap(({ column, value }) => {
    const same = columnFor(value);
    return same ? [{ column, value: same }] : [];
  });
  return mapExpressions({ ...plan, input: { ...plan.input, items: [...shown, ...own] } }, inliner(repeated));
}

/** Pushes filters down and merges select lists. `mattersIn` tells which of a plan's expressions are worth moving. */
export function inlined(root: Plan, mattersIn: (plan: Plan) => Matters, names: Names): Plan {
  const [used, mattersFirst] = [pruned(root), mattersIn(root)];
  checkDistincts(used, mattersFirst);
  const split = beforeWindows(withKeysApart(used, mattersFirst), mattersFirst, names);
  const matters = mattersIn(split);
  return mergeLists(pushFilters(split, matters), matters);
}
