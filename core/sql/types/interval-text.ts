// Intervals as Spark reads and writes them.
import { type IntervalType, type IntervalUnit, intervalOf, MICROS_IN, unitSize } from './data-type.js';

/** Months or microseconds, as the type says. */
export interface Count {
  type: IntervalType;
  count: bigint;
}

const UNITS = new Map<string, [field: IntervalUnit, size: bigint]>([
  ['year', ['year', 12n]],
  ['month', ['month', 1n]],
  ['week', ['day', 7n * MICROS_IN.day]],
  ['day', ['day', MICROS_IN.day]],
  ['hour', ['hour', MICROS_IN.hour]],
  ['minute', ['minute', MICROS_IN.minute]],
  ['second', ['second', MICROS_IN.second]],
  ['millisecond', ['second', 1000n]],
  ['microsecond', ['second', 1n]],
]);
const FIELDS: IntervalUnit[] = ['year', 'month', 'day', 'hour', 'minute', 'second'];

/** For a field after the first: the mark before it, and the value that it stays below. */
const LATER_FIELDS: Partial<Record<IntervalUnit, [mark: string, limit: bigint]>> = {
  month: ['-', 12n],
  hour: [' ', 24n],
  minute: [':', 60n],
  second: [':', 60n],
};

const unitNamed = (name: string) => UNITS.get(name.toLowerCase().replace(/s$/, ''));
const fieldsOf = ({ from, to }: IntervalType) => FIELDS.slice(FIELDS.indexOf(from), FIELDS.indexOf(to) + 1);
const microsOf = (fraction = '') => BigInt(fraction.padEnd(6, '0').slice(0, 6));

export function isUnitName(name: string): boolean {
  return unitNamed(name) !== undefined;
}

function checked(type: IntervalType, count: bigint): Count | undefined {
  return BigInt.asIntN(type.kind === 'yearMonth' ? 32 : 64, count) === count ? { type, count } : undefined;
}

/** Parses `1 day 2 hours` into its terms, each in months or microseconds. Gives undefined if the text is malformed. */
function termsOf(text: string): [field: IntervalUnit, count: bigint][] | undefined {
  const written = text.trim().replace(/^interval\s+/i, '');
  const term = /([+-]?)\s*(?=\.?\d)(\d*)(?:\.(\d{0,9}))?\s+([a-z]+)(?:\s+|$)/giy;
  const terms: [IntervalUnit, bigint][] = [];
  let length = 0;
  for (const [all, sign, whole = '', fraction, name = ''] of written.matchAll(term)) {
    const [field, size] = unitNamed(name) ?? [];
    if (!field || !size || (fraction !== undefined && size !== MICROS_IN.second)) return undefined;
    terms.push([field, (sign === '-' ? -1n : 1n) * (BigInt(whole) * size + microsOf(fraction))]);
    length += all.length;
  }
  return length > 0 && length === written.length ? terms : undefined;
}

const totalOf = (terms: [IntervalUnit, bigint][], fields: IntervalUnit[]): bigint =>
  terms.reduce((sum, [field, count]) => (fields.includes(field) ? sum + count : sum), 0n);

/** Parses `1 day 2 hours`. Gives undefined if it is malformed, or mixes months with smaller units. */
export function countOfUnits(text: string): Count | undefined {
  const terms = termsOf(text) ?? [];
  const [from, ...rest] = FIELDS.filter((field) => terms.some(([used]) => used === field));
  if (!from) return undefined;
  const type = intervalOf(from, rest.at(-1));
  return intervalOf(type.to).kind === type.kind ? checked(type, totalOf(terms, FIELDS)) : undefined;
}

/** Reads `1 month 2 hours` as the older kind of interval. */
export function calendarInterval(text: string): [months: number, days: number, micros: bigint] | null {
  const terms = termsOf(text);
  if (!terms) return null;
  const [months, days] = [totalOf(terms, ['year', 'month']), totalOf(terms, ['day']) / MICROS_IN.day];
  const micros = totalOf(terms, ['hour', 'minute', 'second']);
  const fits =
    BigInt.asIntN(32, months) === months && BigInt.asIntN(32, days) === days && BigInt.asIntN(64, micros) === micros;
  return fits ? [Number(months), Number(days), micros] : null;
}

/** Parses an interval such as `1 02:03` for DAY TO MINUTE. Gives undefined if it is malformed. */
export function countOfRange(text: string, from: string, to: string): Count | undefined {
  const [first, last] = [from, to].map((name) => FIELDS.find((field) => field === name));
  if (!first || !last || intervalOf(first).kind !== intervalOf(last).kind) return undefined;
  const type = intervalOf(first, last);
  const fields = fieldsOf(type);
  const pattern = fields.map((field, at) => (at === 0 ? '(\\d+)' : `${LATER_FIELDS[field]?.[0]}(\\d{1,2})`)).join('');
  const match = new RegExp(`^([+-]?)${pattern}${last === 'second' ? '(?:\\.(\\d{1,9}))?' : ''}$`).exec(text.trim());
  if (!match || fields.length === 0) return undefined;
  let count = microsOf(match[fields.length + 2]);
  for (const [at, field] of fields.entries()) {
    const value = BigInt(match[at + 2] ?? 0);
    if (at > 0 && value >= (LATER_FIELDS[field]?.[1] ?? 0n)) return undefined;
    count += value * unitSize(field);
  }
  return checked(type, match[1] === '-' ? -count : count);
}

/** Writes an interval as Spark does, such as `INTERVAL '1 02:03' DAY TO MINUTE`. */
export function intervalText({ type, count }: Count): string {
  let rest = count < 0n ? -count : count;
  let text = count < 0n ? '-' : '';
  for (const field of fieldsOf(type)) {
    const digits = String(rest / unitSize(field));
    rest %= unitSize(field);
    if (field !== type.from) text += LATER_FIELDS[field]?.[0];
    text += type.kind === 'dayTime' && field !== 'day' ? digits.padStart(2, '0') : digits;
    if (field === 'second' && rest > 0n) text += `.${String(rest).padStart(6, '0').replace(/0+$/, '')}`;
  }
  return `INTERVAL '${text}' ${(type.from === type.to ? type.from : `${type.from} to ${type.to}`).toUpperCase()}`;
}
