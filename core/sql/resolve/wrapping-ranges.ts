// Spark lets the bound of an integer RANGE wrap around. Its frame only ever moves forwards, so a wrapped end stays
// where the last sound end was, and a wrapped start throws away every row that the frame has taken in so far.
import { cast } from '../casts/cast.js';
import { roomyInteger } from '../casts/numbers.js';
import type { Over } from '../functions/definition.js';
import { and, choose, converted, type Fragment, isMissing, not, or, sql, TRUE, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import type { SortKey } from '../ir/plan.js';
import type * as ast from '../parse/ast.js';
import { BIGINT, BOOLEAN, bitsOf } from '../types/data-type.js';

/** One end of a frame. A distance is above 0. */
export interface Bound {
  side: ast.FrameBound['side'];
  distance?: Expr;
}

/** Computes a function over a frame. One that is given `visible` must leave out the rows that fail it. */
export type Computation = (over: Over, visible?: Expr) => Expr;

export interface Window {
  /** Makes one call over the frame, for a function that cannot leave rows out. */
  over: Over;
  aggregate(compute: Computation): Expr;
}

export const plainWindow = (over: Over): Window => ({ over, aggregate: (compute) => compute(over) });

const FAILURE = sql`error('The bound of a RANGE frame overflows the type of its ORDER BY. Cast that to a wider type.')`;

function failingOn(tests: (Expr | undefined)[], over: Over): Over {
  const faults = tests.filter((test) => test !== undefined);
  if (faults.length === 0) return over;
  return (type, call) =>
    typed(type, sql`CASE WHEN ${or(...faults)} THEN ${FAILURE} ELSE ${over(type, call)} END`, { raises: true });
}

/**
 * Builds a RANGE frame over an integer key, whose bounds wrap as in Spark. `framedBy` orders the frame by the given
 * key. A bound that wraps on the far side of the current row fails the query.
 */
export function integerRange(
  key: SortKey,
  [start, end]: [Bound, Bound],
  framedBy: (key: SortKey) => Over,
  overPartition: Over,
): Window {
  const { type } = key.value;
  const wide = typed(BIGINT, sql`CAST(${key.value} AS ${roomyInteger(type)})`);
  const framed = framedBy({ ...key, value: wide });
  /** The sort key, negated for DESC, so that it always rises from one row to the next. */
  const place = key.descending ? typed(BIGINT, sql`-${wide}`) : wide;
  const reach = ({ distance }: Bound): Fragment => sql`${distance ? converted(BIGINT, cast(distance, type)) : 0}`;
  const wraps = (bound: Bound): Expr | undefined => {
    if (!bound.distance) return undefined;
    const most = 2n ** BigInt(bitsOf(type) - 1) - 1n;
    const rises = (bound.side === 'FOLLOWING') !== key.descending;
    const test = rises ? sql`> ${most} - ${reach(bound)}` : sql`< ${-most} + ${reach(bound)} - 1`;
    return typed(BOOLEAN, sql`${key.value} ${test}`);
  };
  const last = (rows: Expr): Expr => overPartition(BIGINT, sql`max(${choose([[rows, place]])})`);
  const isOpen = (bound: Bound): boolean => bound.side !== 'CURRENT ROW' && !bound.distance;
  const toWrappedStart = sql`- ${reach(start)} + ${2n ** BigInt(bitsOf(type)) - 1n}`;
  /** Tests whether a row is still in the frame after the wrapped starts have thrown rows away. */
  const kept = (wrapped: Expr): Expr => {
    if (end.side === 'CURRENT ROW') return not(wrapped);
    const edge = isOpen(end) ? toWrappedStart : sql`+ ${reach(end)}`;
    return typed(BOOLEAN, sql`coalesce(${place} > ${last(wrapped)} ${edge}, true)`);
  };

  const [startWraps, endWraps] = [wraps(start), wraps(end)];
  const stops = end.side === 'FOLLOWING' ? endWraps : undefined;
  const drops = start.side === 'PRECEDING' && end.side !== 'PRECEDING' ? startWraps : undefined;
  const limits = [
    ...(stops ? [typed(BOOLEAN, sql`${place} <= ${last(not(stops))} + ${reach(end)}`)] : []),
    ...(drops ? [kept(drops)] : []),
  ];
  // With rows at both ends of the type, each wrapped start would keep other rows.
  const landsAmongRows =
    drops && isOpen(end) ? and(drops, typed(BOOLEAN, sql`${last(TRUE)} > ${place} ${toWrappedStart}`)) : undefined;
  const over = failingOn([drops ? landsAmongRows : startWraps, stops ? undefined : endWraps], framed);
  return {
    over: failingOn([startWraps, endWraps], framed),
    aggregate(compute) {
      if (limits.length === 0) return compute(over);
      const result = compute(over, or(isMissing(key.value), and(...limits)));
      // NULLs that come first are done before any bound wraps, and those that come last set the end moving again.
      const seesAll = isOpen(key.nullsFirst ? end : start);
      return seesAll ? choose([[isMissing(key.value), compute(over)]], result) : result;
    },
  };
}
