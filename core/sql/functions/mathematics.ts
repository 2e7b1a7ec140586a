import { cast } from '../casts/cast.js';
import { wrapInteger } from '../casts/numbers.js';
import { invalid, unsupported } from '../faults.js';
import {
  batchScript,
  choose,
  constant,
  converted,
  numberValue,
  raise,
  type Sql,
  script,
  sql,
  text,
  typed,
} from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { matches, unlessNull } from '../ir/shortcuts.js';
import { arithmetic, negate, numericOperands } from '../operators/arithmetic.js';
import type { StrictFunction } from '../runtime/scalars/mathematics.js';
import * as types from '../types/data-type.js';
import { BIGINT, bitsOf, DOUBLE, INT, STRING } from '../types/data-type.js';
import { SUMMABLE } from './aggregates.js';
import { type Definition, type FunctionTable, fn, scalar, slow } from './definition.js';

const NAN = constant(DOUBLE, 'NaN');

/** Calls a function of Java's StrictMath. DuckDB's own versions differ in the last digit, as for `exp(1)`. */
const strictly = (name: StrictFunction, ...values: Expr[]): Expr =>
  batchScript('strictMath', DOUBLE, text(name), ...values);
const strict = (name: StrictFunction, signature = 'double'): Definition =>
  scalar(signature, (...values) => strictly(name, ...values));

/** Defines a trigonometric function. An infinite angle gives NaN, where DuckDB's own function would fail. */
const trigonometric = (name: string, reciprocal = false): Definition =>
  fn('double', DOUBLE, (x) => sql`CASE WHEN isinf(${x}) THEN ${NAN} ELSE ${reciprocal ? '1 / ' : ''}${name}(${x}) END`);

const power = scalar('double, double', (base, exponent) =>
  numberValue(exponent) === 2 ? typed(DOUBLE, sql`${base} * ${base}`) : strictly('pow', base, exponent),
);

const sign = fn('double|dayTime|yearMonth', DOUBLE, (value) => {
  const x = converted(DOUBLE, value);
  return sql`CASE WHEN isnan(${x}) OR ${x} = 0 THEN ${x} ELSE sign(${x}) END`;
});

function abs(value: Expr): Expr {
  if (types.isIntegral(value.type)) return choose([[sql`${value} < 0`, negate(value)]], value);
  return typed(value.type, sql`abs(${value})`);
}

function positiveModulo(first: Expr, second: Expr): Expr {
  const [a, b] = numericOperands('pmod', first, second);
  const rest = arithmetic('%', a, b);
  // Java adds small integers as INTs.
  const divisor = types.isIntegral(b.type) && bitsOf(b.type) < 32 ? cast(b, INT) : b;
  return choose([[sql`${rest} < 0`, cast(arithmetic('%', arithmetic('+', rest, divisor), divisor), rest.type)]], rest);
}

function widthBucket(value: Expr, low: Expr, high: Expr, buckets: Expr): Expr {
  const operands = [value, low, high];
  const kinds = new Set(operands.map(({ type }) => type.kind));
  if (kinds.size > 1) throw invalid('the value and the bounds of width_bucket must be of one kind.');
  const [x, first, last] = operands.map((each) => converted(DOUBLE, each)) as [Expr, Expr, Expr];
  const rising = sql`abs(${x}) < 1e100 AND ${first} > -1e100 AND ${first} < ${last} AND ${last} < 1e100 AND ${buckets} BETWEEN 1 AND 1000000000`;
  const bucket = sql`CASE WHEN (${rising}) IS NOT TRUE THEN NULL WHEN ${x} < ${first} THEN 0 WHEN ${x} >= ${last} THEN ${buckets} + 1
    ELSE CAST(trunc(${buckets} * (${x} - ${first}) / (${last} - ${first})) AS BIGINT) + 1 END`;
  return unlessNull([x], converted(BIGINT, bucket), script('widthBucket', BIGINT, x, first, last, buckets));
}

/** The digits that surely fit in a BIGINT, and the mark by which DuckDB knows their base. */
const BASES: Record<number, [digits: string, mark: string]> = {
  2: ['[01]{1,63}', '0b'],
  10: ['[0-9]{1,18}', ''],
  16: ['[0-9a-fA-F]{1,16}', '0x'],
};

function convertBase(value: Expr, from: Expr, to: Expr): Expr {
  const [base, target] = [BASES[numberValue(from) ?? 0], numberValue(to) ?? 0];
  const exact = script('convertBase', STRING, value, from, to);
  if (!base || target < 2 || target > 36) return exact;
  const number = sql`CASE WHEN ${matches(value, base[0])} THEN CAST('${base[1]}' || ${value} AS UBIGINT) END`;
  const written =
    target === 10 ? sql`CAST(${number} AS VARCHAR)` : sql`to_base(TRY_CAST(${number} AS BIGINT), ${target})`;
  return unlessNull([value], typed(STRING, written), exact);
}

function random(draw: Sql): Definition {
  return scalar('any?', (seed?: Expr) => {
    if (seed) throw unsupported("a seed for random numbers, whose sequence depends on Spark's partitions,");
    return typed(DOUBLE, draw, { volatile: true });
  });
}

/**
 * Defines a bit shift. As in Java, only the low bits of the distance count, so shifting an INT by 33 shifts it by 1.
 */
function shift(shifted: (value: Expr, distance: Sql, bits: number) => Sql): Definition {
  return scalar('int|bigint, int', (value, distance) => {
    const bits = bitsOf(value.type);
    return wrapInteger(value.type, shifted(value, sql`(${distance} & ${bits - 1})`, bits));
  });
}

const bitAt = scalar('integral, int', (value, position) =>
  choose(
    [
      [
        sql`${value} IS NOT NULL AND ${position} NOT BETWEEN 0 AND ${bitsOf(value.type) - 1}`,
        raise(types.TINYINT, text('a bit position is out of range')),
      ],
    ],
    converted(types.TINYINT, sql`(CAST(${value} AS BIGINT) >> (${position} & 63)) & 1`),
  ),
);

const BITMAP_BITS = 32_768;
const UNIFORM = random(sql`random()`);
const SCALE = 'double|dayTime|yearMonth';

export const mathematics: FunctionTable = {
  abs: scalar(SUMMABLE, abs),
  sign,
  signum: sign,
  pmod: scalar('any, any', positiveModulo),
  e: scalar('', () => constant(DOUBLE, Math.E)),
  pi: scalar('', () => constant(DOUBLE, Math.PI)),
  sqrt: fn('double', DOUBLE, (x) => sql`CASE WHEN ${x} < 0 THEN ${NAN} ELSE sqrt(${x}) END`),
  cbrt: strict('cbrt'),
  hypot: strict('hypot', 'double, double'),
  pow: power,
  power,
  exp: strict('exp'),
  expm1: strict('expm1'),
  ln: strict('ln'),
  log: scalar('double, double?', (...values) => strictly(values.length > 1 ? 'log' : 'ln', ...values)),
  log2: strict('log2'),
  log10: strict('log10'),
  log1p: strict('log1p'),
  sin: trigonometric('sin'),
  cos: trigonometric('cos'),
  tan: trigonometric('tan'),
  csc: trigonometric('sin', true),
  sec: trigonometric('cos', true),
  cot: trigonometric('tan', true),
  asin: strict('asin'),
  acos: strict('acos'),
  atan: strict('atan'),
  atan2: strict('atan2', 'double, double'),
  sinh: strict('sinh'),
  cosh: strict('cosh'),
  tanh: strict('tanh'),
  asinh: strict('asinh'),
  acosh: strict('acosh'),
  atanh: strict('atanh'),
  degrees: fn('double', DOUBLE, (x) => sql`${x} * ${constant(DOUBLE, 180 / Math.PI)}`),
  radians: fn('double', DOUBLE, (x) => sql`${x} * ${constant(DOUBLE, Math.PI / 180)}`),
  factorial: fn('int', BIGINT, (n) => sql`CASE WHEN ${n} BETWEEN 0 AND 20 THEN factorial(${n}) END`),
  width_bucket: scalar(`${SCALE}, ${SCALE}, ${SCALE}, bigint`, widthBucket),
  rand: UNIFORM,
  random: UNIFORM,
  randn: random(sql`sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())`),
  bin: fn('bigint', STRING, (n) => sql`bin(${n})`),
  conv: slow(scalar('string, int, int', convertBase), 'unless it reads the literal base 2, 10 or 16'),
  shiftleft: shift((value, distance) => sql`${value} * (CAST(1 AS HUGEINT) << ${distance})`),
  shiftright: shift((value, distance) => sql`${value} >> ${distance}`),
  shiftrightunsigned: shift(
    (value, distance, bits) => sql`(CAST(${value} AS HUGEINT) & ${2n ** BigInt(bits) - 1n}) >> ${distance}`,
  ),
  bit_count: fn('integral|boolean', INT, (value) => sql`bit_count(CAST(${value} AS BIGINT))`),
  bit_get: bitAt,
  getbit: bitAt,
  bitmap_bit_position: fn('bigint', BIGINT, (n) => sql`abs((${n} - CAST(${n} > 0 AS INTEGER)) % ${BITMAP_BITS})`),
  bitmap_bucket_number: fn(
    'bigint',
    BIGINT,
    (n) => sql`CASE WHEN ${n} > 0 THEN 1 + (${n} - 1) // ${BITMAP_BITS} ELSE ${n} // ${BITMAP_BITS} END`,
  ),
};
