// Rounding to a number of decimals. Spark rounds the digits that Java prints for a double, not its binary value.
import { cast } from '../casts/cast.js';
import { tryCast } from '../casts/numbers.js';
import { invalid } from '../faults.js';
import { choose, converted, int, isPresent, nullOf, numberValue, script, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import type { RoundingMode } from '../runtime/scalars/mathematics.js';
import * as types from '../types/data-type.js';
import { BIGINT, DOUBLE, decimal } from '../types/data-type.js';
import { decimalFor, wholeDigits } from '../types/widening.js';
import { type Definition, type FunctionTable, fn, scalar } from './definition.js';

function roundedType(type: types.DataType, places: number): types.DataType {
  if (type.kind !== 'decimal') return type;
  const [whole, scale] = [wholeDigits(type) + 1, Math.min(type.scale, places)];
  return places < 0 ? decimal(Math.max(whole, 1 - places), 0) : decimal(whole + scale, scale);
}

function round(mode: RoundingMode, value: Expr, scale: Expr): Expr {
  const places = numberValue(scale);
  const type = roundedType(value.type, places ?? 0);
  if (places === undefined) return nullOf(type);
  if (type.kind === 'float') return cast(round(mode, cast(value, DOUBLE), scale), type);
  const slow = script('round', type, text(mode), value, int(places));
  if (places < 0) return slow;
  if (type.kind !== 'double') {
    if (value.type.kind !== 'decimal' || value.type.scale <= places) return cast(value, type);
    return mode === 'halfUp' ? tryCast(type, sql`round(${value}, ${places})`) : slow;
  }
  if (places > 15) return slow;
  // With so few digits, a double prints as a half exactly when it is the double nearest to that half.
  const below = typed(DOUBLE, sql`floor(abs(${value}) * 1e${places})`);
  const half = typed(DOUBLE, sql`(${below} + 0.5) / 1e${places}`);
  const goesUp = sql`abs(${value}) > ${half} OR abs(${value}) = ${half} AND ${mode === 'halfUp' ? 'true' : sql`${below} % 2 = 1`}`;
  return choose([
    [
      sql`${below} < 1e13`,
      typed(DOUBLE, sql`sign(${value}) * (${below} + CAST(${goesUp} AS INTEGER)) / 1e${places} + 0`),
    ],
    [isPresent(value), slow],
  ]);
}

const toNearest = (mode: RoundingMode): Definition =>
  scalar('numeric, const int?', (value, scale = int(0)) => round(mode, value, scale));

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

export const rounding: FunctionTable = {
  round: toNearest('halfUp'),
  bround: toNearest('halfEven'),
  floor: toWhole('floor'),
  ceil: toWhole('ceil'),
  ceiling: toWhole('ceil'),
  rint: fn(
    'double',
    DOUBLE,
    (x) => sql`CASE WHEN abs(${x} - trunc(${x})) = 0.5 THEN 2 * round(${x} / 2) ELSE round(${x}) END`,
  ),
};
