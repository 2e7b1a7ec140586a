// Common subexpression elimination: an expression that is used more than once is computed once, as a column.
//
//   SELECT split(s, ',')[0], split(s, ',')[1] FROM t
//     →   SELECT parts[0], parts[1] FROM (SELECT split(s, ',') AS parts FROM t)
//
// DuckDB does this itself only outside CASE. Without it, the SQL text would also multiply with every level of nesting.
// An expression that may fail, or that calls TypeScript, is never moved out of the branch that guards it.

import { itemAt } from '../../base/lists.js';
import { unsupported } from '../faults.js';
import { sql, typed } from '../ir/build.js';
import {
  commonExpressions,
  type Expr,
  findAll,
  isOperation,
  node,
  rewriter,
  subexpressions,
  withArgs,
} from '../ir/expr.js';
import { fieldAt, makeStruct } from '../ir/nested.js';
import {
  expressionsOf,
  extend,
  type Item,
  mapExpressions,
  type Names,
  outputsOf,
  type Plan,
  type PlanOf,
} from '../ir/plan.js';

/** A constant of up to this many nodes is repeated rather than shared, so that DuckDB can fold it. */
const SMALL_CONSTANT = 200;

/** DuckDB limits how deep an expression goes, so a long chain such as `a + b + …` is cut into columns. */
const MAX_HEIGHT = 40;

const isLazy = (expr: Expr): boolean => expr.kind === 'sql' && expr.traits.lazy === true;

/** Lists an expression's operands, once for each time that its SQL text uses them: `x * x` gives `x` twice. */
function mentions(expr: Expr): Expr[] {
  if (expr.kind === 'subquery') return expr.form === 'in' ? expr.args.slice(0, 1) : [];
  if (!('parts' in expr)) return expr.args;
  return expr.parts.flatMap((part) => (typeof part === 'number' ? itemAt(expr.args, part) : []));
}

/** The operands that are computed whenever the expression is. */
function eagerOperands(expr: Expr): Expr[] {
  if (expr.kind === 'lambda') return [];
  return isLazy(expr) ? expr.args.slice(0, 1) : expr.args;
}

function reach(roots: Expr[], next: (expr: Expr) => Expr[]): Set<string> {
  const found = new Map(roots.map((root) => [root.key, root]));
  for (const expr of found.values()) for (const operand of next(expr)) found.set(operand.key, operand);
  return new Set(found.keys());
}

/**
 * Chooses the subexpressions to compute ahead of `roots`. They come in groups, and each group uses only earlier groups.
 */
function roundsOf(roots: Expr[], mustBind: (expr: Expr) => boolean = () => false): Expr[][] {
  const all = subexpressions(roots, ({ kind }) => kind !== 'lambda');
  const uses = new Map<string, number>();
  const used = [...roots, ...all.flatMap((expr) => (expr.kind === 'lambda' ? [] : mentions(expr)))];
  for (const { key } of used) uses.set(key, (uses.get(key) ?? 0) + 1);
  const eager = reach(roots, eagerOperands);
  const common = new Set(commonExpressions(roots).map(({ key }) => key));

  const facts = new Map<string, { depth: number; height: number; constantSize: number; slow: boolean }>();
  const factsOf = ({ key }: Expr) =>
    facts.get(key) ?? { depth: 0, height: 0, constantSize: Number.POSITIVE_INFINITY, slow: false };
  const rounds: Expr[][] = [];
  for (const expr of all) {
    const isComputed = expr.kind === 'sql' || expr.kind === 'subquery';
    const operands = expr.kind === 'lambda' ? findAll([expr], 'subquery') : expr.args;
    const depth = operands.reduce((most, arg) => Math.max(most, factsOf(arg).depth), 0);
    const height = expr.args.reduce((most, arg) => Math.max(most, factsOf(arg).height + 1), 0);
    const slow =
      (expr.kind === 'sql' && expr.traits.script !== undefined) || eagerOperands(expr).some((arg) => factsOf(arg).slow);
    const constantSize =
      (expr.kind === 'sql' && !expr.volatile) || expr.kind === 'literal'
        ? mentions(expr).reduce((size, arg) => size + factsOf(arg).constantSize, 1)
        : Number.POSITIVE_INFINITY;
    const worthIt =
      isComputed && (height > MAX_HEIGHT || ((uses.get(expr.key) ?? 0) > 1 && constantSize > SMALL_CONSTANT));
    const mayGoAhead = eager.has(expr.key) || (common.has(expr.key) && !expr.raises && !slow);
    const bound = mustBind(expr) || (worthIt && mayGoAhead);
    if (bound) rounds[depth] = [...(rounds[depth] ?? []), expr];
    facts.set(expr.key, {
      depth: depth + Number(bound),
      height: bound ? 0 : height,
      constantSize,
      slow: slow && !bound,
    });
  }
  return rounds;
}

/**
 * Gives a function that replaces each shared expression with its column or variable. Inside a lambda it substitutes
 * only columns, since a variable's name may mean something else there.
 */
function substitution(bound: Map<string, Expr>): (expr: Expr) => Expr {
  const columnsOnly = [...bound.values()].every(({ kind }) => kind === 'column');
  return rewriter((expr) => bound.get(expr.key) ?? (expr.kind === 'lambda' && !columnsOnly ? expr : undefined));
}

/**
 * Eliminates common subexpressions within one expression, by binding each in a lambda over a list of one item. That is
 * slower than a column, but can stand anywhere.
 */
function shareWithin(root: Expr, names: Names): Expr {
  if (root.args.length === 0) return root;
  const inBranches = rewriter((expr) => {
    if (expr.kind !== 'lambda' && !isLazy(expr)) return undefined;
    const eager = eagerOperands(expr).length;
    const args = expr.args.map((arg, at): Expr => (at < eager ? inBranches(arg) : shareWithin(arg, names)));
    return withArgs(expr, args);
  });
  // DuckDB allows no subquery in a lambda.
  const rounds =
    findAll([root], 'subquery').length > 0 || root.kind === 'window' || root.kind === 'aggregate'
      ? []
      : roundsOf([root]);
  const bound = new Map<string, Expr>();
  const bindings = rounds.map((round) => {
    const values = round.map(substitution(bound)).map(inBranches);
    const value = values.length > 1 ? makeStruct(values.map((each, at) => [`f${at}`, each])) : itemAt(values, 0);
    const variable = node({ kind: 'variable', name: `v${names.next()}` }, value.type);
    for (const [at, { key }] of round.entries()) bound.set(key, round.length > 1 ? fieldAt(variable, at) : variable);
    return { variable, value };
  });
  return bindings.reduceRight(
    (body, { variable, value }) => {
      const lambda = node({ kind: 'lambda', variables: [variable.name] }, body.type, [body]);
      return typed(body.type, sql`list_transform([${value}], ${lambda})[1]`);
    },
    inBranches(substitution(bound)(root)),
  );
}

/** Adds the roots' common subexpressions to the input as columns, and gives a function that makes a root use them. */
function shareAsColumns(input: Plan, roots: Expr[], names: Names, inPlace: Expr[] = []): [Plan, (root: Expr) => Expr] {
  const bound = new Map<string, Expr>();
  // A subquery gets a column too, as DuckDB allows none inside `try` or a lambda.
  const subqueries = findAll(roots, 'subquery').filter((subquery) => !inPlace.includes(subquery));
  const rounds = roundsOf([...subqueries, ...roots], (expr) => expr.kind === 'subquery' && !inPlace.includes(expr));
  let plan = input;
  for (const round of rounds) {
    const values = round.map(substitution(bound));
    const items = values.map((value) => names.item('shared', shareWithin(value, names)));
    for (const [at, { key }] of round.entries()) bound.set(key, itemAt(items, at).column);
    plan = extend(plan, items);
  }
  const substitute = substitution(bound);
  return [plan, (root) => shareWithin(substitute(root), names)];
}

const conjuncts = (test: Expr): Expr[] => (isOperation(test, 'and') ? test.args : [test]);

/**
 * Eliminates common subexpressions in a join's condition. A join cannot add columns, so an expression that needs one
 * and reads only one side moves into that side.
 */
function shareInJoin(join: PlanOf<'join'>, names: Names): Plan {
  const sides = [join.left, join.right].map((plan) => ({
    plan,
    columns: new Set(outputsOf(plan).map(({ name }) => name)),
    items: [] as Item[],
  }));
  const condition = rewriter((expr) => {
    if (expr.kind === 'lambda') return expr;
    const columns = findAll([expr], 'column');
    const side = sides.find((each) => columns.every(({ name }) => each.columns.has(name)));
    const needsColumn = findAll([expr], 'subquery').length > 0 || roundsOf([expr]).length > 0;
    if (!side || !needsColumn || expr.raises || expr.volatile) return undefined;
    side.items.push(names.item('shared', expr));
    return itemAt(side.items, -1).column;
  })(join.condition);
  if (join.type !== 'INNER' && findAll([condition], 'subquery').length > 0) {
    throw unsupported('a subquery that names both sides of an outer join, in its ON,');
  }
  const [left = join.left, right = join.right] = sides.map(({ plan, items }) =>
    items.length > 0 ? shareRepeats(extend(plan, items), names) : plan,
  );
  // Each comparison stays in DuckDB's sight, so that it can join by hashing.
  const shareOperands = (test: Expr): Expr =>
    isOperation(test, 'and', '=', '<', '<=', '>', '>=')
      ? withArgs(test, test.args.map(shareOperands))
      : shareWithin(test, names);
  return { ...join, left, right, condition: shareOperands(condition) };
}

/** Eliminates the common subexpressions of one step of a plan, but not those of its inputs. */
export function shareRepeats(plan: Plan, names: Names): Plan {
  if (plan.kind === 'join') return shareInJoin(plan, names);
  if (!('input' in plan) || plan.kind === 'limit') return mapExpressions(plan, (root) => shareWithin(root, names));
  const tests = plan.kind === 'filter' ? conjuncts(plan.condition) : [];
  const inPlace = tests.flatMap((test) => (isOperation(test, 'not') ? test.args : test));
  const [input, rewrite] = shareAsColumns(plan.input, expressionsOf(plan), names, inPlace);
  return mapExpressions({ ...plan, input }, rewrite);
}
