import { type DecimalMark, digitsOf, plainDecimal } from '../../formats/numbers.js';
import { parseTime } from '../../formats/times.js';

type Kind = 'boolean' | 'bigint' | 'decimal' | 'double' | 'date' | 'timestamp' | 'string';

/** Within each list, a later kind holds the values of an earlier one. */
const WIDENING: Kind[][] = [
  ['bigint', 'decimal', 'double'],
  ['date', 'timestamp'],
];

/** No leading zero and no plus, which mark a code or a telephone number, and no two full stops, which mark an address. */
const NUMBER = /^(?![^,]*\.[^,]*\.[^,]*$)[-\u2212]?(0(?!\d)|[1-9]|\.\d)[\d.,\u00A0\u202F]*(e[-+]?\d{1,3})?$/i;

/** Most numbers are like this, and need no closer look. */
const EVERYDAY_NUMBER = /^-?(?:0|[1-9]\d{0,12})(?:\.\d{1,4})?$/;

export const NOT_FINITE = /^(nan|[-+]?inf(inity)?)$/i;

export const INTEGER_BITS: Record<string, number> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };

export const fitsInteger = (digits: string, bits: number): boolean =>
  BigInt.asIntN(bits, BigInt(digits)) === BigInt(digits);

/** Finds the narrowest type that holds every value of a column exactly. */
export class TypeGuess {
  private kind: Kind | undefined;
  private stated: string | undefined;
  private whole = 0;
  private scale = 0;
  /** The most digits that count in one value. A double keeps any 15, and writes its own values in up to 17. */
  private digits = 0;

  /** `marks` are the decimal marks that its numbers may have. */
  constructor(private readonly marks: DecimalMark[]) {}

  state(type: string | undefined): void {
    if (type !== 'text') this.stated ??= type;
  }

  see(value: string, isText: boolean): void {
    if (this.kind === 'string' || this.stated) return;
    const kind = (isText ? undefined : this.plainKind(value)) ?? timeKind(value);
    if (kind === this.kind) return;
    const { kind: before = kind } = this;
    const family = WIDENING.find((kinds) => kinds.includes(kind) && kinds.includes(before));
    this.kind = kind === before ? kind : (family?.findLast((each) => each === kind || each === before) ?? 'string');
  }

  get type(): string {
    const { stated, kind = 'string', whole, scale, digits } = this;
    if (stated) return stated;
    // Room to spare, so that tomorrow's larger or finer amount is not a change of type.
    if (kind === 'decimal' && scale <= 4 && whole <= 24) return whole <= 12 ? 'decimal(18,4)' : 'decimal(28,4)';
    if (kind !== 'decimal' && kind !== 'double') return kind;
    if (digits <= 17 && (whole <= 15 || kind === 'double')) return 'double';
    return whole + scale <= 38 ? `decimal(38,${scale})` : 'string';
  }

  private plainKind(value: string): Kind | undefined {
    if (EVERYDAY_NUMBER.test(value) && this.marks.includes('.')) {
      const point = value.indexOf('.');
      this.whole = Math.max(this.whole, (point < 0 ? value.length : point) - (value[0] === '-' ? 1 : 0));
      if (point >= 0) this.scale = Math.max(this.scale, value.length - point - 1);
      return point < 0 ? 'bigint' : 'decimal';
    }
    if (/^(true|false)$/i.test(value)) return 'boolean';
    if (/^(NaN|-?Infinity|-?inf)$/.test(value)) return 'double';
    if (value.length > 100 || !NUMBER.test(value)) return undefined;
    // A hash such as 12e4 has no point or sign, which programs give to a number with an exponent.
    if (/^\d+e\d+$/i.test(value)) return undefined;
    const plain = this.marks.map((mark) => plainDecimal(value, mark)).find(Boolean);
    if (plain === undefined || !Number.isFinite(Number(plain))) return undefined;
    const { whole, scale } = digitsOf(plain);
    this.whole = Math.max(this.whole, whole);
    this.scale = Math.max(this.scale, scale);
    this.digits = Math.max(this.digits, plain.replace(/\D/g, '').replace(/^0+|0+$/g, '').length);
    if (whole > 24) return /e/i.test(value) ? 'double' : undefined;
    if (!/^-?\d+$/.test(value)) return 'decimal';
    return fitsInteger(value, 64) ? 'bigint' : undefined;
  }
}

function timeKind(value: string): Kind {
  const time = parseTime(value, 'dmy') ?? parseTime(value, 'mdy');
  if (!time || /[1-9]/.test(time.fraction.slice(6))) return 'string';
  return time.hasClock ? 'timestamp' : 'date';
}
