// Dates and times as logs, programs and spreadsheets write them.
import { ZoneClock } from './zone-clock.js';

export type DateOrder = 'dmy' | 'mdy';

export interface WrittenTime {
  /** The date and time as written, to the second, as if in UTC. */
  wall: number;
  /** The digits after the seconds. */
  fraction: string;
  hasClock: boolean;
  /** Milliseconds east of UTC, if it says so. */
  offset?: number;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const YEAR_FIRST = /^(\d{4})(?:[-/.]|年)(\d\d?)(?:[-/.]|月)(\d\d?)日?/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4})/;
const DAY_AND_NAME = /^(?:[a-z]{3}, )?(\d\d?)[-/ ]([a-z]{3,9})[-/ ](\d{4})/i;
const NAME_AND_DAY = /^([a-z]{3,9}) (\d\d?),? (\d{4})/i;
const CLOCK =
  /^(?:[T:]|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?:\s?([ap])m)? ?(?:(Z|UTC|GMT)|(?:UTC|GMT)?([-+])(\d\d)(?::?([0-5]\d))?)?$/i;

function monthNamed(name = ''): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function dateOf(text: string, order: DateOrder): [length: number, year: number, month: number, day: number] {
  let match = YEAR_FIRST.exec(text);
  if (match) return [match[0].length, Number(match[1]), Number(match[2]), Number(match[3])];
  match = DAY_AND_NAME.exec(text);
  if (match) return [match[0].length, Number(match[3]), monthNamed(match[2]), Number(match[1])];
  match = NAME_AND_DAY.exec(text);
  if (match) return [match[0].length, Number(match[3]), monthNamed(match[1]), Number(match[2])];
  match = YEAR_LAST.exec(text);
  if (!match) return [0, 0, 0, 0];
  const [day, month] = order === 'dmy' ? [match[1], match[3]] : [match[3], match[1]];
  return [match[0].length, Number(match[4]), Number(month), Number(day)];
}

/** Parses a date or time, or gives undefined. `order` matters only for a date such as 01/02/2025. */
export function parseTime(text: string, order: DateOrder): WrittenTime | undefined {
  const [length, year, month, day] = dateOf(text, order);
  const date = new Date(0);
  const midnight = date.setUTCFullYear(year, month - 1, day);
  if (year < 1 || date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  if (length === text.length) return { wall: midnight, fraction: '', hasClock: false };
  const clock = CLOCK.exec(text.slice(length));
  if (!clock) return undefined;
  const [, hours, minutes, seconds = 0, fraction = '', half, utc, sign, eastHours, eastMinutes = 0] = clock;
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  if (Number(eastHours) > 18) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const wall = midnight + ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  const east = sign && Number(`${sign}60000`) * (Number(eastHours) * 60 + Number(eastMinutes));
  return { wall, fraction, hasClock: true, offset: utc ? 0 : sign ? Number(east) : undefined };
}

/** Reads the times of one file, and learns the order of day and month from the dates that allow one only. */
export class TimeReader {
  private readonly clock: ZoneClock;
  private readonly seen = new Set<DateOrder>();

  constructor(
    zone: string,
    private readonly given: DateOrder | undefined,
  ) {
    this.clock = new ZoneClock(zone);
  }

  learn(text: string): void {
    const [, first, mark, second] = YEAR_LAST.exec(text) ?? [];
    if (Number(second) > 12) this.seen.add('mdy');
    // Nobody puts the month first between full stops.
    else if (Number(first) > 12 || mark === '.') this.seen.add('dmy');
  }

  isAmbiguous(text: string): boolean {
    if (this.given || this.seen.size === 1) return false;
    const [, first, , second] = YEAR_LAST.exec(text) ?? [];
    return first !== undefined && Number(first) !== Number(second) && Math.max(Number(first), Number(second)) <= 12;
  }

  /** Parses a date or time. Call `isAmbiguous` first, since this would guess. */
  read(text: string): WrittenTime | undefined {
    if (this.given) return parseTime(text, this.given);
    const [likely, other] = this.seen.has('mdy') ? (['mdy', 'dmy'] as const) : (['dmy', 'mdy'] as const);
    return parseTime(text, likely) ?? parseTime(text, other);
  }

  /** Epoch milliseconds, to the whole second. A time with no offset is in the project's zone. */
  instant({ wall, offset }: WrittenTime): number {
    return offset === undefined ? this.clock.instant(wall) : wall - offset;
  }
}
