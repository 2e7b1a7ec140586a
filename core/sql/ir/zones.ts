// Moving between instants and the wall clock of the session's zone. rewrite/zones.ts gives these their final text.
import { BIGINT, TIMESTAMP, TIMESTAMP_NTZ } from '../types/data-type.js';
import { type Sql, sql, typed } from './build.js';
import type { Expr } from './expr.js';

/** The wall-clock time of a TIMESTAMP. A TIMESTAMP_NTZ is one already. */
export function toLocal(timestamp: Expr): Expr {
  if (timestamp.type.kind === 'timestamp_ntz') return timestamp;
  return typed(TIMESTAMP_NTZ, sql`to_local(${timestamp})`, { op: 'to-local' });
}

/**
 * The instant of a wall-clock time, by Java's rules: a time that clocks skip moves forward, and a time that comes
 * twice takes the offset of the instant `near` if that fits, else the earlier one.
 */
export function toInstant(local: Expr, near?: Expr): Expr {
  return typed(TIMESTAMP, sql`to_instant(${near ? [local, near] : local})`, { op: 'to-instant' });
}

/** Microseconds since 1970, of either kind of timestamp. */
export const microsOf = (timestamp: Expr): Expr => typed(BIGINT, sql`epoch_us(${timestamp})`);
export const instantAt = (micros: Sql): Expr => typed(TIMESTAMP, sql`make_timestamptz(CAST(${micros} AS BIGINT))`);
export const localAt = (micros: Sql): Expr => typed(TIMESTAMP_NTZ, sql`make_timestamp(CAST(${micros} AS BIGINT))`);
