// A decimal of more than 18 digits takes 128 bits, and arithmetic on it ten times as long. Spark's types grow that wide
// after one multiplication, while the values stay small. So such a result is worked out in 64 bits where it fits:
//
//   price * rate   →   coalesce(CAST(CASE WHEN it fits THEN price * rate END AS DECIMAL(31,4)), the exact form)
//
// The next operation takes the inner CASE for its operand, and a whole chain never leaves 64 bits.

import { itemAt } from '../../base/lists.js';
import { converted, type Fragment, sql, typed } from '../ir/build.js';
import { type Expr, isOperation } from '../ir/expr.js';
import { refining } from '../ir/shortcuts.js';
import { type DecimalType, decimal, duckdbType, sameType } from '../types/data-type.js';
import { decimalFor, wholeDigits } from '../types/widening.js';

export const NARROW_DIGITS = 18;

/** With more decimals than this, 64 bits would hold few values. */
export const NARROW_SCALE = 12;

/** Casts to a wider decimal, and marks the cast as lossless so that the next operation can look through it. */
export const widened = (value: Expr, type: DecimalType): Expr => converted(type, value, { op: 'widened' });

function source(value: Expr): Expr {
  if (isOperation(value, 'widened')) return source(itemAt(value.args, 0));
  const fast = isOperation(value, 'fast-or-exact') ? itemAt(value.args, 0) : undefined;
  return fast && isOperation(fast, 'widened') ? source(fast) : value;
}

/** Whether the value is worked out in 64 bits, for ordinary rows at least. */
export function isNarrow(value: Expr): boolean {
  const { type } = source(value);
  return decimalFor(value.type).scale <= NARROW_SCALE && (type.kind !== 'decimal' || type.precision <= NARROW_DIGITS);
}

/** Whether a decimal has at most this many digits before its point. */
export function hasDigits(value: Expr, whole: number): Fragment {
  const type = decimalFor(value.type);
  if (whole >= wholeDigits(type)) return sql`${value} IS NOT NULL`;
  if (whole < 0) return sql`false`;
  const largest = (sign: string) =>
    `CAST('${sign}0${'9'.repeat(whole)}.${'9'.repeat(type.scale)}' AS ${duckdbType(type)})`;
  if (value.type.kind !== 'decimal') return sql`${value} BETWEEN -0${'9'.repeat(whole)} AND 0${'9'.repeat(whole)}`;
  return sql`${value} BETWEEN ${largest('-')} AND ${largest('')}`;
}

function narrowed(number: Expr, type: DecimalType): Expr {
  if (sameType(number.type, type)) return number;
  if (wholeDigits(decimalFor(number.type)) <= wholeDigits(type)) return converted(type, number);
  return typed(
    type,
    sql`CASE WHEN ${hasDigits(number, wholeDigits(type))} THEN CAST(${number} AS ${duckdbType(type)}) END`,
  );
}

/** Gives the decimal in at most 18 digits with the same scale, or NULL for the rows that need more digits. */
export function narrowOf(value: Expr): Expr {
  const { precision, scale } = decimalFor(value.type);
  if (precision <= NARROW_DIGITS) return value;
  const type = decimal(Math.min(wholeDigits(decimalFor(source(value).type)) + scale, NARROW_DIGITS), scale);
  return refining(narrowed(value, type), ({ args }) => narrowed(source(itemAt(args, 0)), type));
}
