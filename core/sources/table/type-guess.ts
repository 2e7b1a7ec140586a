// Type inference: a column's type follows from a summary of the values that it has had. Whole numbers alone give an
// integer type, one fraction among them widens it, and one word makes it a string. A summary only ever widens, so the
// order of the days cannot matter.
import * as z from 'zod';
import { type DecimalMark, digitsOf, plainDecimal } from '../../formats/numbers.js';
import { parseTime } from '../../formats/times.js';
import { typedColumn, typeFromText } from '../../sql/schema.js';
import { commonType } from './common-type.js';

/** A summary of the values that a column has had. It is empty if all were NULL. */
export const Seen = z.object({
  /** The kind that holds all the values that were read from text. */
  kind: z.enum(['boolean', 'bigint', 'decimal', 'double', 'date', 'timestamp', 'string']).optional(),
  /** The most digits before and after the point, rounded up so that a schema file seldom changes. */
  whole: z.int().optional(),
  scale: z.int().optional(),
  /** Whether a number has had more digits than the 17 in which a double is written. */
  long: z.boolean().optional(),
  /** The types that Parquet files or a database have given it. */
  stated: z.array(z.string()).optional(),
});
export type Seen = z.infer<typeof Seen>;

/** Within each list, a later kind holds the values of an earlier one. */
const WIDENING: Seen['kind'][][] = [
  ['bigint', 'decimal', 'double'],
  ['date', 'timestamp'],
];

const WHOLE_DIGITS = [12, 15, 19, 24];

/**
 * Matches a likely number. A leading zero or a plus marks a code or a telephone number, and two full stops an address.
 */
const NUMBER = /^(?![^,]*\.[^,]*\.[^,]*$)[-\u2212]?(0(?!\d)|[1-9]|\.\d)[\d.,\u00A0\u202F]*(e[-+]?\d{1,3})?$/i;

/** Most numbers are like this, and need no closer look. */
const EVERYDAY_NUMBER = /^-?(?:0|[1-9]\d{0,11})(?:\.\d{1,4})?$/;
const EVERYDAY_INTEGER: Seen = { kind: 'bigint', whole: 12 };
const EVERYDAY_DECIMAL: Seen = { kind: 'decimal', whole: 12, scale: 4 };

export const NOT_FINITE = /^(nan|[-+]?inf(inity)?)$/i;

export const INTEGER_BITS: Record<string, number> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };

export const fitsInteger = (digits: string, bits: number): boolean =>
  BigInt.asIntN(bits, BigInt(digits)) === BigInt(digits);

function seenInPlain(value: string, marks: DecimalMark[]): Seen | undefined {
  if (marks.includes('.') && EVERYDAY_NUMBER.test(value)) {
    return value.includes('.') ? EVERYDAY_DECIMAL : EVERYDAY_INTEGER;
  }
  if (/^(true|false)$/i.test(value)) return { kind: 'boolean' };
  if (/^(NaN|-?Infinity|-?inf)$/.test(value)) return { kind: 'double' };
  if (value.length > 100 || !NUMBER.test(value)) return undefined;
  // A hash such as 12e4 has no point or sign, which programs give to a number with an exponent.
  if (/^\d+e\d+$/i.test(value)) return undefined;
  const plain = marks.map((mark) => plainDecimal(value, mark)).find(Boolean);
  if (plain === undefined || !Number.isFinite(Number(plain))) return undefined;
  const digits = digitsOf(plain);
  const long = plain.replace(/\D/g, '').replace(/^0+|0+$/g, '').length > 17 || undefined;
  const whole = WHOLE_DIGITS.find((most) => digits.whole <= most);
  if (!whole) return /e/i.test(value) ? { kind: 'double', long } : undefined;
  if (!/^-?\d+$/.test(value)) return { kind: 'decimal', whole, scale: Math.max(4, digits.scale), long };
  return fitsInteger(value, 64) ? { kind: 'bigint', whole, long } : undefined;
}

/**
 * Summarises one value. `marks` are the decimal marks that a number may have, and `isText` is set for a JSON string.
 */
export function seenIn(value: string, isText: boolean, marks: DecimalMark[]): Seen {
  const plain = isText ? undefined : seenInPlain(value, marks);
  if (plain) return plain;
  const time = parseTime(value, 'dmy') ?? parseTime(value, 'mdy');
  if (!time || /[1-9]/.test(time.fraction.slice(6))) return { kind: 'string' };
  return { kind: time.hasClock ? 'timestamp' : 'date' };
}

function commonKind(a: Seen['kind'], b: Seen['kind']): Seen['kind'] {
  if (a === b || !a || !b) return a ?? b;
  const family = WIDENING.find((kinds) => kinds.includes(a) && kinds.includes(b));
  return family?.findLast((kind) => kind === a || kind === b) ?? 'string';
}

/** Combines two summaries. Gives `a` itself if `b` adds nothing. */
export function joinSeen(a: Seen, b: Seen): Seen {
  const kind = commonKind(a.kind, b.kind);
  const isExact = kind === 'bigint' || kind === 'decimal';
  const whole = (isExact && Math.max(a.whole ?? 0, b.whole ?? 0)) || undefined;
  const scale = (isExact && Math.max(a.scale ?? 0, b.scale ?? 0)) || undefined;
  const long = (kind !== 'string' && (a.long || b.long)) || undefined;
  const added = b.stated?.filter((type) => !a.stated?.includes(type));
  const stated = added?.length ? [...(a.stated ?? []), ...added].sort() : a.stated;
  const isSame = kind === a.kind && whole === a.whole && scale === a.scale && long === a.long && stated === a.stated;
  return isSame ? a : { kind, whole, scale, long, stated };
}

function writtenType({ kind = 'string', whole = 0, scale = 0, long }: Seen): string {
  if (kind === 'double' && long) return 'string';
  if (kind !== 'decimal') return kind;
  // Room to spare, so that tomorrow's larger or finer amount is not a change of type.
  if (scale <= 4) return whole <= 12 ? 'decimal(18,4)' : 'decimal(28,4)';
  if (!long && whole <= 15) return 'double';
  return whole + scale <= 38 ? `decimal(38,${scale})` : 'string';
}

/** The narrowest type that holds all that was seen, if there is one. */
export function typeOfSeen(seen: Seen): string | undefined {
  if (!seen.stated) return writtenType(seen);
  const type = commonType(
    [...seen.stated, ...(seen.kind ? [writtenType(seen)] : [])].map((each) => typeFromText(each)),
  );
  return type && typedColumn('', type).type;
}

export const isUnseen = (seen: Seen | undefined): boolean => seen !== undefined && !seen.kind && !seen.stated;
