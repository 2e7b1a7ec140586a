// Rounding to a number of decimals. Spark rounds the digits that Java prints for a double, not its binary value.

import { cast } from '../casts/cast.js';
import { tryCast } from '../casts/numbers.js';
import { invalid } from '../faults.js';
import { boundsOfType } from '../ir/bounds.js';
import { choose, constant, converted, int, nullOf, numberValue, script, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { preferring, shortcutOf, unlessNull } from '../ir/shortcuts.js';
import { plainText } from '../runtime/java/big-decimal.js';
import type { RoundingMode } from '../runtime/scalars/mathematics.js';
import * as types from '../types/data-type.js';
import { BIGINT, DOUBLE, decimal } from '../types/data-type.js';
import { decimalFor, wholeDigits } from '../types/widening.js';
import { type Definition, type FunctionTable, fn, scalar, slow } from './definition.js';

function roundedType(type: types.DataType, places: number): types.DataType {
  if (type.kind !== 'decimal') return type;
  const [whole, scale] = [wholeDigits(type) + 1, Math.min(type.scale, places)];
  return places < 0 ? decimal(Math.max(whole, 1 - places), 0) : decimal(whole + scale, scale);
}

/** Rounds an integer half up, to a multiple of a power of ten. */
function toMultiple(value: Expr, zeros: number, exact: Expr): Expr {
  const [, largest] = boundsOfType(value.type);
  const unit = 10n ** BigInt(zeros);
  if (unit > largest) return exact;
  const fits = sql`${value} BETWEEN ${unit - largest} AND ${largest - unit}`;
  const rounded = sql`CASE WHEN ${fits} THEN (${value} + sign(${value}) * CAST(${unit / 2n} AS BIGINT)) // ${unit} * ${unit} END`;
  return unlessNull([value], converted(value.type, rounded), exact);
}

/** Rounds a decimal to `places` decimals. It must have more than that many. */
function roundDecimal(mode: RoundingMode, value: Expr, places: number, type: types.DataType): Expr {
  if (mode === 'halfUp') return cast(value, type);
  const [nearest, cut] = [cast(value, type), tryCast(type, sql`trunc(${value}, ${places})`)];
  const unit = (digits: bigint, scale: number): Expr =>
    constant(decimal(scale + 1, scale), plainText({ digits, scale }));
  if (mode === 'halfEven')
    return choose([[sql`abs(${value} % ${unit(2n, places)}) = ${unit(5n, places + 1)}`, cut]], nearest);
  const [beyond, step] = mode === 'floor' ? ['<', '-'] : ['>', '+'];
  const isCutOff = sql`${value} ${beyond} trunc(${value}, ${places})`;
  return choose([[isCutOff, tryCast(type, sql`${cut} ${step} ${unit(1n, places)}`)]], cut);
}

function roundDouble(mode: RoundingMode, value: Expr, places: number, exact: Expr): Expr {
  // With so few digits, a double prints as a half exactly when it is the double nearest to that half.
  const [up, down] = places < 0 ? ['/', '*'] : ['*', '/'];
  const power = `1e${Math.abs(places)}`;
  const below = typed(DOUBLE, sql`floor(abs(${value}) ${up} ${power})`);
  const half = typed(DOUBLE, sql`(${below} + 0.5) ${down} ${power}`);
  const goesUp = sql`abs(${value}) > ${half} OR abs(${value}) = ${half} AND ${mode === 'halfUp' ? 'true' : sql`${below} % 2 = 1`}`;
  const rounded = typed(DOUBLE, sql`sign(${value}) * (${below} + CAST(${goesUp} AS INTEGER)) ${down} ${power} + 0`);
  return shortcutOf([value], [[sql`${below} < 1e${13 + Math.min(places, 0)}`, rounded]], exact);
}

export function round(mode: RoundingMode, value: Expr, scale: Expr): Expr {
  const places = numberValue(scale);
  const type = roundedType(value.type, places ?? 0);
  if (places === undefined) return nullOf(type);
  if (type.kind === 'float') return cast(round(mode, cast(value, DOUBLE), scale), type);
  const exact = script('round', type, text(mode), value, int(places));
  if (type.kind === 'double') return places > 15 || places < -9 ? exact : roundDouble(mode, value, places, exact);
  if (places < 0) return mode === 'halfUp' && type.kind !== 'decimal' ? toMultiple(value, -places, exact) : exact;
  if (value.type.kind !== 'decimal' || value.type.scale <= places) return cast(value, type);
  return mode !== 'halfUp' && value.type.scale >= 37
    ? exact
    : preferring(roundDecimal(mode, value, places, type), exact);
}

const toNearest = (mode: RoundingMode): Definition =>
  slow(
    scalar('numeric, const int?', (value, scale = int(0)) => round(mode, value, scale)),
    `with a negative scale, on ${mode === 'halfUp' ? 'decimals' : 'decimals and integers'}`,
  );

function toWhole(mode: 'floor' | 'ceil'): Definition {
  return scalar('any, const int?', (value, scale?: Expr) => {
    const { type } = value;
    if (!types.isNumeric(type) && type.kind !== 'string' && type.kind !== 'void')
      throw invalid(`${mode} needs a number.`);
    if (scale) {
      if (numberValue(scale) === undefined) throw invalid(`the scale of ${mode} cannot be NULL.`);
      return round(mode, cast(value, decimalFor(type)), scale);
    }
    if (type.kind === 'decimal') return type.scale ? converted(roundedType(type, 0), sql`${mode}(${value})`) : value;
    return cast(types.isIntegral(type) ? value : typed(DOUBLE, sql`${mode}(${cast(value, DOUBLE)})`), BIGINT);
  });
}

const TO_TENS = 'with a negative scale';

export const rounding: FunctionTable = {
  round: toNearest('halfUp'),
  bround: toNearest('halfEven'),
  floor: slow(toWhole('floor'), TO_TENS),
  ceil: slow(toWhole('ceil'), TO_TENS),
  ceiling: slow(toWhole('ceil'), TO_TENS),
  rint: fn(
    'double',
    DOUBLE,
    (x) => sql`CASE WHEN abs(${x} - trunc(${x})) = 0.5 THEN 2 * round(${x} / 2) ELSE round(${x}) END`,
  ),
};
