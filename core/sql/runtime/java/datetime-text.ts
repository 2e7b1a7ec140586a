// Dates and timestamps as Spark's casts read them.
import { MICROS_IN } from '../../types/data-type.js';
import { daysOf, floorDiv, instantOf, zoneNamed } from './calendar.js';

/** Trims as Java's `String.trim` does: spaces and control characters, but no other kind of space. */
export const trim = (text: string): string => text.replace(/^[\0- ]+|[\0- ]+$/g, '');
export const trimAll = (text: string): string => text.replace(/^[\0- \x7f]+|[\0- \x7f]+$/g, '');

export function readDate(text: string): number | null {
  const [, year, month = '1', day = '1'] =
    /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s.exec(trimAll(text)) ?? [];
  const days = year === undefined ? undefined : daysOf({ year: Number(year), month: Number(month), day: Number(day) });
  return days !== undefined && Math.abs(days) < 2 ** 31 - 1 ? days : null;
}

const TIME = String.raw`(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?([^\d].*)?)?)?`;
const TIMESTAMP = new RegExp(String.raw`^(?:([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T]${TIME})?)?)?)$`, 's');
const TIME_ALONE = new RegExp(String.raw`^(?:T|(?=\d\d?:))${TIME}$`, 's');

/**
 * Parses a timestamp to microseconds, or gives null. A time with no date is today's. With no `timezone` the result is a
 * wall-clock time, and any zone is ignored.
 */
export function readTimestamp(written: string, timezone: string | undefined): bigint | null {
  const text = trimAll(written);
  const dated = TIMESTAMP.exec(text);
  const time = dated?.slice(4) ?? (timezone === undefined ? undefined : TIME_ALONE.exec(text)?.slice(1));
  if (!time) return null;
  const [hour = '0', minute = '0', second = '0', fraction = '', zoneName] = time;
  const zone = zoneNamed(zoneName === undefined ? (timezone ?? 'UTC') : trim(zoneName));
  if (!zone || Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return null;
  const now = BigInt(Date.now()) * 1000n;
  const days = dated
    ? daysOf({ year: Number(dated[1]), month: Number(dated[2] ?? 1), day: Number(dated[3] ?? 1) })
    : floorDiv(now + zone(now), MICROS_IN.day);
  if (days === undefined) return null;
  const seconds = ((BigInt(days) * 24n + BigInt(hour)) * 60n + BigInt(minute)) * 60n + BigInt(second);
  const local = seconds * MICROS_IN.second + BigInt(fraction.padEnd(6, '0').slice(0, 6));
  const micros = timezone === undefined ? local : instantOf(local, zone);
  return BigInt.asIntN(64, micros) === micros ? micros : null;
}
