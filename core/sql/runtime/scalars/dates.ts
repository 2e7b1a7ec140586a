import { MICROS_IN } from '../../types/data-type.js';
import { daysOf, instantOf, type Zone, zoneNamed } from '../java/calendar.js';
import { dateReader } from '../java/date-reading.js';
import { dateWriter } from '../java/date-writing.js';
import { plain, type Scalar } from './scalar.js';

function requireZone(name: string): Zone {
  const zone = zoneNamed(name);
  if (!zone) throw new Error(`unknown time zone "${name}"`);
  return zone;
}

/** Patterns may come from a column, but there are few different ones. */
function perPattern<T>(prepare: (pattern: string) => T): (pattern: string) => T {
  const known = new Map<string, T>();
  return (pattern) => {
    const prepared = known.get(pattern) ?? prepare(pattern);
    if (!known.has(pattern) && known.size < 1000) known.set(pattern, prepared);
    return prepared;
  };
}

export const dateScalars = {
  writeTimestamp: {
    bind: ({ timezone }) => {
      const writerFor = perPattern((pattern) => dateWriter(pattern, timezone, requireZone(timezone)));
      return (instant: bigint, pattern: string) => writerFor(pattern)(instant);
    },
  },
  readTimestamp: {
    bind: ({ returns, timezone }) => {
      const readerFor = perPattern(dateReader);
      return (text: string, pattern: string) => {
        const reading = readerFor(pattern)(text);
        if (!reading || returns.kind === 'timestamp_ntz') return reading?.local ?? null;
        return instantOf(reading.local, reading.zone ?? requireZone(timezone));
      };
    },
  },
  wallClockIn: plain((instant: bigint, zone: string) => instant + requireZone(zone)(instant)),
  instantIn: plain((local: bigint, zone: string) => instantOf(local, requireZone(zone))),
  /** A 60th second is the start of the next minute. */
  makeLocal: plain((year: number, month: number, day: number, hour: number, minute: number, micros: bigint) => {
    const days = Math.abs(year) < 290_000 ? daysOf({ year, month, day }) : undefined;
    const isTime = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && micros >= 0n && micros <= MICROS_IN.minute;
    if (days === undefined || !isTime) return null;
    return BigInt((days * 24 + hour) * 60 + minute) * MICROS_IN.minute + micros;
  }),
} satisfies Record<string, Scalar>;
