// Exact arithmetic with Spark's precision and scale. SQL does the work, in 64 bits where it can and else while 38
// digits hold every step of it. TypeScript takes the rare rows for which they do not.

import { cast } from '../casts/cast.js';
import { hasDigits, isNarrow, NARROW_DIGITS, NARROW_SCALE, narrowOf, widened } from '../casts/narrow.js';
import { scaled, shortQuotient } from '../casts/quotients.js';
import {
  and,
  choose,
  converted,
  type Fragment,
  firstPresent,
  isPresent,
  orNullOnError,
  type Sql,
  script,
  sql,
  text,
  typed,
} from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { areShort, endingRarely, unlessNull } from '../ir/shortcuts.js';
import { type DecimalType, decimal, duckdbType, MAX_PRECISION } from '../types/data-type.js';
import { adjustedDecimal, decimalFor, wholeDigits } from '../types/widening.js';

export type DecimalOperator = '+' | '-' | '*' | '/' | '%';

/** Gives the precision and scale of an operation's result, before Spark caps them at 38 digits. */
function exactShape(operator: DecimalOperator, a: DecimalType, b: DecimalType): [precision: number, scale: number] {
  const scale = Math.max(a.scale, b.scale);
  if (operator === '*') return [a.precision + b.precision + 1, a.scale + b.scale];
  if (operator === '%') return [Math.min(wholeDigits(a), wholeDigits(b)) + scale, scale];
  if (operator !== '/') return [Math.max(wholeDigits(a), wholeDigits(b)) + scale + 1, scale];
  const quotientScale = Math.max(6, a.scale + b.precision + 1);
  return [wholeDigits(a) + b.scale + quotientScale, quotientScale];
}

const widest = (value: Expr, scale: number): Fragment => sql`CAST(${value} AS DECIMAL(38,${scale}))`;

/** Gives a decimal's digits as an integer, followed by `zeros` zeros: 12.34 with one zero is 12340. */
export function unscaled(value: Sql, zeros = 0, integer = 'HUGEINT'): Fragment {
  return sql`CAST(replace(CAST(${value} AS VARCHAR), '.', '') || '${'0'.repeat(zeros)}' AS ${integer})`;
}

/** The quotient, cut off after `scale` decimals. */
function quotient(a: Expr, b: Expr, scale: number): Fragment {
  const shift = scale - decimalFor(a.type).scale + decimalFor(b.type).scale;
  const digits = sql`${unscaled(a, Math.max(shift, 0))} // ${unscaled(b, Math.max(-shift, 0))}`;
  return scaled(digits, scale);
}

/** Adds, subtracts or multiplies two decimals in 64 bits. Gives NULL for the rows whose result might not fit. */
function narrowResult(operator: '+' | '-' | '*', a: Expr, b: Expr, scale: number): Expr {
  const [x, y] = [narrowOf(a), narrowOf(b)];
  const [left, right] = [decimalFor(x.type), decimalFor(y.type)];
  const type = decimal(Math.min(exactShape(operator, left, right)[0], NARROW_DIGITS), scale);
  const whole = NARROW_DIGITS - scale - 1;
  const result = sql`CAST(${x} ${operator} ${y} AS ${duckdbType(type)})`;
  if (operator !== '*')
    return typed(type, sql`CASE WHEN ${hasDigits(x, whole)} AND ${hasDigits(y, whole)} THEN ${result} END`);
  // DuckDB settles the first test from a file's statistics. It suits an amount times a rate, or times a count.
  const rate = Math.min(right.precision, left.precision <= 7 ? NARROW_DIGITS - left.precision : 7);
  return typed(
    type,
    sql`CASE WHEN ${hasDigits(x, NARROW_DIGITS - rate - left.scale)} AND ${hasDigits(y, rate - right.scale)} THEN ${result}
      WHEN abs(CAST(${x} AS DOUBLE) * CAST(${y} AS DOUBLE)) < 9e${whole} THEN ${result} END`,
  );
}

function fastResult(operator: DecimalOperator, a: Expr, b: Expr, type: DecimalType): Expr | undefined {
  if (operator === '%' || !areShort([a, b])) return undefined;
  if (operator === '/') {
    const short = shortQuotient(a, b, type, 18) ?? shortQuotient(a, b, type, 38);
    return short && widened(short, type);
  }
  const [precision, scale] = exactShape(operator, decimalFor(a.type), decimalFor(b.type));
  const gains = (isNarrow(a) && isNarrow(b)) || operator === '*' || precision > MAX_PRECISION;
  if (precision <= NARROW_DIGITS || scale > NARROW_SCALE || !gains) return undefined;
  const narrow = narrowResult(operator, a, b, scale);
  return widened(
    scale > type.scale ? converted(decimal(NARROW_DIGITS, type.scale), sql`round(${narrow}, ${type.scale})`) : narrow,
    type,
  );
}

/** Builds arithmetic on two decimals. The result is NULL when it does not fit, or for a divisor of zero. */
export function decimalArithmetic(operator: DecimalOperator, a: Expr, b: Expr, resultType?: DecimalType): Expr {
  const exact = exactResult(operator, a, b, resultType);
  return unlessNull([a, b], fastResult(operator, a, b, decimalFor(exact.type)), exact, { divides: operator === '/' });
}

function exactResult(operator: DecimalOperator, a: Expr, b: Expr, resultType?: DecimalType): Expr {
  const [left, right] = [decimalFor(a.type), decimalFor(b.type)];
  const [precision, exactScale] = exactShape(operator, left, right);
  const type = resultType ?? adjustedDecimal(precision, exactScale);
  // One more digit of a quotient is enough to round it half up.
  const scale = operator === '/' ? type.scale + 1 : exactScale;
  const divides = operator === '/' || operator === '%';
  if (!divides && precision <= NARROW_DIGITS) return converted(type, sql`${a} ${operator} ${b}`);
  if (!divides && precision <= MAX_PRECISION) {
    const operandType = (own: DecimalType) => duckdbType(operator === '*' ? decimal(precision, own.scale) : type);
    return converted(type, sql`CAST(${a} AS ${operandType(left)}) ${operator} CAST(${b} AS ${operandType(right)})`);
  }
  const slow = choose([
    [
      and(isPresent(a), divides ? cast(b, { kind: 'boolean' }) : isPresent(b)),
      script('decimalArithmetic', type, text(operator), a, b),
    ],
  ]);
  if (scale > MAX_PRECISION) return slow;
  const [first, second] = operator === '*' ? [left.scale, right.scale] : [scale, scale];
  const exact = operator === '/' ? quotient(a, b, scale) : sql`${widest(a, first)} ${operator} ${widest(b, second)}`;
  const wide = decimal(MAX_PRECISION, scale);
  const tried = orNullOnError([a, b], sql`CAST(${exact} AS ${duckdbType(wide)})`);
  return endingRarely(firstPresent(cast(typed(wide, tried), type), slow));
}
