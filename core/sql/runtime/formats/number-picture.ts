// The formats of to_number and to_char, such as S$9,999.00.
import { unsupported } from '../../faults.js';
import { type DecimalType, decimal, MAX_PRECISION } from '../../types/data-type.js';
import { type BigDecimal, magnitude, plainText } from '../java/big-decimal.js';

export interface Picture {
  /** The sign that comes before the digits, and the one after: S, MI or none. After the digits it may also be PR. */
  before: string;
  after: string;
  currency: string;
  /** The groups of digits between the commas. A group that starts with 0 must have all its digits. */
  groups: string[];
  hasPoint: boolean;
  type: DecimalType;
}

export function readPicture(format: string): Picture {
  const [, before = '', currency = '', whole = '', point, fraction = '', after = ''] =
    /^(S|MI)?(\$?)([09]+(?:[,G][09]+)*)?(?:([.D])([09]*))?(S|MI|PR)?$/.exec(format.toUpperCase()) ?? [];
  const groups = whole ? whole.split(/[,G]/) : [];
  const precision = groups.join('').length + fraction.length;
  if (precision === 0 || precision > MAX_PRECISION || (before && after))
    throw unsupported(`the number format '${format}'`);
  return { before, after, currency, groups, hasPoint: point !== undefined, type: decimal(precision, fraction.length) };
}

const SIGNS: Record<string, string> = { '': '', S: '[+-]?', MI: '-?', PR: '>?' };

/** Makes the reader for `to_number`. It gives a decimal's digits, or null for text that does not fit the format. */
export function numberReader({
  before,
  after,
  currency,
  groups,
  hasPoint,
  type,
}: Picture): (text: string) => bigint | null {
  const start = `${after === 'PR' ? '<?' : SIGNS[before]}${currency && '\\$'}`;
  const digits = `(${groups.length > 0 ? '[\\d,\\s]*' : ''})${hasPoint ? '\\.?' : ''}(${type.scale > 0 ? '[\\d\\s]*' : ''})`;
  const shape = new RegExp(`^${start}${digits}${SIGNS[after]}$`);
  return (text) => {
    const [, whole, fraction = ''] = shape.exec(text)?.map((part) => part.replace(/\s/g, '')) ?? [];
    if (whole === undefined || fraction.length > type.scale || text.includes('<') !== text.includes('>')) return null;
    if (groups.length === 0 && fraction && !text.includes('.')) throw new Error(`'${text}' has no point`);
    const sizes = whole.split(',').map(({ length }) => length);
    const fits = groups.every((group, at) => {
      const size = sizes[sizes.length - groups.length + at] ?? 0;
      return group.startsWith('0') ? size === group.length : size <= group.length;
    });
    if (!fits || sizes.length > Math.max(groups.length, 1)) return null;
    const all = whole.replaceAll(',', '') + fraction.padEnd(type.scale, '0');
    if (all === '') throw new Error(`'${text}' has no digits`);
    return /[<-]/.test(text) ? -BigInt(all) : BigInt(all);
  };
}

/** Writes a number for `to_char`. One with too many digits on either side of the point is written as hashes. */
export function writeNumber(value: BigDecimal, { before, after, currency, groups, hasPoint, type }: Picture): string {
  const [, whole = '', fraction = ''] =
    /^0*(\d*)\.?(\d*?)0*$/.exec(plainText({ ...value, digits: magnitude(value.digits) })) ?? [];
  const width = type.precision - type.scale;
  const fits = whole.length <= width && fraction.length <= type.scale;
  const digits = [...(fits ? whole.padStart(width) : '#'.repeat(width))];
  const negative = value.digits < 0n;
  const signOf = (mark: string): string => (negative ? '-' : mark === 'S' ? '+' : ' ');

  let text = `${before && signOf(before)}${after === 'PR' && negative ? '<' : ''}${currency}`;
  const addSpace = (): string => text.replace(/[<+-]?$/, ' $&');
  for (const [at, group] of groups.entries()) {
    if (at > 0) text = /\d$/.test(text) ? `${text},` : addSpace();
    for (const digit of digits.splice(0, group.length)) {
      text = digit === ' ' && group.startsWith('9') ? addSpace() : text + digit.replace(' ', '0');
    }
  }
  if (hasPoint) {
    const decimals = fits ? fraction.padEnd(type.scale, '0') : '#'.repeat(type.scale);
    text = `${text.replace(/ $/, '0')}${decimals ? `.${decimals}` : ' '}`;
  }
  const last = after === 'PR' ? (negative ? '>' : '  ') : after && signOf(after);
  return text.replace(/ *$/, (spaces) => last + spaces);
}
