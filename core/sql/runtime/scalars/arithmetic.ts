// The arithmetic that outgrows DuckDB's 38 digits.
import type { DataType } from '../../types/data-type.js';
import { type BigDecimal, divideHalfUp, fitDecimal, rescale, tenTo } from '../java/big-decimal.js';
import type { Scalar } from './scalar.js';

const scaleOf = (type: DataType | undefined): number => (type?.kind === 'decimal' ? type.scale : 0);

/** Works out `a operator b`, or gives undefined for a divisor of zero. A quotient is cut off after `scale` decimals. */
function calculate(operator: string, a: BigDecimal, b: BigDecimal, scale: number): BigDecimal | undefined {
  if (operator === '*') return { digits: a.digits * b.digits, scale: a.scale + b.scale };
  const common = Math.max(a.scale, b.scale);
  const [x, y] = [rescale(a, common), rescale(b, common)];
  if (operator === '+' || operator === '-') return { digits: operator === '+' ? x + y : x - y, scale: common };
  if (y === 0n) return undefined;
  return operator === '%' ? { digits: x % y, scale: common } : { digits: (x * tenTo(scale)) / y, scale };
}

function scaleInterval(operator: string, count: bigint, factor: number | bigint, factorScale: number): bigint {
  if (operator === '/' && Number(factor) === 0) throw new Error('an interval was divided by zero');
  if (typeof factor === 'bigint') {
    return operator === '*'
      ? divideHalfUp(count * factor, tenTo(factorScale))
      : divideHalfUp(count * tenTo(factorScale), factor);
  }
  const exact = operator === '*' ? Number(count) * factor : Number(count) / factor;
  return BigInt(Math.sign(exact) * Math.round(Math.abs(exact)));
}

export const arithmeticScalars = {
  decimalArithmetic: {
    bind:
      ({ args, returns }) =>
      (operator: string, a: bigint, b: bigint) => {
        const [left, right] = [
          { digits: a, scale: scaleOf(args[1]) },
          { digits: b, scale: scaleOf(args[2]) },
        ];
        const result = calculate(operator, left, right, returns.kind === 'decimal' ? returns.scale + 1 : 0);
        if (!result) return null;
        return returns.kind === 'decimal' ? fitDecimal(result, returns) : BigInt.asIntN(64, result.digits);
      },
  },
  scaleInterval: {
    bind:
      ({ args, returns }) =>
      (operator: string, count: number | bigint, factor: number | bigint) => {
        const result = scaleInterval(operator, BigInt(count), factor, scaleOf(args[2]));
        if (BigInt.asIntN(returns.kind === 'dayTime' ? 64 : 32, result) !== result)
          throw new Error('an interval overflowed');
        return returns.kind === 'dayTime' ? result : Number(result);
      },
  },
} satisfies Record<string, Scalar>;
