// A day is written yyyymmdd, so days sort as text.

const DAY_MS = 86_400_000;

function midnightOf(day: string): number {
  return Date.parse(`${day.slice(0, 4)}-${day.slice(4, 6)}-${day.slice(6)}T00:00:00Z`);
}

function dayAt(utcMs: number): string {
  return new Date(utcMs).toISOString().slice(0, 10).replaceAll('-', '');
}

export function isDay(text: string): boolean {
  return /^\d{8}$/.test(text) && !Number.isNaN(midnightOf(text)) && dayAt(midnightOf(text)) === text;
}

export function addDays(day: string, count: number): string {
  return dayAt(midnightOf(day) + count * DAY_MS);
}

export const earlierOf = (a: string, b: string): string => (a <= b ? a : b);
export const laterOf = (a: string, b: string): string => (earlierOf(a, b) === a ? b : a);

/** Lists the days from `from` to `to`, both included. The list is empty if `to` comes first. */
export function daysBetween(from: string, to: string): string[] {
  const length = Math.max(0, (midnightOf(to) - midnightOf(from)) / DAY_MS + 1);
  return Array.from({ length }, (_, index) => addDays(from, index));
}

/** The calendar day that an instant falls on in a time zone. */
export function dayIn(timeZone: string, instant: Date): string {
  if (timeZone === 'UTC') return dayAt(instant.getTime()); // The first use of Intl takes long enough to show.
  const format = new Intl.DateTimeFormat('en-US', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  const parts = Object.fromEntries(format.formatToParts(instant).map(({ type, value }) => [type, value]));
  return `${parts.year}${parts.month}${parts.day}`;
}

/**
 * Gives yesterday in a time zone. It steps back on the calendar, not by 24 hours, so it holds across daylight saving.
 */
export function yesterdayIn(timeZone: string, instant: Date = new Date()): string {
  return addDays(dayIn(timeZone, instant), -1);
}

/** The day that text such as 20250301 or 2025-03-01 names, as yyyymmdd. */
export function readDay(text: string): string | undefined {
  const day = /^\d{4}-\d\d-\d\d$/.test(text) ? text.replaceAll('-', '') : text;
  return isDay(day) ? day : undefined;
}

/** Days in order, with runs of them joined: "20250401 to 20250403, 20250407". Past five runs, the rest is counted. */
export function describeDays(days: string[]): string {
  const runs: string[][] = [];
  for (const day of days) {
    const run = runs.at(-1);
    if (run && addDays(day, -1) === run.at(-1)) run.push(day);
    else runs.push([day]);
  }
  const named = runs.slice(0, 5).map((run) => (run.length > 1 ? `${run[0]} to ${run.at(-1)}` : run[0]));
  return `${named.join(', ')}${runs.length > 5 ? ` and ${runs.slice(5).flat().length} more` : ''}`;
}

/**
 * What stands for a run's day in compiled SQL and in addresses. Every variable that users write becomes one of these:
 *
 *   ${bizdate}               20250301
 *   ${bizdate-1:yyyy-mm-dd}  2025-02-28   an offset in days, then a pattern
 *   ${bizdate:yyyymm-1}      202502       an offset after the pattern counts in its smallest unit
 */
export const PLACEHOLDER = /\$\{bizdate\s*(?:([+-])\s*(\d+))?(?::([ymd](?:[-/._]?[ymd])*)([+-]\d+)?)?\}/;
const PLACEHOLDERS = new RegExp(PLACEHOLDER, 'g');

export const DIGITS = 'yyyymmdd';
export const ISO = 'yyyy-mm-dd';

export interface Placeholder {
  /** Days after the run's. */
  offset: number;
  pattern: string;
  /** Months or years after that, for a pattern that has no day. */
  shift?: number;
}

export function placeholderText({ offset, pattern, shift = 0 }: Placeholder): string {
  const signed = (count: number): string => (count > 0 ? `+${count}` : count < 0 ? String(count) : '');
  return `\${bizdate${signed(offset)}${pattern === DIGITS ? '' : `:${pattern}${signed(shift)}`}}`;
}

function placeholderOf([, sign = '+', count = '0', pattern = DIGITS, shift = '0']: (
  | string
  | undefined
)[]): Placeholder {
  return { offset: Number(`${sign}${count}`) || 0, pattern, shift: Number(shift) };
}

/** The placeholder, if the text is one and nothing else. */
export function readPlaceholder(text: string): Placeholder | undefined {
  const match = PLACEHOLDER.exec(text);
  return match?.[0] === text ? placeholderOf(match) : undefined;
}

function spell({ offset, pattern, shift = 0 }: Placeholder, bizdate: string): string {
  const day = offset === 0 ? bizdate : addDays(bizdate, offset);
  if (pattern === DIGITS) return day;
  const months = Number(day.slice(0, 4)) * 12 + Number(day.slice(4, 6)) - 1 + shift * (pattern.includes('m') ? 1 : 12);
  const units = { y: Math.floor(months / 12), m: (months % 12) + 1, d: Number(day.slice(6)) };
  return pattern.replace(/yyyy|yy|mm?|dd?/g, (unit) => {
    const digits = String(units[unit[0] as keyof typeof units]);
    return unit.length === 1 ? digits : digits.padStart(unit.length, '0').slice(-unit.length);
  });
}

/** Fills in every placeholder for the run of a day. */
export function fillBizdate(text: string, bizdate: string): string {
  if (text === '${bizdate}') return bizdate;
  return text.replace(PLACEHOLDERS, (...match: string[]) => spell(placeholderOf(match), bizdate));
}
