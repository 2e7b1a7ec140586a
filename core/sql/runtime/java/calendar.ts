// The proleptic Gregorian calendar and time zones, as java.time has them. Days and microseconds count from 1970.
import { MICROS_IN } from '../../types/data-type.js';

export interface CivilDate {
  year: number;
  month: number;
  day: number;
}

/** The calendar repeats every 400 years, which lets `Date` serve for years beyond its range. */
const DAYS_IN_CYCLE = 146_097;
const DAY_MS = 86_400_000;

export function floorDiv(value: bigint, divisor: bigint): bigint {
  return value / divisor - (value % divisor < 0n ? 1n : 0n);
}

export function civilOf(days: number): CivilDate {
  const cycles = Math.floor(days / DAYS_IN_CYCLE);
  const date = new Date((days - cycles * DAYS_IN_CYCLE) * DAY_MS);
  return { year: date.getUTCFullYear() + 400 * cycles, month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

/** Gives a date as days since 1970, or undefined if the date does not exist. */
export function daysOf({ year, month, day }: CivilDate): number | undefined {
  const cycles = Math.floor((year - 2000) / 400);
  const days = Date.UTC(year - 400 * cycles, month - 1, day) / DAY_MS + cycles * DAYS_IN_CYCLE;
  const back = civilOf(days);
  return back.month === month && back.day === day && back.year === year ? days : undefined;
}

/** A zone's offset from UTC at an instant, both in microseconds. */
export type Zone = (instant: bigint) => bigint;

const SHORT_IDS: Record<string, string> = {
  ...{ ACT: 'Australia/Darwin', AET: 'Australia/Sydney', AGT: 'America/Argentina/Buenos_Aires', ART: 'Africa/Cairo' },
  ...{ AST: 'America/Anchorage', BET: 'America/Sao_Paulo', BST: 'Asia/Dhaka', CAT: 'Africa/Harare' },
  ...{ CNT: 'America/St_Johns', CST: 'America/Chicago', CTT: 'Asia/Shanghai', EAT: 'Africa/Addis_Ababa' },
  ...{ ECT: 'Europe/Paris', IET: 'America/Indiana/Indianapolis', IST: 'Asia/Kolkata', JST: 'Asia/Tokyo' },
  ...{ MIT: 'Pacific/Apia', NET: 'Asia/Yerevan', NST: 'Pacific/Auckland', PLT: 'Asia/Karachi', PNT: 'America/Phoenix' },
  ...{ PRT: 'America/Puerto_Rico', PST: 'America/Los_Angeles', SST: 'Pacific/Guadalcanal', VST: 'Asia/Ho_Chi_Minh' },
  ...{ EST: '-05:00', MST: '-07:00', HST: '-10:00', Z: '+0', UT: '+0', UTC: '+0', GMT: '+0' },
};

function fixedOffset(id: string): bigint | undefined {
  const match = /^(?:UTC|GMT|UT)?([+-])(?:(\d\d?)(?::(\d\d?)(?::(\d\d))?)?|(\d\d)(\d\d)(\d\d)?)$/.exec(id);
  if (!match) return undefined;
  const [hours = 0, minutes = 0, seconds = 0] = match.slice(2).filter(Boolean).map(Number);
  const total = 3600 * hours + 60 * minutes + seconds;
  return minutes > 59 || seconds > 59 || total > 18 * 3600
    ? undefined
    : BigInt(`${match[1]}${total}`) * MICROS_IN.second;
}

function regionZone(id: string): Zone | undefined {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: id, timeZoneName: 'longOffset', day: 'numeric' });
  } catch {
    return undefined;
  }
  // Intl takes a name in any letter case, and Java does not.
  const canonical = format.resolvedOptions().timeZone;
  if (!/^[A-Z]/.test(id) || (canonical !== id && canonical.toLowerCase() === id.toLowerCase())) return undefined;
  const offsetAt = (ms: number): bigint =>
    fixedOffset(/GMT.*/.exec(format.format(Math.max(-8e15, Math.min(ms, 8e15))))?.[0].replace('−', '-') ?? '') ?? 0n;
  // Intl is slow, and an offset that is the same at both ends of a day holds all through it.
  const steadyDays = new Map<number, bigint | undefined>();
  return (instant) => {
    const ms = Number(floorDiv(instant, 1000n));
    const day = Math.floor(ms / DAY_MS);
    if (!steadyDays.has(day)) {
      const offset = offsetAt(day * DAY_MS);
      steadyDays.set(day, offset === offsetAt((day + 1) * DAY_MS) ? offset : undefined);
    }
    return steadyDays.get(day) ?? offsetAt(ms);
  };
}

const idOf = (name: string): string => (Object.hasOwn(SHORT_IDS, name) ? (SHORT_IDS[name] ?? name) : name);

/** The offset of a zone that has only ever had one, such as GMT+8. */
export const offsetNamed = (name: string): bigint | undefined => fixedOffset(idOf(name));

const zones = new Map<string, Zone>();

/**
 * Gives the time zone of a name or offset, such as `Asia/Shanghai` or `+08:00`. It gives undefined if Spark would
 * reject it.
 */
export function zoneNamed(name: string): Zone | undefined {
  if (zones.has(name)) return zones.get(name);
  const [id, offset] = [idOf(name), offsetNamed(name)];
  const zone = offset === undefined ? (/^[A-Za-z]/.test(id) ? regionZone(id) : undefined) : () => offset;
  if (zone) zones.set(name, zone);
  return zone;
}

/**
 * Gives the instant of a wall-clock time. A time that clocks skip moves forward, and one that comes twice is the
 * earlier.
 */
export function instantOf(local: bigint, zone: Zone): bigint {
  const [before, after] = [zone(local - MICROS_IN.day), zone(local + MICROS_IN.day)];
  return zone(local - before) !== before && zone(local - after) === after ? local - after : local - before;
}

const padded = (value: number | bigint, width = 2): string => String(value).padStart(width, '0');

export function dateText(days: number): string {
  const { year, month, day } = civilOf(days);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${padded(Math.abs(year), 4)}-${padded(month)}-${padded(day)}`;
}

export function localText(local: bigint): string {
  const days = floorDiv(local, MICROS_IN.day);
  const micros = local - days * MICROS_IN.day;
  const clock = [micros / MICROS_IN.hour, (micros / MICROS_IN.minute) % 60n, (micros / MICROS_IN.second) % 60n];
  const fraction = `.${padded(micros % MICROS_IN.second, 6)}`.replace(/\.?0*$/, '');
  return `${dateText(Number(days))} ${clock.map((part) => padded(part)).join(':')}${fraction}`;
}
