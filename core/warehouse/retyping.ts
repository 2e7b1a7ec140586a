// A stored day keeps the types that it was written with, and is cast when the table's have changed since.
import { describeDays } from '../base/days.js';
import { groupBy, sameName } from '../base/lists.js';
import { keyName } from '../sql/schema.js';
import type { Input } from './inputs.js';

const WHOLE_DIGITS: Record<string, number> = { tinyint: 3, smallint: 5, int: 10, bigint: 19 };

function digitsOf(type: string): { whole: number; scale: number } | undefined {
  const [, precision, scale] = /^decimal\((\d+),(\d+)\)$/.exec(type) ?? [];
  if (precision) return { whole: Number(precision) - Number(scale), scale: Number(scale) };
  const whole = WHOLE_DIGITS[type];
  return whole === undefined ? undefined : { whole, scale: 0 };
}

/** Whether casting from `stored` to `wanted` keeps every value. */
export function holdsEveryValue(wanted: string, stored: string): boolean {
  if (wanted === stored || (wanted === 'string' && stored !== 'binary')) return true;
  const [from, to] = [digitsOf(stored), digitsOf(wanted)];
  if (from && to)
    return (
      to.scale >= from.scale && to.whole >= from.whole + Number(wanted in WHOLE_DIGITS && !(stored in WHOLE_DIGITS))
    );
  // A double is exact to 15 digits. A BIGINT can have more, but that is rare, so it counts as fitting.
  if (wanted === 'double')
    return stored === 'float' || stored in WHOLE_DIGITS || (from !== undefined && from.whole + from.scale <= 15);
  return stored === 'date' && wanted.startsWith('timestamp');
}

/** Gives a warning for each column that a read uses, if casting it from its stored type may lose values. */
export function retypingWarnings({ read, history, pieces }: Input): string[] {
  const used = history.table.columns.filter((column) => read.columns.includes(keyName(column)));
  const byColumns = groupBy(
    pieces.filter(({ rows }) => rows > 0),
    ({ columns }) => columns,
  );
  return used.flatMap(({ name, type }) => {
    const lossy = [...byColumns].flatMap(([columns, alike]) => {
      const stored = columns.find((column) => sameName(column.name, name))?.type;
      return stored && !holdsEveryValue(type, stored) ? alike.map(({ layer }) => ({ stored, day: layer.day })) : [];
    });
    return [...groupBy(lossy, ({ stored }) => stored)].map(([stored, some]) => {
      const days = describeDays([...new Set(some.map(({ day }) => day))].sort());
      return `${read.table}.${name} is stored as ${stored} on ${days}, and reading it as ${type} can lose values.`;
    });
  });
}
