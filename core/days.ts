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

/** Both ends are included; empty when `to` comes before `from`. */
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

/** Steps back on the calendar, not by 24 hours, so that it holds across daylight saving. */
export function yesterdayIn(timeZone: string, instant: Date = new Date()): string {
  return addDays(dayIn(timeZone, instant), -1);
}

/** Fills in `${bizdate}`, `${bizdate-6}` and `${bizdate+1}`. */
export function fillBizdate(text: string, bizdate: string): string {
  return text.replace(/\$\{bizdate\s*(?:([+-])\s*(\d+))?\}/g, (_, sign = '+', count = '0') =>
    addDays(bizdate, Number(`${sign}${count}`)),
  );
}
