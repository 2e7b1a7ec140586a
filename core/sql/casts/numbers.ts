// Casts between numbers. Where a value does not fit, a lenient cast wraps or saturates as the JVM does.

import { itemAt } from '../../base/lists.js';
import { boundsOf, fitsType } from '../ir/bounds.js';
import { choose, converted, type Sql, script, sql, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { guardedOperands, refining, shortcut, unlessNull } from '../ir/shortcuts.js';
import {
  bitsOf,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimal,
  duckdbType,
  INT,
  isFloating,
} from '../types/data-type.js';
import { decimalFor, wholeDigits } from '../types/widening.js';
import { hasDigits, isNarrow, NARROW_DIGITS, NARROW_SCALE, narrowOf, widened } from './narrow.js';
import { roundedQuotient } from './quotients.js';

/** The DuckDB integer that holds any sum or product of two values of this type. */
export function roomyInteger(type: DataType): string {
  return bitsOf(type) === 64 ? 'HUGEINT' : 'BIGINT';
}

/** Wraps a wide integer into the type by keeping its low bits, as Java does: 128 as a TINYINT is -128. */
export function wrapInteger(type: DataType, wide: Sql): Expr {
  const half = 2n ** BigInt(bitsOf(type) - 1);
  return converted(
    type,
    sql`((CAST(${wide} AS ${roomyInteger(type)}) & ${2n * half - 1n}) + ${half} & ${2n * half - 1n}) - ${half}`,
  );
}

/**
 * Gives a TRY_CAST, inside a COALESCE. Beside a constant, DuckDB's optimizer drops a bare TRY_CAST, and with it the
 * NULL for a value that does not fit.
 */
export function tryCast(type: DataType, value: Sql): Expr {
  return typed(type, sql`coalesce(TRY_CAST(${value} AS ${duckdbType(type)}), NULL)`);
}

/** Division that rounds down, by a positive constant. */
export function floorDivide(value: Expr, divisor: number | bigint): Sql {
  return sql`(${value} // ${divisor} - CAST(${value} % ${divisor} < 0 AS INTEGER))`;
}

function saturate(value: Expr, type: DataType): Expr {
  const half = 2n ** BigInt(bitsOf(type) - 1);
  return converted(
    type,
    sql`CASE WHEN isnan(${value}) THEN 0 WHEN ${value} >= ${half}e0 THEN ${half - 1n}
      WHEN ${value} <= -${half}e0 THEN -${half} ELSE CAST(trunc(${value}) AS BIGINT) END`,
  );
}

export function numberToInteger(value: Expr, type: DataType, lenient: boolean): Expr {
  const from = value.type;
  if (isFloating(from)) {
    const double = converted(DOUBLE, value);
    // Spark compares as doubles, in which 2^63 is the greatest BIGINT.
    if (!lenient)
      return choose([
        [
          sql`trunc(${double}) BETWEEN -${2 ** (bitsOf(type) - 1)}e0 AND ${2 ** (bitsOf(type) - 1) - 1}e0`,
          numberToInteger(value, type, true),
        ],
      ]);
    return bitsOf(type) >= 32 ? saturate(double, type) : wrapInteger(type, saturate(double, INT));
  }
  const bounds = from.kind === 'decimal' ? undefined : boundsOf(value);
  if (bounds && fitsType(bounds, type)) return converted(type, value, { bounds });
  const whole = from.kind === 'decimal' ? sql`CAST(trunc(${value}) AS HUGEINT)` : value;
  if (!lenient) return tryCast(type, whole);
  return wrapInteger(type, from.kind === 'decimal' ? sql`${whole} & ${2n ** BigInt(bitsOf(type)) - 1n}` : whole);
}

export function numberToFloating(value: Expr, type: DataType): Expr {
  const from = value.type;
  if (from.kind === 'decimal') {
    // DuckDB divides in floating point, which is exact only while both sides are.
    const digits = type.kind === 'double' ? 15 : 7;
    if (from.precision <= digits) return converted(type, value);
    const exact = converted(type, sql`CAST(${value} AS VARCHAR)`);
    if (from.scale > Math.min(digits, NARROW_SCALE)) return exact;
    const narrow = narrowOf(value);
    return shortcut([[hasDigits(narrow, digits - from.scale), converted(type, narrow)]], exact);
  }
  if (from.kind !== 'double' || type.kind !== 'float') return converted(type, value);
  return typed(type, sql`coalesce(TRY_CAST(${value} AS FLOAT), CAST(${value} * CAST('inf' AS DOUBLE) AS FLOAT))`);
}

/** Gives the value, or NULL if rounding has pushed it past the type's precision, which DuckDB lets through. */
export function withinPrecision(value: Expr, type: DecimalType): Expr {
  const largest = `${'9'.repeat(wholeDigits(type))}.${'9'.repeat(type.scale)}`;
  return typed(type, sql`CASE WHEN abs(${value}) <= CAST('${largest}' AS ${duckdbType(type)}) THEN ${value} END`);
}

/** Casts a number to a decimal. It rounds half up, and gives NULL for a value that does not fit. */
export function numberToDecimal(value: Expr, type: DecimalType): Expr {
  if (isFloating(value.type)) {
    // Spark rounds the digits that Java prints. In this range DuckDB prints the same ones.
    const double = converted(DOUBLE, value);
    const plain = withinPrecision(tryCast(type, sql`CAST(${double} AS VARCHAR)`), type);
    const isPlain = sql`abs(${double}) <= 1e15 AND (abs(${double}) >= 1e-4) = (${double} <> 0)`;
    return shortcut([[isPlain, plain]], choose([[sql`isfinite(${double})`, script('doubleToDecimal', type, double)]]));
  }
  const from = decimalFor(value.type);
  if (from.scale <= type.scale && wholeDigits(from) <= wholeDigits(type)) return widened(value, type);
  const exact = tryCast(type, from.scale <= type.scale ? value : sql`round(${value}, ${type.scale})`);
  if (roundedQuotient(value, type)) {
    return refining(exact, (plain) => {
      const quotient = itemAt(plain.args, 0);
      const rounded = roundedQuotient(quotient, type);
      return rounded && unlessNull(guardedOperands(quotient), widened(rounded, type), plain);
    });
  }
  if (value.type.kind !== 'decimal' || !isNarrow(value)) return exact;
  const narrow = narrowOf(value);
  const scale = Math.min(from.scale, type.scale);
  const whole = Math.min(wholeDigits(decimalFor(narrow.type)) + 1, wholeDigits(type), NARROW_DIGITS - scale);
  if (whole + scale === 0 || (from.precision <= NARROW_DIGITS && type.precision <= NARROW_DIGITS)) return exact;
  const rounded = tryCast(decimal(whole + scale, scale), sql`round(${narrow}, ${scale})`);
  return unlessNull([value], widened(rounded, type), exact);
}
