// `x IN (subquery)` as Spark answers it. Spark plans it as a join, which finds a match or does not, so the result is
// false where standard SQL gives NULL. `NOT IN` is a join of its own, and is false there too. It therefore matters
// whether a NOT ends up straight before the IN once Spark has optimized the query:
//
//   SELECT * FROM (SELECT uid IN (…) AS known FROM t) WHERE NOT known   →   WHERE uid NOT IN (…)
//
// Only in a join's own condition does IN give NULL.

import { itemAt, zip } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { unsupported } from '../faults.js';
import { and, choose, FALSE, firstPresent, isMissing, isNull, isPresent, not, or } from '../ir/build.js';
import { type Expr, type ExprOf, findAll, isOperation, node, rewriter, subexpressions } from '../ir/expr.js';
import {
  expressionsOf,
  type Item,
  inputsOf,
  itemsOf,
  mapExpressions,
  mapInputs,
  type Names,
  outputsOf,
  type Plan,
} from '../ir/plan.js';
import { compare } from '../operators/comparisons.js';
import { decimal, isNumeric } from '../types/data-type.js';
import { decimalFor, wholeDigits } from '../types/widening.js';
import { filtered, inlined, inliner } from './inlining.js';

type Membership = ExprOf<'subquery'> & { form: 'in' };

const isMembership = (expr: Expr): expr is Membership => expr.kind === 'subquery' && expr.form === 'in';
export const holdsMembership = (expr: Expr): boolean => subexpressions([expr]).some(isMembership);

/** Every step, inputs first, but not those of subqueries. */
export const stepsOf = (plan: Plan): Plan[] => [...inputsOf(plan).flatMap(stepsOf), plan];

/** Tells whether an expression holds an IN, or names a column that is computed from one. */
function dependsOnMembership(root: Plan): (expr: Expr) => boolean {
  const columns = new Set<string>();
  const depends = (expr: Expr): boolean =>
    subexpressions([expr]).some((each) => isMembership(each) || (each.kind === 'column' && columns.has(each.name)));
  for (const step of stepsOf(root)) {
    for (const { column, value } of itemsOf(step)) if (depends(value)) columns.add(column.name);
    if (step.kind !== 'setOperation') continue;
    for (const [column, value] of step.inputs.flatMap((input) => zip(step.columns, outputsOf(input))))
      if (depends(value)) columns.add(column.name);
  }
  return depends;
}

/** Gives a function that replaces each column that is defined as a constant with that constant. */
function constantsOf(root: Plan): (expr: Expr) => Expr {
  const constants: Item[] = [];
  for (const { column, value } of stepsOf(root).flatMap((step) => (step.kind === 'unnest' ? [] : itemsOf(step)))) {
    const known = constants.length > 0 ? inliner(constants)(value) : value;
    if (known.constant) constants.push({ column, value: known });
  }
  return inliner(constants);
}

/** Gives the number or boolean of which an expression is a cast, if the cast keeps every value. */
function widenedFrom(expr: Expr): Expr | undefined {
  if (!isNumeric(expr.type)) return undefined;
  const room = decimalFor(expr.type);
  return subexpressions(expr.args).findLast((inner) => {
    if (!isNumeric(inner.type) && inner.type.kind !== 'boolean') return false;
    const size = inner.type.kind === 'boolean' ? decimal(1, 0) : decimalFor(inner.type);
    return (
      size.scale <= room.scale && wholeDigits(size) <= wholeDigits(room) && cast(inner, expr.type).key === expr.key
    );
  });
}

function withoutCasts(expr: Expr): Expr {
  const inner = widenedFrom(expr);
  return inner ? withoutCasts(inner) : expr;
}

const COMPARISONS = {
  '=': (a: number, b: number) => a === b,
  '<': (a: number, b: number) => a < b,
  '<=': (a: number, b: number) => a <= b,
  '>': (a: number, b: number) => a > b,
  '>=': (a: number, b: number) => a >= b,
  in: (a: number, ...list: number[]) => list.includes(a),
};
const COMPARING = Object.keys(COMPARISONS) as (keyof typeof COMPARISONS)[];

/**
 * Sees through a comparison of a boolean with literals, as Spark's UnwrapCastInBinaryComparison does. `b = false` and
 * `int(b) < 1` both give `b`, negated. Gives undefined unless the comparison tells true from false.
 */
function comparedBoolean(test: Expr): { value: Expr; negated: boolean } | undefined {
  if (!isOperation(test, ...COMPARING)) return undefined;
  const operands = test.args.map(withoutCasts);
  const [value, another] = operands.filter((arg) => !arg.constant);
  if (value?.type.kind !== 'boolean' || another || !holdsMembership(value) || operands.some(isNull)) return undefined;
  if (operands.some((arg) => arg !== value && arg.kind !== 'literal'))
    throw unsupported('comparing an IN (subquery) with a constant that is not a literal');
  // Spark leaves `b < true` as it is.
  if (test.args.includes(value) && !isOperation(test, '=', 'in')) return undefined;
  const holds: (...numbers: number[]) => boolean = COMPARISONS[test.traits.op as keyof typeof COMPARISONS];
  const [ifFalse, ifTrue] = [0, 1].map((bit) =>
    holds(...operands.map((arg) => (arg.kind === 'literal' ? Number(arg.value) : bit))),
  );
  return ifFalse === ifTrue ? undefined : { value, negated: !ifTrue };
}

/** Rewrites `test = false` and its like as `NOT test`, and pushes each NOT inside AND and OR by De Morgan's laws. */
function withNotsInside(test: Expr, negated: boolean): Expr {
  const signed = negated ? not(test) : test;
  if (!holdsMembership(test)) return signed;
  if (isOperation(test, 'not')) return withNotsInside(itemAt(test.args, 0), !negated);
  if (isOperation(test, 'and', 'or')) {
    return ((test.traits.op === 'and') === negated ? or : and)(...test.args.map((arg) => withNotsInside(arg, negated)));
  }
  const compared = comparedBoolean(test);
  return compared ? withNotsInside(compared.value, negated !== compared.negated) : signed;
}

/** Spark's three ways to work an IN out. */
type Reading = 'in' | 'not in' | 'in a join condition';

function read(membership: Membership, reading: Reading, constantOf: (expr: Expr) => Expr, names: Names): Expr {
  const candidates = outputsOf(membership.plan);
  const sought = membership.args.slice(0, candidates.length);
  if (sought.length > 1) {
    const tests = zip(sought, candidates).map(([value, candidate]) => {
      const equal = compare(reading === 'in a join condition' ? '<=>' : '=', value, candidate);
      return reading === 'not in' ? or(equal, isMissing(equal)) : equal;
    });
    const shape = {
      kind: 'subquery',
      form: 'exists',
      plan: filtered(membership.plan, tests),
      id: names.next(),
    } as const;
    const matched = node(shape, membership.type, findAll(membership.args, 'column'));
    return reading === 'not in' ? not(matched) : matched;
  }
  const value = itemAt(sought, 0);
  if (reading === 'in a join condition') return choose([[isPresent(value), membership]]);
  const found = firstPresent(reading === 'not in' ? not(membership) : membership, FALSE);
  // A constant NULL is folded before any join is planned.
  const known = constantOf(value);
  return known.constant ? choose([[isPresent(known), found]]) : found;
}

/** Whether a condition can tell an IN that gives NULL from one that gives false. Under AND and OR alone it cannot. */
const tellsNullFromFalse = (test: Expr): boolean =>
  isOperation(test, 'and', 'or')
    ? test.args.some(tellsNullFromFalse)
    : !isMembership(isOperation(test, 'not') ? itemAt(test.args, 0) : test) && holdsMembership(test);

/**
 * A filter or an inner join above an outer join can make Spark narrow it, and then move parts of its condition to one
 * side, where IN gives false in place of NULL. Whether it does is up to Spark's optimizer, so such a query is refused.
 */
function checkOuterJoins(plan: Plan, mayBeNarrowed: boolean): void {
  const isOuter = plan.kind === 'join' && ['LEFT', 'RIGHT', 'FULL'].includes(plan.type);
  if (isOuter && mayBeNarrowed && tellsNullFromFalse(plan.condition))
    throw unsupported('the NULL of an IN (subquery) in the condition of an outer join that is filtered afterwards');
  const narrows = plan.kind === 'filter' || (plan.kind === 'join' && !isOuter);
  for (const input of inputsOf(plan)) checkOuterJoins(input, mayBeNarrowed || narrows);
}

/** Rewrites each `IN (subquery)` of the plan so that DuckDB gives Spark's answer. */
export function settleMemberships(root: Plan, names: Names): Plan {
  const expressions = stepsOf(root).flatMap(expressionsOf);
  if (findAll(expressions, 'subquery').length === 0) return root;
  checkOuterJoins(root, false);
  const constantOf = constantsOf(root);

  const settler = (inJoin: boolean): ((expr: Expr) => Expr) => {
    const inside = <Subquery extends ExprOf<'subquery'>>(subquery: Subquery): Subquery =>
      node(
        { ...subquery, plan: settleMemberships(subquery.plan, names) },
        subquery.type,
        subquery.args.map(settle),
      ) as Subquery;
    const settle: (expr: Expr) => Expr = rewriter((expr) => {
      if (isMembership(expr)) return read(inside(expr), inJoin ? 'in a join condition' : 'in', constantOf, names);
      if (expr.kind === 'subquery') return inside(expr);
      if (inJoin || !isOperation(expr, 'not', ...COMPARING)) return undefined;
      const operand = itemAt(expr.args, 0);
      if (isOperation(expr, 'not') && isMembership(operand)) return read(inside(operand), 'not in', constantOf, names);
      const simpler = withNotsInside(expr, false);
      return simpler.key === expr.key ? undefined : settle(simpler);
    });
    return settle;
  };
  const settleStep = (plan: Plan): Plan => mapExpressions(mapInputs(plan, settleStep), settler(plan.kind === 'join'));
  return settleStep(expressions.some(holdsMembership) ? inlined(root, dependsOnMembership, names) : root);
}
