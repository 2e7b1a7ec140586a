// The spellings of each type that DuckDB casts to the same value as the converters give.
import type { DecimalMark } from '../../../formats/numbers.js';
import { bitsOf, type DataType } from '../../../sql/schema.js';
import type { Seen } from '../type-guess.js';

export interface ValueRules {
  /** The file's decimal mark. Until it is known only whole numbers are clean, since a fraction could reveal it. */
  mark?: DecimalMark;
  /** Whether the file is Hive's text, which takes a time in one form only. */
  isHive?: boolean;
  /** What has been seen in a column that may still widen. A value is clean only if it adds nothing to this. */
  seen?: Seen;
}

const MONTH_AND_DAY = String.raw`(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)`;
const DATE = String.raw`(?:[1-9]\d{3}-${MONTH_AND_DAY}|(?:19|20)(?:0[48]|[2468][048]|[13579][26])-02-29)`;
const CLOCK = String.raw`(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?`;
const OFFSET = String.raw`(?:Z|[-+](?:0\d|1[0-4]):[0-5]\d)`;

/** The years of a clean timestamp, for which the zone's offsets are looked up ahead. */
export const CLEAN_YEARS = { pattern: String.raw`(?=19[7-9]\d|20[0-4]\d)`, from: 1970, until: 2050 };

/** Gives the pattern for a clean number. `digits` limits its significant digits, where it passes through a double. */
function numberPattern(whole: number, scale: number, { mark, seen }: ValueRules, digits?: number): string {
  const before = Math.min(whole, seen?.whole ?? whole);
  const after = mark ? Math.min(scale, seen?.scale ?? scale) : 0;
  const integer = before > 0 ? String.raw`(?:0|[1-9]\d{0,${before - 1}})` : '0';
  const fraction = after > 0 ? String.raw`(?:[${mark}]\d{1,${after}})?` : '';
  const isShort = digits === undefined || before + after <= digits;
  const either = String.raw`[\d${mark ?? ''}]`;
  const limit = isShort
    ? ''
    : String.raw`(?=0[${mark ?? '.'}]0*\d{1,${digits}}(?!\d)|\d{1,${digits}}(?!${either})|(?=\d+[${mark ?? '.'}])${either}{1,${digits + 1}}(?!${either}))`;
  // A negative zero is not the same in every reader.
  return `(?:-(?!0(?![.,]0*[1-9])))?${limit}${integer}${fraction}`;
}

/**
 * Gives the pattern for the clean values of a type that is neither a string nor nested, or undefined if none is clean.
 */
export function valuePattern(type: DataType, rules: ValueRules): string | undefined {
  const { isHive, mark, seen } = rules;
  const bits = bitsOf(type);
  // Inference must see any number of more than 17 digits, so in an inferred column such a number is not clean.
  if (bits > 0) return numberPattern(Math.min(Math.floor((bits - 1) * Math.log10(2)), seen ? 17 : 18), 0, rules);
  switch (type.kind) {
    case 'boolean':
      return '(?:true|false)';
    case 'decimal':
      return numberPattern(type.precision - type.scale, type.scale, rules, 15);
    case 'float':
      return numberPattern(15, 15, rules, 15);
    case 'double':
      if (seen) return numberPattern(15, 30, rules, 17);
      return numberPattern(15, 30, rules) + (mark === '.' ? String.raw`(?:[eE][-+]?\d\d?)?` : '');
    case 'date':
      return DATE;
    case 'timestamp':
      return CLEAN_YEARS.pattern + (isHive ? `${DATE} ${CLOCK}` : `${DATE}(?:[ T]${CLOCK}${OFFSET}?)?`);
    case 'timestamp_ntz':
      return isHive ? `${DATE} ${CLOCK}` : `${DATE}(?:[ T]${CLOCK})?`;
    default:
      return undefined;
  }
}

/** A pattern for this text in UTF-8, where each character stands for a byte. */
export const bytesPattern = (text: string): string =>
  [...Buffer.from(text)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
