import { itemAt } from '../../../base/lists.js';
import { bitsOf, type DataType } from '../../types/data-type.js';
import { type BigDecimal, fitDecimal, magnitude, parseDecimal, tenTo } from '../java/big-decimal.js';
import { floatingText } from '../java/floating-text.js';
import { type BatchScalar, plain, type Scalar } from './scalar.js';

const bytes = new DataView(new ArrayBuffer(8));

/** A double whose upper 32 bits follow from this one's, and whose lower 32 are zero. */
function upperHalf(value: number, change = (bits: number) => bits): number {
  bytes.setFloat64(0, value);
  bytes.setUint32(0, change(bytes.getUint32(0)));
  bytes.setUint32(4, 0);
  return bytes.getFloat64(0);
}

/**
 * Gives the cube root as Java does: a guess from the exponent, a rational approximation, and a step of Newton's method.
 */
function cbrt(value: number): number {
  const x = Math.abs(value);
  if (!(x > 1e-307 && Number.isFinite(x))) return Math.cbrt(value);
  const guess = upperHalf(x, (bits) => Math.floor(bits / 3) + 715_094_163);
  const s = 19 / 35 + ((guess * guess) / x) * guess;
  const near = upperHalf(guess * (5 / 14 + 45 / 28 / (s + 99 / 70 + -864 / 1225 / s)), (bits) => bits + 1);
  const r = x / (near * near);
  return Math.sign(value) * (near + near * ((r - near) / (near + near + r)));
}

/** Gives e to the power of x. For 1, Java's result is one step above JavaScript's `Math.E`. */
const exp = (x: number): number => (x === 1 ? Math.E + 2 ** -51 : Math.exp(x));

/**
 * Gives √(x² + y²) with Java's rounding. Each number is split into its upper and lower bits, so that their squares are
 * exact.
 */
function hypot(x: number, y: number): number {
  const [a, b] = [Math.max(Math.abs(x), Math.abs(y)), Math.min(Math.abs(x), Math.abs(y))];
  if (!(a < 1e150 && b > 1e-150)) return Math.hypot(x, y);
  if (a - b > b) return Math.sqrt(upperHalf(a) ** 2 + (b * b + (a - upperHalf(a)) * (a + upperHalf(a))));
  const [twice, low] = [upperHalf(2 * a), upperHalf(b)];
  return Math.sqrt(twice * low + ((a - b) * (a - b) + (twice * (b - low) + (2 * a - twice) * b)));
}

/** The functions of Java's StrictMath. JavaScript's own are used where they follow the same algorithm. */
const STRICT = {
  cbrt,
  hypot,
  pow: Math.pow,
  exp,
  expm1: Math.expm1,
  ln: (x) => (x <= 0 ? null : Math.log(x)),
  log: (base, x) => (base <= 0 || x <= 0 ? null : Math.log(x) / Math.log(base)),
  log2: (x) => (x <= 0 ? null : Math.log(x) / Math.LN2),
  log10: (x) => (x <= 0 ? null : Math.log10(x)),
  log1p: (x) => (x <= -1 ? null : Math.log1p(x)),
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: (y, x) => Math.atan2(y + 0, x + 0),
  sinh: Math.sinh,
  cosh: (x) => (Math.abs(x) === 1 ? 0.5 * exp(1) + 0.5 / exp(1) : Math.cosh(x)),
  tanh: Math.tanh,
  asinh: (x) => (x === Number.NEGATIVE_INFINITY ? x : Math.log(x + Math.sqrt(x * x + 1))),
  acosh: (x) => Math.log(x + Math.sqrt(x * x - 1)),
  atanh: (x) => 0.5 * (Math.log1p(x) - Math.log1p(-x)),
} satisfies Record<string, (a: number, b: number) => number | null>;

export type StrictFunction = keyof typeof STRICT;
export type RoundingMode = 'halfUp' | 'halfEven' | 'floor' | 'ceil';

function rounded(mode: RoundingMode, value: BigDecimal, places: number): BigDecimal {
  if (places >= value.scale) return value;
  // No number has a thousand digits, so a longer unit would round the same.
  const unit = tenTo(Math.min(value.scale - places, 1000));
  const [kept, rest] = [value.digits / unit, value.digits % unit];
  const overHalf = 2n * magnitude(rest) - unit;
  const awayFromZero = {
    halfUp: overHalf >= 0n,
    halfEven: overHalf > 0n || (overHalf === 0n && kept % 2n !== 0n),
    floor: rest < 0n,
    ceil: rest > 0n,
  }[mode];
  return { digits: kept + (awayFromZero ? (rest < 0n ? -1n : 1n) : 0n), scale: places };
}

function rounder(from: DataType | undefined, to: DataType) {
  return (mode: RoundingMode, value: number | bigint, places: number): number | bigint | null => {
    const exact =
      to.kind === 'double'
        ? parseDecimal(floatingText(Number(value)))
        : { digits: BigInt(value), scale: from?.kind === 'decimal' ? from.scale : 0 };
    if (!exact) return value;
    const result = rounded(mode, exact, places);
    if (to.kind === 'decimal') return fitDecimal(result, to);
    if (to.kind === 'double') return Number(`${result.digits}e${-result.scale}`);
    const whole = result.digits && BigInt.asIntN(bitsOf(to), result.digits * tenTo(-result.scale));
    return to.kind === 'bigint' ? whole : Number(whole);
  };
}

const LARGEST_UNSIGNED = 2n ** 64n - 1n;

/**
 * Converts between bases, for `conv`. It reads up to the first invalid digit, as 64 bits. A negative target base asks
 * for a signed result.
 */
function convertBase(written: string, from: number, to: number): string | null {
  const text = written.replace(/^ +| +$/g, '');
  if (text === '' || [from, Math.abs(to)].some((base) => base < 2 || base > 36)) return null;
  const hasMinus = text.startsWith('-');
  let value = 0n;
  for (const character of text.slice(hasMinus ? 1 : 0)) {
    const digit = Number.parseInt(character, from);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(from) + BigInt(digit);
    if (value > LARGEST_UNSIGNED) value = LARGEST_UNSIGNED;
  }
  const [isNegative, negated] = [value >= 2n ** 63n, BigInt.asUintN(64, -value)];
  if (to > 0) return (hasMinus ? (isNegative ? LARGEST_UNSIGNED : negated) : value).toString(to).toUpperCase();
  return `${hasMinus || isNegative ? '-' : ''}${(isNegative ? negated : value).toString(-to).toUpperCase()}`;
}

function widthBucket(value: number, first: number, last: number, buckets: bigint): bigint | null {
  const isUsable = Number.isFinite(first) && Number.isFinite(last) && first !== last && !Number.isNaN(value);
  if (!isUsable || buckets <= 0n || buckets === 2n ** 63n - 1n) return null;
  const direction = Math.sign(last - first);
  if (value * direction < first * direction) return 0n;
  if (value * direction >= last * direction) return buckets + 1n;
  return BigInt(Math.trunc((Number(buckets) * (value - first)) / (last - first)) || 0) + 1n;
}

const strictMath: BatchScalar = {
  batch(columns, rows) {
    const [work, a, b] = [
      STRICT[itemAt(columns, 0).valueAt(0) as StrictFunction],
      itemAt(columns, 1),
      itemAt(columns, -1),
    ];
    const [numbers, missing] = [new Float64Array(rows), new Uint8Array(rows)];
    for (let row = 0; row < rows; row++) {
      const result = a.isNull(row) || b.isNull(row) ? null : work(a.valueAt(row) as number, b.valueAt(row) as number);
      if (result === null) missing[row] = 1;
      else numbers[row] = result;
    }
    return { numbers, isNull: (row) => missing[row] === 1 };
  },
};

export const mathematicsScalars = {
  strictMath,
  round: { bind: ({ args, returns }) => rounder(args[1], returns) },
  convertBase: plain(convertBase),
  widthBucket: plain(widthBucket),
} satisfies Record<string, Scalar | BatchScalar>;
