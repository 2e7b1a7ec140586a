import { MICROS_IN } from '../../types/data-type.js';
import { daysOf, instantOf, type Zone, zoneNamed } from '../java/calendar.js';
import { dateReader } from '../java/date-reading.js';
import { dateWriter } from '../java/date-writing.js';
import { remembering } from '../java/strings.js';
import { plain, type Scalar } from './scalar.js';

function requireZone(name: string): Zone {
  const zone = zoneNamed(name);
  if (!zone) throw new Error(`unknown time zone "${name}"`);
  return zone;
}

export const dateScalars = {
  writeTimestamp: {
    bind: ({ args, timezone }) => {
      const name = args[0]?.kind === 'timestamp' ? timezone : 'UTC';
      const writerFor = remembering((pattern) => dateWriter(pattern, name, requireZone(name)));
      return (instant: bigint, pattern: string) => writerFor(pattern)(instant);
    },
  },
  readTimestamp: {
    bind: ({ returns, timezone }) => {
      const readerFor = remembering(dateReader);
      return (text: string, pattern: string) => {
        const reading = readerFor(pattern)(text);
        if (!reading || returns.kind === 'timestamp_ntz') return reading?.local ?? null;
        return instantOf(reading.local, reading.zone ?? requireZone(timezone));
      };
    },
  },
  wallClockIn: plain((instant: bigint, zone: string) => instant + requireZone(zone)(instant)),
  instantIn: plain((local: bigint, zone: string) => instantOf(local, requireZone(zone))),
  /** Makes a wall-clock time from its fields, or gives null. A 60th second is the start of the next minute. */
  makeLocal: plain((year: number, month: number, day: number, hour: number, minute: number, micros: bigint) => {
    const days = Math.abs(year) < 290_000 ? daysOf({ year, month, day }) : undefined;
    const isTime = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && micros >= 0n && micros <= MICROS_IN.minute;
    if (days === undefined || !isTime) return null;
    return BigInt((days * 24 + hour) * 60 + minute) * MICROS_IN.minute + micros;
  }),
} satisfies Record<string, Scalar>;
