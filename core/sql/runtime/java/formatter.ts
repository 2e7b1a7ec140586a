// java.util.Formatter, for `format_string`. It is written by hand because flags and rounding must be exactly Java's.
import { invalid, unsupported } from '../../faults.js';
import { bitsOf, type DataType, isFloating, typeName } from '../../types/data-type.js';
import { internalText } from '../formats/internal-text.js';
import type { Value } from '../values.js';
import { plainText, rescale } from './big-decimal.js';
import { grouped, printedDecimal } from './decimal-format.js';
import { wellFormed } from './strings.js';

interface Specifier {
  flags: string;
  width: number;
  precision?: number;
  /** The conversion's letter, such as `d` or `s`, in lower case. */
  conversion: string;
}

/** The flags that each conversion takes, and a point if it takes a precision. */
const ALLOWED: Record<string, string> = {
  ...{ s: '-.', b: '-.', c: '-', '%': '-', n: '' },
  ...{ d: '-+ 0,(', x: '-#0', o: '-#0', f: '-+ 0,(.', e: '-+ 0(.' },
};

const COUNTED_BITS: Partial<Record<DataType['kind'], number>> = { date: 32, timestamp: 64, timestamp_ntz: 64 };
const widthInBits = (type: DataType): number => COUNTED_BITS[type.kind] ?? bitsOf(type);

function signed(digits: string, negative: boolean, { flags, width }: Specifier, padsWithZeros = true): string {
  const before = negative ? (flags.includes('(') ? '(' : '-') : (/[+ ]/.exec(flags)?.[0] ?? '');
  const after = before === '(' ? ')' : '';
  const body = flags.includes(',') ? digits.replace(/^\d+/, (whole) => grouped(whole)) : digits;
  return (
    before +
    (padsWithZeros && flags.includes('0') ? body.padStart(width - before.length - after.length, '0') : body) +
    after
  );
}

/** Formats a double for `%f` or `%e`. Java rounds the digits that it would print, half up, and not the exact value. */
function floating(value: number, specifier: Specifier): string {
  const { conversion, precision = 6 } = specifier;
  const negative = value < 0 || Object.is(value, -0);
  if (Number.isNaN(value)) return 'NaN';
  if (!Number.isFinite(value)) return signed('Infinity', negative, specifier, false);
  const printed = printedDecimal(value);
  if (conversion === 'f')
    return signed(plainText({ digits: rescale(printed, precision), scale: precision }), negative, specifier);
  const scale = String(printed.digits).length - 1;
  const rounded = rescale({ digits: printed.digits, scale }, precision);
  const carries = String(rounded).length > precision + 1;
  const power = scale - printed.scale + Number(carries);
  const exponent = `e${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;
  return signed(
    plainText({ digits: carries ? rounded / 10n : rounded, scale: precision }) + exponent,
    negative,
    specifier,
  );
}

function converted(value: Value, type: DataType, specifier: Specifier): string {
  const { conversion, flags, precision, width } = specifier;
  if (conversion === 'b') return String(value !== null && value !== false).slice(0, precision);
  if (conversion === 's' || value === null) return internalText(value, type).slice(0, precision);
  const bits = widthInBits(type);
  if ('fe'.includes(conversion) ? !isFloating(type) : bits === 0 || (conversion === 'c' && bits > 32)) {
    throw new Error(`%${conversion} cannot format a value of type ${typeName(type)}`);
  }
  if (isFloating(type)) return floating(value as number, specifier);
  if (conversion === 'c') return String.fromCodePoint(Number(value));
  const whole = BigInt(value as number | bigint);
  if (conversion === 'd') return signed(String(whole).replace('-', ''), whole < 0n, specifier);
  const mark = flags.includes('#') ? (conversion === 'x' ? '0x' : '0') : '';
  const digits = BigInt.asUintN(bits, whole).toString(conversion === 'x' ? 16 : 8);
  return mark + (flags.includes('0') ? digits.padStart(width - mark.length, '0') : digits);
}

const SPECIFIER = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d*)(?:\.(\d+))?(.?)|[^%]+/gs;

function isMalformed({ flags, width }: Specifier): boolean {
  return /(.).*\1|-.*0|0.*-|\+.* | .*\+/.test(flags) || (width === 0 && /[-0]/.test(flags));
}

export function formatter(format: string, types: DataType[]): (values: Value[]) => string {
  let [next, last] = [0, -1];
  const parts = [...format.matchAll(SPECIFIER)].map(([written, index, marks, width, precision, letter = '']) => {
    if (marks === undefined) return () => written;
    const [flags, conversion] = [marks.replace('<', ''), letter.replace(/[SBCXE]/, (upper) => upper.toLowerCase())];
    const specifier = { flags, conversion, width: Number(width), precision: precision ? Number(precision) : undefined };
    const allowed = ALLOWED[conversion];
    if (allowed === undefined || [...flags, ...(precision ? '.' : '')].some((flag) => !allowed.includes(flag))) {
      throw unsupported(`${written} in a format`);
    }
    if (isMalformed(specifier) || (letter === 'n' && width)) throw invalid(`${written} is not a valid format.`);
    const padded = (text: string): string => text[flags.includes('-') ? 'padEnd' : 'padStart'](specifier.width);
    if (letter === '%' || letter === 'n') return () => padded(letter === 'n' ? '\n' : '%');
    if (!marks.includes('<')) last = index ? Number(index) - 1 : next++;
    const [at, type] = [last, types[last]];
    if (!type) throw invalid(`there is no argument for ${written} in the format '${format}'.`);
    return (values: Value[]) => {
      const text = converted(values[at] ?? null, type, specifier);
      return padded(letter === conversion ? text : text.toUpperCase());
    };
  });
  return (values) => wellFormed(parts.map((part) => part(values)).join(''));
}
