// Dividing decimals as integers.
import { converted, type Fragment, type Sql, sql, typed } from '../ir/build.js';
import { type Expr, isOperation } from '../ir/expr.js';
import { guardedOperands } from '../ir/shortcuts.js';
import { plainText } from '../runtime/java/big-decimal.js';
import { BIGINT, type DecimalType, decimal, MAX_PRECISION } from '../types/data-type.js';
import { decimalFor } from '../types/widening.js';
import { hasDigits, NARROW_DIGITS, narrowOf } from './narrow.js';

/** Makes a decimal from its digits, of which `scale` come after the point: 1234 with a scale of 2 is 12.34. */
export function scaled(digits: Sql, scale: number, precision = MAX_PRECISION): Fragment {
  const unit = sql`CAST('${plainText({ digits: 1n, scale })}' AS DECIMAL(${precision},${scale}))`;
  return sql`TRY_CAST(${digits} AS DECIMAL(${precision},0)) * ${unit}`;
}

/** With more decimals than this, an operand's digits would fit in 64 bits for few values. */
const MAX_SCALE = 6;

/** Gives a decimal's digits as a BIGINT, so 12.34 is 1234. Gives NULL if more than `most` come before the point. */
function digitsOf(value: Expr, most: number): Expr {
  const [narrow, { scale }] = [narrowOf(value), decimalFor(value.type)];
  return typed(
    BIGINT,
    sql`CASE WHEN ${hasDigits(narrow, Math.min(most, NARROW_DIGITS - 2 * scale))}
      THEN CAST(CAST(${narrow} AS DECIMAL(18,${scale})) * ${10 ** scale} AS BIGINT) END`,
  );
}

/**
 * Rounds half up. NULL for the rows whose operands are too long for integers of this many digits, for a divisor with
 * more than `divisorDigits` before its point, and for one of zero.
 */
export function shortQuotient(
  a: Expr,
  b: Expr,
  type: DecimalType,
  digits: 18 | 38,
  divisorDigits = NARROW_DIGITS,
): Expr | undefined {
  const [left, right] = [decimalFor(a.type), decimalFor(b.type)];
  const shift = type.scale - left.scale + right.scale;
  const result = decimal(Math.min(digits, type.precision), type.scale);
  const whole = result.precision - 1 - left.scale - shift;
  if (Math.max(left.scale, right.scale) > MAX_SCALE || shift < 0 || whole < 6) return undefined;
  const [dividend, divisor] = [digitsOf(a, whole), digitsOf(b, divisorDigits)];
  const factor = `CAST('1${'0'.repeat(shift)}' AS ${digits === 18 ? 'BIGINT' : 'HUGEINT'})`;
  const rounded = sql`(${dividend} * ${factor} + sign(${dividend}) * (abs(${divisor}) // 2)) // ${divisor}`;
  return converted(result, scaled(rounded, type.scale, digits));
}

/**
 * `round(a / b, 2)` in one step, if the value is a quotient. Rounding twice gives another result only where the first
 * lands on a half that the true quotient just misses, and it takes a long divisor to come that near.
 */
export function roundedQuotient(value: Expr, type: DecimalType): Expr | undefined {
  const [a, b] = isOperation(value, 'fast-or-exact') && value.traits.divides ? guardedOperands(value) : [];
  if (!a || !b) return undefined;
  const spare =
    decimalFor(value.type).scale - type.scale - Math.max(decimalFor(a.type).scale, decimalFor(b.type).scale);
  return spare >= 6 ? shortQuotient(a, b, type, 18, spare) : undefined;
}
