// Lowers conversions between an instant and the wall clock to DuckDB's SQL, now that the session's time zone is known.
//
//   hour(at) in UTC             →   the hour of the same microseconds, with no lookup
//   hour(at) in Asia/Shanghai   →   the hour after the zone's offset at that instant has been added

import { itemAt } from '../../base/lists.js';
import { choose, converted, sql } from '../ir/build.js';
import { type Expr, isOperation, rewriter } from '../ir/expr.js';
import { instantBy, wallClockBy } from '../ir/zone-offsets.js';
import { instantAt, localAt, microsOf } from '../ir/zones.js';
import { MICROS_IN, TIMESTAMP, TIMESTAMP_NTZ } from '../types/data-type.js';

const UTC = /^(Etc\/)?(UTC|GMT|UCT|Zulu|Universal)$/i;

const wallClock = (instant: Expr): Expr => converted(TIMESTAMP_NTZ, instant);

/**
 * Gives the instant at which the wall clock shows `local` with the offset that holds at the instant `model`. If there
 * is no such instant, it gives `otherwise`.
 */
function likeInstant(local: Expr, model: Expr, clockOf: (instant: Expr) => Expr, otherwise: Expr): Expr {
  const candidate = instantAt(sql`${microsOf(local)} - (${microsOf(clockOf(model))} - ${microsOf(model)})`);
  return choose([[sql`${clockOf(candidate)} = ${local}`, candidate]], otherwise);
}

/**
 * Gives the instant of a wall-clock time. Of a time that comes twice Java takes the earlier and DuckDB the later, so
 * the offset of a day before is tried first.
 */
function instantOf(local: Expr): Expr {
  const later = converted(TIMESTAMP, local);
  return likeInstant(local, instantAt(sql`${microsOf(later)} - ${MICROS_IN.day}`), wallClock, later);
}

/** Gives the function that lowers the conversions. In UTC they only change the type, and need no calendar library. */
export function zoneRewriter(timezone: string): (expr: Expr) => Expr {
  return rewriter((expr, descend) => {
    if (!isOperation(expr, 'to-local', 'to-instant')) return undefined;
    const { args } = descend();
    const value = itemAt(args, 0);
    if (UTC.test(timezone)) return (expr.traits.op === 'to-local' ? localAt : instantAt)(microsOf(value));
    const clockOf = (instant: Expr): Expr => wallClockBy(timezone, instant, wallClock(instant));
    if (expr.traits.op === 'to-local') return clockOf(value);
    const instant = instantBy(timezone, value, instantOf(value));
    return args[1] ? likeInstant(value, args[1], clockOf, instant) : instant;
  });
}
