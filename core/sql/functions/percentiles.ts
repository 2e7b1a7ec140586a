// Percentiles. The approximate ones are exact here, as Spark's are while a group is smaller than the accuracy.

import { itemAt } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { invalid, unsupported } from '../faults.js';
import { aggregate, choose, constant, converted, int, isPresent, numberValue, sql, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { itemsOf, makeArray, mapElements } from '../ir/nested.js';
import * as types from '../types/data-type.js';
import { DOUBLE } from '../types/data-type.js';
import { count, listOf, SUMMABLE } from './aggregates.js';
import { aggregating, type Definition, type FunctionTable } from './definition.js';

/** A small change to a fraction: far below the distance between two ranks, and far above a double's rounding error. */
const NUDGE = '1e-13';

type Percentile = (value: Expr, fraction: Expr) => Expr;

/** Gives an array for an array of fractions, and one value for one fraction. */
function atFractions(wanted: Expr, percentile: (fraction: Expr) => Expr): Expr {
  const fractions = wanted.type.kind === 'array' ? itemsOf(wanted) : [wanted];
  if (!wanted.constant || !fractions?.length) throw unsupported('fractions of a percentile that are not written out');
  const results = fractions.map((fraction) => {
    const [p, written] = [cast(fraction, DOUBLE), numberValue(fraction) ?? 0];
    if (!(written >= 0 && written <= 1)) throw invalid('the fraction of a percentile must be between 0 and 1.');
    // DuckDB would take a negative fraction, but refuses 2.
    return percentile(typed(DOUBLE, sql`CASE WHEN ${p} >= 0 THEN ${p} ELSE 2 END`));
  });
  const first = itemAt(results, 0);
  return wanted.type.kind === 'array' ? choose([[isPresent(first), makeArray(first.type, results)]]) : first;
}

/**
 * Gives the interpolated percentile. Between two equal values DuckDB may be off in the last digit, so there the value
 * itself is taken, as in Spark.
 */
function interpolated(quantile: (name: string) => Expr): Expr {
  const [between, near] = [quantile('quantile_cont'), quantile('quantile_disc')];
  return choose([[sql`abs(${between} - ${near}) / abs(${near}) < 3e-16`, near]], between);
}

const continuous: Percentile = (value, p) => interpolated((name) => aggregate(name, DOUBLE, [value, p]));

function weighted(frequency: Expr): Percentile {
  const times = typed(
    types.arrayOf(types.BIGINT),
    sql`range(CASE WHEN ${frequency} < 0 THEN error('a frequency is negative') ELSE ${frequency} END)`,
    { raises: true },
  );
  return (value, p) => {
    const all = sql`flatten(${listOf(mapElements(times, () => value))})`;
    return interpolated((name) => typed(DOUBLE, sql`list_aggregate(${all}, '${name}', ${p})`));
  };
}

/** The value of rank `ceil(fraction * count)`. Where that product is all but whole, its last digit decides. */
const ranked: Percentile = (value, p) => {
  const nudged = (sign: '+' | '-'): Expr => {
    const fraction = typed(DOUBLE, sql`least(greatest(${p} ${sign} ${NUDGE}, 0), greatest(${p}, 1))`);
    return aggregate('quantile_disc', value.type, [value, fraction]);
  };
  const isUpper = sql`ceil(${p} * ${count(value)}) = ceil((${p} + ${NUDGE}) * ${count(value)})`;
  return choose([[isUpper, nudged('+')]], nudged('-'));
};

/** Works on doubles, and turns the results back into intervals if the values were. */
function exact(value: Expr, wanted: Expr, percentile: Percentile): Expr {
  const { type } = value;
  return atFractions(wanted, (p) => {
    if (!types.isInterval(type)) return percentile(cast(value, DOUBLE), p);
    const whole = type.kind === 'dayTime' ? types.DAY_TIME : types.YEAR_MONTH;
    return converted(whole, sql`trunc(${percentile(converted(DOUBLE, value), p)})`);
  });
}

function withinGroup(percentile: Percentile): Definition {
  const negated = (x: Expr): Expr => typed(DOUBLE, sql`0 - ${x}`);
  const fromTop: Percentile = (value, p) => negated(percentile(negated(value), p));
  return aggregating(`${SUMMABLE}, numeric, const int`, (value, wanted, descending) =>
    exact(value, wanted, numberValue(descending) ? fromTop : percentile),
  );
}

const approximate = aggregating(
  `${SUMMABLE}|date|timestamp|timestamp_ntz, numeric|array, const integral?`,
  (value, wanted, accuracy = int(10_000)) => {
    const steps = numberValue(accuracy) ?? 0;
    if (steps <= 0) throw invalid('the accuracy of a percentile must be above 0.');
    const error = constant(DOUBLE, 1 / steps);
    return atFractions(wanted, (p) => {
      const atEnds = sql`CASE WHEN ${p} <= ${error} THEN 0 WHEN ${p} BETWEEN 1 - ${error} AND 1 THEN 1 ELSE ${p} END`;
      return ranked(value, typed(DOUBLE, atEnds));
    });
  },
);

export const percentiles: FunctionTable = {
  percentile: aggregating(`${SUMMABLE}, numeric|array, integral?`, (value, wanted, frequency?: Expr) =>
    exact(value, wanted, frequency ? weighted(frequency) : continuous),
  ),
  median: aggregating(SUMMABLE, (value) => exact(value, constant(DOUBLE, 0.5), continuous)),
  percentile_cont: withinGroup(continuous),
  percentile_disc: withinGroup(ranked),
  percentile_approx: approximate,
  approx_percentile: approximate,
};
