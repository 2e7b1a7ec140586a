// Exact arithmetic with Spark's precision and scale. SQL does the work while 38 digits hold every step of it, and
// TypeScript takes the rare rows for which they do not.

import { cast } from '../casts/cast.js';
import {
  and,
  choose,
  converted,
  type Fragment,
  firstPresent,
  isPresent,
  script,
  sql,
  text,
  typed,
} from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { plainText } from '../runtime/java/big-decimal.js';
import { type DecimalType, decimal, duckdbType, MAX_PRECISION } from '../types/data-type.js';
import { adjustedDecimal, decimalFor, wholeDigits } from '../types/widening.js';

export type DecimalOperator = '+' | '-' | '*' | '/' | '%';

/** Before the cap of 38 digits. */
function exactShape(operator: DecimalOperator, a: DecimalType, b: DecimalType): [precision: number, scale: number] {
  const scale = Math.max(a.scale, b.scale);
  if (operator === '*') return [a.precision + b.precision + 1, a.scale + b.scale];
  if (operator === '%') return [Math.min(wholeDigits(a), wholeDigits(b)) + scale, scale];
  if (operator !== '/') return [Math.max(wholeDigits(a), wholeDigits(b)) + scale + 1, scale];
  const quotientScale = Math.max(6, a.scale + b.precision + 1);
  return [wholeDigits(a) + b.scale + quotientScale, quotientScale];
}

const widest = (value: Expr, scale: number): Fragment => sql`CAST(${value} AS DECIMAL(38,${scale}))`;

/** The digits without the point, followed by `zeros` more. */
function unscaled(value: Expr, zeros: number): Fragment {
  return sql`CAST(replace(CAST(${value} AS VARCHAR), '.', '') || '${'0'.repeat(zeros)}' AS HUGEINT)`;
}

/** The quotient, cut off after `scale` decimals. */
function quotient(a: Expr, b: Expr, scale: number): Fragment {
  const shift = scale - decimalFor(a.type).scale + decimalFor(b.type).scale;
  const digits = sql`${unscaled(a, Math.max(shift, 0))} // ${unscaled(b, Math.max(-shift, 0))}`;
  return sql`CAST(${digits} AS DECIMAL(38,0)) * CAST('${plainText({ digits: 1n, scale })}' AS DECIMAL(38,${scale}))`;
}

/** Both operands are decimals. The result is NULL when it does not fit, or for a divisor of zero. */
export function decimalArithmetic(operator: DecimalOperator, a: Expr, b: Expr, resultType?: DecimalType): Expr {
  const [left, right] = [decimalFor(a.type), decimalFor(b.type)];
  const [precision, exactScale] = exactShape(operator, left, right);
  const type = resultType ?? adjustedDecimal(precision, exactScale);
  // One more digit of a quotient is enough to round it half up.
  const scale = operator === '/' ? type.scale + 1 : exactScale;
  const divides = operator === '/' || operator === '%';
  if (!divides && precision <= MAX_PRECISION && !resultType) {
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
  return firstPresent(cast(typed(wide, sql`try(CAST(${exact} AS ${duckdbType(wide)}))`), type), slow);
}
