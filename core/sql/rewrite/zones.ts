// Gives the operations of ir/zones.ts their text, now that the session's zone is known.
import { choose, converted, sql } from '../ir/build.js';
import { type Expr, isOperation, rewriter } from '../ir/expr.js';
import { instantAt, localAt, microsOf } from '../ir/zones.js';
import { itemAt } from '../lists.js';
import { MICROS_IN, TIMESTAMP, TIMESTAMP_NTZ } from '../types/data-type.js';

const UTC = /^(Etc\/)?(UTC|GMT|UCT|Zulu|Universal)$/i;

const wallClock = (instant: Expr): Expr => converted(TIMESTAMP_NTZ, instant);

/** Of a time that comes twice DuckDB takes the later, so the offsets that Java prefers are tried first. */
function instantOf(local: Expr, near: Expr | undefined): Expr {
  const later = converted(TIMESTAMP, local);
  const dayBefore = instantAt(sql`${microsOf(later)} - ${MICROS_IN.day}`);
  const candidates = [...(near ? [near] : []), dayBefore].map((model) =>
    instantAt(sql`${microsOf(local)} - (${microsOf(wallClock(model))} - ${microsOf(model)})`),
  );
  return choose(
    candidates.map((candidate) => [sql`${wallClock(candidate)} = ${local}`, candidate]),
    later,
  );
}

/** In UTC the conversions only change the type, which spares the slow calendar library. */
export function zoneRewriter(timezone: string): (expr: Expr) => Expr {
  return rewriter((expr, descend) => {
    if (!isOperation(expr, 'to-local', 'to-instant')) return undefined;
    const { args } = descend();
    const value = itemAt(args, 0);
    if (UTC.test(timezone)) return (expr.traits.op === 'to-local' ? localAt : instantAt)(microsOf(value));
    return expr.traits.op === 'to-local' ? wallClock(value) : instantOf(value, args[1]);
  });
}
