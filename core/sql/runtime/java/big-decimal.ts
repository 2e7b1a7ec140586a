// Decimals as Java's BigDecimal works them out.
import type { DecimalType } from '../../types/data-type.js';

/** `digits` times ten to the power of minus `scale`. */
export interface BigDecimal {
  digits: bigint;
  scale: number;
}

export const tenTo = (power: number): bigint => 10n ** BigInt(power);
export const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

/** Divides, and rounds halves away from zero: 5 / 2 is 3, and -5 / 2 is -3. */
export function divideHalfUp(dividend: bigint, divisor: bigint): bigint {
  const quotient = (2n * magnitude(dividend) + magnitude(divisor)) / (2n * magnitude(divisor));
  return dividend < 0n === divisor < 0n ? quotient : -quotient;
}

export function rescale({ digits, scale }: BigDecimal, to: number): bigint {
  return to >= scale ? digits * tenTo(to - scale) : divideHalfUp(digits, tenTo(scale - to));
}

/** The digits of the value in a decimal type, rounded half up, or null if it does not fit. */
export function fitDecimal(value: BigDecimal, { precision, scale }: DecimalType): bigint | null {
  // An exponent may be far too large to multiply out.
  const wholeDigits = String(magnitude(value.digits)).length - value.scale;
  if (value.digits === 0n || wholeDigits < -scale - 1) return 0n;
  const digits = wholeDigits > precision ? undefined : rescale(value, scale);
  return digits !== undefined && magnitude(digits) < tenTo(precision) ? digits : null;
}

export function parseDecimal(text: string): BigDecimal | undefined {
  const [, whole, fraction = '', exponent = '0'] =
    /^([+-]?(?=\.?\d)\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  return whole === undefined
    ? undefined
    : { digits: BigInt(whole + fraction), scale: fraction.length - Number(exponent) };
}

export function plainText({ digits, scale }: BigDecimal): string {
  const text = String(magnitude(digits)).padStart(scale + 1, '0');
  return `${digits < 0n ? '-' : ''}${scale > 0 ? `${text.slice(0, -scale)}.${text.slice(-scale)}` : text}`;
}

/** As `BigDecimal.toString`, which writes an exponent below a millionth. */
export function decimalText(value: BigDecimal): string {
  const text = String(magnitude(value.digits));
  const exponent = text.length - 1 - value.scale;
  return exponent >= -6
    ? plainText(value)
    : `${plainText({ digits: value.digits, scale: text.length - 1 })}E${exponent}`;
}
