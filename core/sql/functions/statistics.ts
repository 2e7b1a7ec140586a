// Variance, correlation and regression. A variance is computed as a column's covariance with itself, since DuckDB's
// variance fails on NaN and infinity.

import { itemAt } from '../../base/lists.js';
import { unsupported } from '../faults.js';
import { aggregate, and, choose, isPresent, type Sql, script, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { makeArray } from '../ir/nested.js';
import type { RegressionFigure } from '../runtime/scalars/statistics.js';
import { DOUBLE } from '../types/data-type.js';
import { average, count, listOf } from './aggregates.js';
import { aggregating, type Definition, type FunctionTable, slow } from './definition.js';

type Basis = 'pop' | 'samp';

const covariance = (a: Expr, b: Expr, basis: Basis = 'pop'): Expr => aggregate(`covar_${basis}`, DOUBLE, [a, b]);
const variance = (basis: Basis): Definition => aggregating('double', (x) => covariance(x, x, basis));
const deviation = (basis: Basis): Definition =>
  aggregating('double', (x) => typed(DOUBLE, sql`sqrt(abs(${covariance(x, x, basis)}))`));

const shape = (name: 'skewness' | 'kurtosis'): Definition =>
  slow(aggregating('double', (x) => script('distributionShape', DOUBLE, text(name), listOf(x))));

/** Defines an aggregate of pairs, such as `corr`. If either value of a pair is NULL, `build` sees both as NULL. */
function paired(build: (y: Expr, x: Expr) => Sql, signature = 'double, double'): Definition {
  return {
    kind: 'aggregate',
    signature,
    build: (args, { distinct }) => {
      if (distinct) throw unsupported('DISTINCT in an aggregate of pairs');
      const whole = (at: number): Expr => choose([[and(...args.map(isPresent)), itemAt(args, at)]]);
      const result = build(whole(0), whole(1));
      return 'pieces' in result ? typed(DOUBLE, result) : result;
    },
  };
}

/** The sum of the products of each pair's distances from the means. */
const comoment = (a: Expr, b: Expr): Expr => typed(DOUBLE, sql`${covariance(a, b)} * ${count(a)}`);
const correlation = (y: Expr, x: Expr): Expr =>
  typed(DOUBLE, sql`${comoment(y, x)} / nullif(sqrt(abs(${comoment(y, y)} * ${comoment(x, x)})), 0)`);

const regression = (figure: RegressionFigure): Definition =>
  slow(
    paired((y, x) =>
      script('regression', DOUBLE, text(figure), listOf(choose([[isPresent(y), makeArray(DOUBLE, [y, x])]]))),
    ),
  );

export const statistics: FunctionTable = {
  variance: variance('samp'),
  var_samp: variance('samp'),
  var_pop: variance('pop'),
  std: deviation('samp'),
  stddev: deviation('samp'),
  stddev_samp: deviation('samp'),
  stddev_pop: deviation('pop'),
  skewness: shape('skewness'),
  kurtosis: shape('kurtosis'),
  covar_pop: paired(covariance),
  covar_samp: paired((a, b) => covariance(a, b, 'samp')),
  corr: paired(correlation),
  regr_count: paired((y) => count(y), 'numeric, numeric'),
  regr_avgx: paired((_, x) => average(x), 'numeric, numeric'),
  regr_avgy: paired((y) => average(y), 'numeric, numeric'),
  regr_sxx: regression('sxx'),
  regr_syy: regression('syy'),
  regr_sxy: regression('sxy'),
  regr_slope: regression('slope'),
  regr_intercept: regression('intercept'),
  regr_r2: regression('r2'),
};
