import { plain, type Scalar } from './scalar.js';

/** Gives the count and the second to fourth central moments. As in Spark, they are updated one value at a time. */
function centralMoments(values: number[]): Record<'n' | 'm2' | 'm3' | 'm4', number> {
  let [n, mean, m2, m3, m4] = [0, 0, 0, 0, 0];
  for (const value of values) {
    const delta = value - mean;
    const step = delta / ++n;
    const [delta2, step2] = [delta * delta, step * step];
    mean += step;
    m2 += delta * (delta - step);
    m3 = m3 - 3 * step * m2 + delta * (delta2 - step2);
    m4 = m4 - 4 * step * m3 - 6 * step2 * m2 + delta * (delta * delta2 - step * step2);
  }
  return { n, m2, m3, m4 };
}

function distributionShape(name: 'skewness' | 'kurtosis', values: number[]): number | null {
  const { n, m2, m3, m4 } = centralMoments(values);
  if (m2 === 0) return null;
  return name === 'skewness' ? (Math.sqrt(n) * m3) / Math.sqrt(m2 * m2 * m2) : (n * m4) / (m2 * m2) - 3;
}

export type RegressionFigure = 'sxx' | 'syy' | 'sxy' | 'slope' | 'intercept' | 'r2';

/** The running mean of the first values, and the sum of the products of each pair's distances from the means. */
function comoment(pairs: [number, number][]): { mean: number; sum: number } {
  let [n, mean, otherMean, sum] = [0, 0, 0, 0];
  for (const [a, b] of pairs) {
    const delta = a - mean;
    mean += delta / ++n;
    otherMean += (b - otherMean) / n;
    sum += delta * (b - otherMean);
  }
  return { mean, sum };
}

/**
 * Gives one of the `regr_` figures. Each sums its squares in the way that Spark does, so that the last digit agrees.
 */
function regression(figure: RegressionFigure, pairs: [y: number, x: number][]): number | null {
  const [ys, xs] = [pairs.map(([y]) => y), pairs.map(([, x]) => x)];
  if (figure === 'sxx' || figure === 'syy') return centralMoments(figure === 'sxx' ? xs : ys).m2;
  const { mean, sum } = comoment(pairs);
  if (figure === 'sxy') return sum;
  if (figure === 'r2') {
    const [syy = 0, sxx = 0] = [ys, xs].map((values) => comoment(values.map((value) => [value, value])).sum);
    // Spark 3.5 has these two cases the other way round from the SQL standard.
    if (syy === 0 || sxx === 0) return syy === 0 ? null : 1;
    return (sum / Math.sqrt(syy * sxx)) ** 2;
  }
  const [{ m2 }, ofX] = [centralMoments(xs), comoment(pairs.map(([y, x]) => [x, y]))];
  if (m2 === 0) return null;
  return figure === 'slope' ? ofX.sum / m2 : mean - (ofX.sum / m2) * ofX.mean;
}

export const statisticsScalars = {
  distributionShape: plain(distributionShape),
  regression: plain(regression),
} satisfies Record<string, Scalar>;
