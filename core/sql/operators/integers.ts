// Spark's integers wrap, and DuckDB's fail. The plain operator serves wherever the result is known to fit: from types
// and constants, or by a guard, which DuckDB settles at once from a file's statistics.
import { roomyInteger, wrapInteger } from '../casts/numbers.js';
import { type Bounds, boundsOf, boundsOfType, fitsType, reachOf, spanning } from '../ir/bounds.js';
import { constant, converted, joinSql, sql, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { areShort, preferring } from '../ir/shortcuts.js';
import { BIGINT, bitsOf } from '../types/data-type.js';

type Operator = '+' | '-' | '*';

const calculate = (operator: Operator, x: bigint, y: bigint): bigint =>
  ({ '+': x + y, '-': x - y, '*': x * y })[operator];

const [, LARGEST] = boundsOfType(BIGINT);
const ROOT_OF_LARGEST = 3_037_000_499n;

/** Gives how far from zero an operand may be without overflowing a BIGINT, when the other has these bounds. */
function limitBeside(operator: Operator, other: Bounds): bigint {
  if (operator !== '*') return LARGEST / 2n;
  return reachOf(other) < LARGEST ? LARGEST / (reachOf(other) || 1n) : ROOT_OF_LARGEST;
}

/** Adds, subtracts or multiplies two integers of one type, and wraps on overflow as Spark does. */
export function integerArithmetic(operator: Operator, a: Expr, b: Expr): Expr {
  const { type } = a;
  const [left, right] = [boundsOf(a), boundsOf(b)];
  if (textValue(a) !== undefined && textValue(b) !== undefined) {
    return constant(type, BigInt.asIntN(bitsOf(type), calculate(operator, left[0], right[0])));
  }
  const bounds = spanning(left.flatMap((x) => right.map((y) => calculate(operator, x, y))));
  const plain = sql`${a} ${operator} ${b}`;
  const wrapped = wrapInteger(type, sql`CAST(${a} AS ${roomyInteger(type)}) ${operator} ${b}`);
  if (fitsType(bounds, type)) return preferring(converted(type, plain, { bounds }), wrapped);
  if (bitsOf(type) < 64 || !areShort([a, b])) return wrapped;
  const [wider, narrower] = reachOf(left) >= reachOf(right) ? [a, b] : [b, a];
  const limit = limitBeside(operator, boundsOf(narrower));
  const isSafe = reachOf(boundsOf(narrower)) < (operator === '*' ? LARGEST : limit);
  const guards = (isSafe ? [wider] : [wider, narrower]).map((each) => sql`${each} BETWEEN -${limit} AND ${limit}`);
  const body = sql`CASE WHEN ${joinSql(guards, ' AND ')} THEN ${plain} ELSE ${wrapped} END`;
  return preferring(typed(type, body, { rare: true }), wrapped);
}

export function remainder(a: Expr, b: Expr): Expr {
  const [least, most] = boundsOf(b);
  // The least integer modulo -1 overflows in DuckDB. Modulo 1 gives the same 0.
  const divisor = least >= 0n ? b : sql`CASE WHEN ${b} = -1 THEN 1 ELSE ${b} END`;
  const reach = reachOf([least, most]);
  return converted(a.type, sql`${a} % ${divisor}`, { bounds: spanning([0n, 1n - reach, reach - 1n]) });
}

export function quotient(a: Expr, b: Expr): Expr {
  const [least] = boundsOf(b);
  if (least <= 0n) return wrapInteger(BIGINT, sql`CAST(${a} AS HUGEINT) // ${b}`);
  const bounds = spanning([0n, ...boundsOf(a).map((end) => end / least)]);
  return typed(BIGINT, sql`CAST(${a} AS BIGINT) // ${b}`, { bounds });
}
