// Doubles and floats as Java 17 writes them. Its digits always read back as the same value, but are not always the
// fewest that do: 2e23 is 1.9999999999999998E23.
import { tenTo } from './big-decimal.js';

/** The value is 0.digits times ten to the power of `point`. */
interface Digits {
  digits: string;
  point: number;
}

const bitLength = (value: bigint): number => value.toString(2).length;

/** The value as `mantissa` times two to the power of `exponent`, with as many bits as its format gives it. */
function decompose(value: number, isFloat: boolean): { mantissa: bigint; exponent: number } {
  const view = new DataView(new ArrayBuffer(8));
  if (isFloat) view.setFloat32(4, value);
  else view.setFloat64(0, value);
  const [width, bias] = isFloat ? [23n, 150] : [52n, 1075];
  const bits = view.getBigUint64(0);
  const [stored, fraction] = [Number(bits >> width), bits & ((1n << width) - 1n)];
  return stored === 0
    ? { mantissa: fraction, exponent: 1 - bias }
    : { mantissa: fraction | (1n << width), exponent: stored - bias };
}

/** Gives the digits of a whole number below 2^63. Java writes them all, except those far below its precision. */
function wholeDigits(whole: bigint, exponent: number): Digits {
  const dropped = exponent - 2 > 1 ? String(1n << BigInt(exponent - 2)).length - 1 : 0;
  const digits = String((whole + tenTo(dropped) / 2n) / tenTo(dropped));
  return { digits: digits.replace(/0+$/, ''), point: digits.length + dropped };
}

/** Steele and White's method: give digits until they are within half a step of the value. */
function generatedDigits(mantissa: bigint, exponent: number): Digits {
  const top = bitLength(mantissa) - 1;
  const leading = Number(mantissa) / 2 ** top;
  let power = Math.floor((leading - 1.5) * 0.289529654 + 0.176091259 + (exponent + top) * 0.301029995663981);
  // The step down from a power of two is half as long, and Java then halves the margin on both sides.
  const marginShift = (mantissa & (mantissa - 1n)) === 0n ? 0n : 1n;
  const up = 2n ** BigInt(Math.max(exponent, 0)) * tenTo(Math.max(-power, 0));
  const unit = 4n * 2n ** BigInt(Math.max(-exponent, 0)) * tenTo(Math.max(power, 0));
  let [rest, margin] = [4n * mantissa * up, up << marginShift];
  // Java tests the upper edge inclusively only when, by its estimate, its numbers outgrow 64 bits.
  const common = (rest | margin | unit) & -(rest | margin | unit);
  const fives = 5n ** BigInt(Math.max(-power, 0));
  const restBits = bitLength(rest / common / fives) + (fives > 1n ? bitLength(fives) : 0);
  const isLarge = restBits >= 64 || bitLength((10n * unit) / common) >= 64;

  let digits = 0n;
  let count = 0;
  let [low, high] = [false, false];
  for (let step = 0; !low && !high; step++) {
    const digit = rest / unit;
    [rest, margin] = [10n * (rest % unit), 10n * margin];
    // Otherwise it adds in 64 bits, where the sum may wrap around to a negative number.
    const edge = isLarge ? rest + margin + 1n : BigInt.asIntN(64, (rest + margin) / common) * common;
    const marginWraps = !isLarge && BigInt.asIntN(64, margin / common) <= 0n;
    [low, high] = [marginWraps || rest < margin, marginWraps || edge > 10n * unit];
    // The estimate of the power may be one too high.
    if (step === 0 && digit === 0n && !high) power--;
    else [digits, count] = [10n * digits + digit, count + 1];
    // The form with an exponent always gets a second step.
    if (step === 0 && (power < -3 || power >= 8)) [low, high] = [false, false];
  }
  const excess = 2n * rest - 10n * unit;
  if (high && (!low || excess > 0n || (excess === 0n && digits % 2n === 1n))) digits++;
  const text = String(digits);
  return { digits: text.replace(/0+$/, ''), point: power + 1 + text.length - count };
}

export function floatingText(value: number, isFloat = false): string {
  if (!Number.isFinite(value)) return String(value);
  if (value < 0 || Object.is(value, -0)) return `-${floatingText(-value, isFloat)}`;
  if (value === 0) return '0.0';
  const { mantissa, exponent } = decompose(value, isFloat);
  const isWhole = Number.isInteger(value) && value < 2 ** 63;
  const { digits, point } = isWhole ? wholeDigits(BigInt(value), exponent) : generatedDigits(mantissa, exponent);
  if (point <= -3 || point > 7) return `${digits[0]}.${digits.slice(1) || '0'}E${point - 1}`;
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return `${digits.slice(0, point).padEnd(point, '0')}.${digits.slice(point) || '0'}`;
}
