// DuckDB's calendar library takes half a microsecond for each value. For the years that most data has, a zone's
// offsets are looked up at compile time, and a row finds its own with a few comparisons.

import { itemAt } from '../../base/lists.js';
import { offsetNamed, type Zone, zoneNamed } from '../runtime/java/calendar.js';
import { remembering } from '../runtime/java/strings.js';
import { BIGINT, MICROS_IN } from '../types/data-type.js';
import { spanning } from './bounds.js';
import { type Sql, sql, typed } from './build.js';
import type { Expr } from './expr.js';
import { preferring, shortcutOf } from './shortcuts.js';
import { instantAt, localAt, microsOf } from './zones.js';

const [FIRST, LAST] = [BigInt(Date.UTC(2005, 0)) * 1000n, BigInt(Date.UTC(2036, 0)) * 1000n];

/** The step of the search for changes of offset. In those years, no zone changes and changes back within one step. */
const STRIDE = 14n * MICROS_IN.day;

/** An offset, and the time from which it holds. */
interface Period {
  from: bigint;
  offset: bigint;
}

/** Finds, by binary search, the first second after `start` at which the zone has a different offset. */
function changeAfter(zone: Zone, start: bigint): bigint {
  let [low, high] = [start / MICROS_IN.second, (start + STRIDE) / MICROS_IN.second];
  while (high - low > 1n) {
    const middle = (low + high) / 2n;
    if (zone(middle * MICROS_IN.second) === zone(start)) low = middle;
    else high = middle;
  }
  return high * MICROS_IN.second;
}

const periodsOf = remembering((name): Period[] | undefined => {
  const zone = zoneNamed(name);
  if (!zone) return undefined;
  const periods = [{ from: FIRST - STRIDE, offset: zone(FIRST - STRIDE) }];
  for (let at = FIRST - STRIDE; at < LAST + STRIDE; at += STRIDE) {
    if (zone(at + STRIDE) === zone(at)) continue;
    at = changeAfter(zone, at);
    periods.push({ from: at, offset: zone(at) });
    at -= STRIDE;
  }
  return periods;
});

function offsetAt(micros: Expr, periods: Period[]): Sql {
  if (periods.length === 1) return sql`CAST(${itemAt(periods, 0).offset} AS BIGINT)`;
  const half = periods.length >> 1;
  return sql`CASE WHEN ${micros} < ${itemAt(periods, half).from} THEN ${offsetAt(micros, periods.slice(0, half))}
    ELSE ${offsetAt(micros, periods.slice(half))} END`;
}

function shifted(name: string, value: Expr, exact: Expr, toLocal: boolean): Expr {
  const [micros, fixed] = [microsOf(value), offsetNamed(name)];
  const moved = (offset: Sql): Expr =>
    toLocal ? localAt(sql`${micros} + ${offset}`) : instantAt(sql`${micros} - ${offset}`);
  if (fixed !== undefined) return preferring(moved(sql`CAST(${fixed} AS BIGINT)`), exact);
  const periods = value.constant ? undefined : periodsOf(name);
  if (!periods) return exact;
  // On the wall clock, the earlier offset holds through a time that clocks skip, and through one that comes twice.
  const onClock = periods.map(({ from, offset }, at) => {
    const before = periods[at - 1]?.offset ?? offset;
    return { from: from + spanning([before, offset])[1], offset };
  });
  const offset = typed(BIGINT, offsetAt(micros, toLocal ? periods : onClock));
  return shortcutOf([value], [[sql`${micros} BETWEEN ${FIRST} AND ${LAST}`, moved(offset)]], exact);
}

/** The wall-clock time of an instant in the zone of this name. `exact` gives it for any instant. */
export const wallClockBy = (zone: string, instant: Expr, exact: Expr): Expr => shifted(zone, instant, exact, true);

/** The instant of a wall-clock time in the zone of this name. `exact` gives it for any time. */
export const instantBy = (zone: string, local: Expr, exact: Expr): Expr => shifted(zone, local, exact, false);
