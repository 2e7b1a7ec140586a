// Counts, sums, extremes and collected values. statistics.ts and percentiles.ts hold the other aggregates.

import { itemAt } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { hasDigits, isNarrow, NARROW_DIGITS, narrowOf } from '../casts/narrow.js';
import { tryCast, wrapInteger } from '../casts/numbers.js';
import { scaled } from '../casts/quotients.js';
import { invalid } from '../faults.js';
import { aggregate, and, choose, converted, firstPresent, isPresent, sql, typed } from '../ir/build.js';
import { takesShortcuts } from '../ir/call-context.js';
import { type Expr, node } from '../ir/expr.js';
import { makeArray, makeStruct } from '../ir/nested.js';
import { arithmetic } from '../operators/arithmetic.js';
import { requireOrderable, sortable } from '../operators/comparisons.js';
import { decimalArithmetic, unscaled } from '../operators/decimals.js';
import * as types from '../types/data-type.js';
import { BIGINT, BOOLEAN, DOUBLE, decimal, isFloating, isIntegral, isNested } from '../types/data-type.js';
import { aggregating, type Definition, type FunctionTable } from './definition.js';

export const SUMMABLE = 'numeric|dayTime|yearMonth';

export function count(...values: Expr[]): Expr {
  if (values.length === 1) return aggregate('count', BIGINT, values);
  const row = makeStruct(values.map((value, at) => [`f${at}`, value]));
  return aggregate('count', BIGINT, [row], and(...values.map(isPresent)));
}

/** Ten billion values of this many digits cannot overflow DuckDB's sum. */
const SAFE_DIGITS = 28;

/**
 * DuckDB's sum fails on an overflow, where Spark's gives NULL. So only ordinary values go into it, in 64 bits if they
 * were worked out so, and the others into a sum of any length. NULL where all that does not fit.
 */
function decimalSum(value: Expr, { precision, scale }: types.DecimalType): Expr {
  const [type, widest] = [decimal(precision + 10, scale), decimal(types.MAX_PRECISION, scale)];
  const staysNarrow = precision > NARROW_DIGITS && isNarrow(value) && takesShortcuts();
  if (precision <= SAFE_DIGITS && !staysNarrow) return tryCast(type, aggregate('sum', widest, [value]));
  const isSafe = scale > SAFE_DIGITS ? sql`false` : hasDigits(value, SAFE_DIGITS - scale);
  const ordinary = staysNarrow ? narrowOf(value) : choose([[isSafe, value]]);
  const digits = typed(types.STRING, unscaled(value, 0, 'BIGNUM'));
  const others = sql`CAST(CASE WHEN ${ordinary} IS NULL THEN ${digits} END AS BIGNUM)`;
  const most = aggregate('sum', widest, [ordinary]);
  const rest = aggregate('sum', types.STRING, [typed(types.STRING, others, { lazy: true, rare: true })]);
  const all = sql`CAST(CAST(${rest} AS BIGNUM) + ${unscaled(sql`coalesce(${most}, 0)`, 0, 'BIGNUM')} AS VARCHAR)`;
  return tryCast(type, sql`CASE WHEN ${rest} IS NULL THEN ${most} ELSE ${scaled(all, scale)} END`);
}

function sum(value: Expr): Expr {
  const { type } = value;
  if (isFloating(type)) return aggregate('sum', DOUBLE, [cast(value, DOUBLE)]);
  if (type.kind === 'decimal') return decimalSum(value, type);
  const total = aggregate('sum', type, [value]);
  if (!isIntegral(type)) return converted(type, total, { raises: true });
  return typed(BIGINT, sql`coalesce(TRY_CAST(${total} AS BIGINT), ${wrapInteger(BIGINT, total)})`);
}

function sumOrNull(value: Expr): Expr {
  const { type } = value;
  if (!isIntegral(type) && !types.isInterval(type)) return sum(value);
  return tryCast(isIntegral(type) ? BIGINT : type, aggregate('sum', type, [value]));
}

function decimalAverage(value: Expr, { precision, scale }: types.DecimalType): Expr {
  const type = decimal(precision + 4, scale + 4);
  if (type.precision > 15) return decimalArithmetic('/', sum(value), cast(count(value), decimal(20, 0)), type);
  // Spark averages short decimals as doubles, which decides how a half is rounded.
  const unscaled = sql`CAST(${aggregate('sum', value.type, [value])} * ${10 ** scale} AS HUGEINT)`;
  return cast(typed(DOUBLE, sql`CAST(${unscaled} AS DOUBLE) / ${count(value)} / 1e${scale}`), type);
}

function averageBy(total: typeof sum, value: Expr): Expr {
  const { type } = value;
  if (type.kind === 'decimal') return decimalAverage(value, type);
  if (types.isInterval(type)) {
    const whole = total(value);
    return choose([[isPresent(whole), arithmetic('/', whole, count(value))]]);
  }
  return typed(DOUBLE, sql`CAST(${aggregate('sum', DOUBLE, [value])} AS DOUBLE) / ${count(value)}`);
}

export const average = (value: Expr): Expr => averageBy(sum, value);

function extreme(name: 'min' | 'max'): Definition {
  return aggregating('any', (value) => {
    requireOrderable(name, value.type);
    if (!isNested(value.type)) return aggregate(name, value.type, [value]);
    return aggregate(`arg_${name}`, value.type, [value, sortable(value)]);
  });
}

function extremeBy(name: 'min' | 'max'): Definition {
  return aggregating('any, any', (value, order) => {
    requireOrderable(`${name}_by`, order.type);
    // In a list, a NULL value is not skipped. As a list, a decimal is not compared as a double.
    const key = order.type.kind === 'decimal' ? makeArray(order.type, [order]) : sortable(order);
    const boxed = makeArray(value.type, [value]);
    return typed(value.type, sql`${aggregate(`arg_${name}`, boxed.type, [boxed, key], isPresent(order))}[1]`);
  });
}

const endRow = (name: 'first' | 'last'): Definition => ({
  kind: 'aggregate',
  signature: 'any, const boolean?',
  build: (args, { ignoreNulls }) => {
    const [value, flag] = [itemAt(args, 0), args[1]];
    const skipsNulls = ignoreNulls || (flag?.kind === 'literal' && flag.value === true);
    return aggregate(name, value.type, [value], skipsNulls ? isPresent(value) : undefined);
  },
});

/** Collects the values that are not NULL into an array. Gives NULL if there are none. */
export const listOf = (value: Expr) => aggregate('list', types.arrayOf(value.type), [value], isPresent(value));

const orEmpty = (list: Expr, element: types.DataType): Expr => firstPresent(list, makeArray(element, []));
const collectList = aggregating('any', (value) => orEmpty(listOf(value), value.type));

/** Builds `collect_set`. Spark promises no order, so the set is sorted to be the same on every run. */
function collectSet(value: Expr): Expr {
  if (types.holdsType(value.type, ({ kind }) => kind === 'map')) throw invalid('collect_set cannot take a map.');
  const list = listOf(value);
  return orEmpty(
    typed(list.type, sql`list_sort(${node({ ...list, distinct: true }, list.type, list.args)})`),
    value.type,
  );
}

/** Counts distinct values exactly. It serves as the approximate count too, being within any error that is asked for. */
function countDistinct(value: Expr): Expr {
  return node({ ...aggregate('count', BIGINT, [value]), distinct: true }, BIGINT, [value]);
}

const sameTyped = (name: string, signature: string): Definition =>
  aggregating(signature, (value) => converted(value.type, aggregate(name, value.type, [value])));

/** Defines an aggregate that adds values up. As in Spark, a timestamp counts as its seconds since 1970. */
function totalling(build: (value: Expr) => Expr): Definition {
  return {
    kind: 'aggregate',
    signature: `${SUMMABLE}|exact timestamp`,
    build(args, { distinct }) {
      const value = itemAt(args, 0);
      if (value.type.kind === 'timestamp') return build(cast(value, DOUBLE));
      // Two equal decimals might go into different sums, for the way that each was worked out.
      return build(distinct && value.type.kind === 'decimal' ? converted(value.type, sql`(${value})`) : value);
    },
  };
}

export const aggregates: FunctionTable = {
  count: aggregating('any, any...', count),
  count_if: aggregating('boolean', (test) => count(typed(BOOLEAN, sql`nullif(${test}, false)`))),
  approx_count_distinct: aggregating('any, double?', countDistinct),
  sum: totalling(sum),
  try_sum: totalling(sumOrNull),
  avg: totalling(average),
  mean: totalling(average),
  try_avg: totalling((value) => averageBy(sumOrNull, value)),
  min: extreme('min'),
  max: extreme('max'),
  min_by: extremeBy('min'),
  max_by: extremeBy('max'),
  mode: sameTyped('mode', 'any'),
  first: endRow('first'),
  first_value: endRow('first'),
  any_value: endRow('first'),
  last: endRow('last'),
  last_value: endRow('last'),
  collect_list: collectList,
  array_agg: collectList,
  collect_set: aggregating('any', collectSet),
  bool_and: sameTyped('bool_and', 'boolean'),
  every: sameTyped('bool_and', 'boolean'),
  bool_or: sameTyped('bool_or', 'boolean'),
  any: sameTyped('bool_or', 'boolean'),
  some: sameTyped('bool_or', 'boolean'),
  bit_and: sameTyped('bit_and', 'integral'),
  bit_or: sameTyped('bit_or', 'integral'),
  bit_xor: sameTyped('bit_xor', 'integral'),
};
