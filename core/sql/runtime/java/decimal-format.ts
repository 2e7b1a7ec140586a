// java.text.DecimalFormat, for patterns such as $#,##0.00 and 0.#%. It is written by hand because Intl.NumberFormat
// takes no pattern, and the rounding must be exactly Java's.
import { unsupported } from '../../faults.js';
import { type BigDecimal, magnitude, parseDecimal, plainText, tenTo } from './big-decimal.js';
import { floatingText } from './floating-text.js';

export interface DecimalFormat {
  prefix: string;
  suffix: string;
  groupSize: number;
  leastWhole: number;
  leastDecimals: number;
  mostDecimals: number;
  endsInPoint: boolean;
}

/** Gives the pattern that `format_number` uses for a number of decimals: 2 gives `#,##0.00`. */
export const patternOfPlaces = (places: number): string => `#,##0${places > 0 ? '.' : ''}${'0'.repeat(places)}`;

export function readDecimalFormat(pattern: string): DecimalFormat {
  const [, prefix = '', whole = '', point, decimals = '', suffix = ''] =
    /^([^#0,.;'¤‰]*)([#,]*[0,]*)(?<!,)(\.(0*#*))?((?!E)[^#0,.;'¤‰]*)$/.exec(pattern || '#,##0') ?? [];
  if (whole + decimals === '' || /%.*%/.test(pattern)) throw unsupported(`the number pattern '${pattern}'`);
  const zeros = (part: string): number => part.replace(/[^0]/g, '').length;
  // With a point and no 0 at all, Java takes the digit nearest the point for one.
  const implied = point !== undefined && zeros(whole + decimals) === 0;
  return {
    prefix,
    suffix,
    groupSize: /,([^,]+)$/.exec(whole)?.[1]?.length ?? 0,
    leastWhole: zeros(whole) || Number(implied && whole !== ''),
    leastDecimals: zeros(decimals) || Number(implied && whole === ''),
    mostDecimals: decimals.length,
    endsInPoint: point === '.' || (point !== undefined && whole === ''),
  };
}

export const grouped = (digits: string, size = 3): string =>
  digits.replace(new RegExp(`\\B(?=(\\d{${size}})+$)`, 'g'), ',');

/** The digits that Java prints for a finite double, without its sign. */
export const printedDecimal = (value: number): BigDecimal =>
  parseDecimal(floatingText(Math.abs(value)).replace(/\.0(?=E|$)/, '')) as BigDecimal;

function roundHalfEven({ digits, scale }: BigDecimal, to: number): bigint {
  if (to >= scale) return digits * tenTo(to - scale);
  const unit = tenTo(scale - to);
  const [kept, twiceRest] = [digits / unit, 2n * (digits % unit)];
  return twiceRest > unit || (twiceRest === unit && kept % 2n === 1n) ? kept + 1n : kept;
}

/**
 * Gives the decimal that Java would round: the printed digits, or the exact value where those end in a tie. Java does
 * not count a lone 5 with an exponent as a tie.
 */
function decimalToRound(value: number, places: number): BigDecimal {
  const printed = printedDecimal(value);
  const isTie = printed.scale === places + 1 && printed.digits % 10n === 5n && (printed.digits > 5n || places < 3);
  return isTie ? (parseDecimal(Math.abs(value).toPrecision(100)) as BigDecimal) : printed;
}

export function formatDecimal(value: number | BigDecimal, format: DecimalFormat): string {
  const { prefix, suffix, mostDecimals, leastDecimals } = format;
  const factor = (prefix + suffix).includes('%') ? 100 : 1;
  if (Number.isNaN(value)) return 'NaN';
  const isDouble = typeof value === 'number';
  const sign = (isDouble ? value < 0 || Object.is(value, -0) : value.digits < 0n) ? '-' : '';
  if (isDouble && !Number.isFinite(value * factor)) return `${sign}${prefix}∞${suffix}`;
  const exact = isDouble
    ? decimalToRound(value * factor, mostDecimals)
    : { digits: magnitude(value.digits) * BigInt(factor), scale: value.scale };
  const [all = '', fraction = ''] = plainText({
    digits: roundHalfEven(exact, mostDecimals),
    scale: mostDecimals,
  }).split('.');
  const decimals = fraction.replace(/0+$/, '').padEnd(leastDecimals, '0');
  const whole = all.replace(/^0/, '').padStart(format.leastWhole, '0') || (decimals ? '' : '0');
  const point = decimals || format.endsInPoint ? '.' : '';
  return `${sign}${prefix}${format.groupSize ? grouped(whole, format.groupSize) : whole}${point}${decimals}${suffix}`;
}
