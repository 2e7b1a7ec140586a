// Writing an instant by a pattern, in American English.
import { MICROS_IN } from '../../types/data-type.js';
import { civilOf, daysOf, floorDiv, type Zone } from './calendar.js';
import { type Field, hasEra, MONTHS, piecesOf, withoutSections } from './date-pattern.js';

const WEEKDAYS = ['Thursday', 'Friday', 'Saturday', 'Sunday', 'Monday', 'Tuesday', 'Wednesday'];
const ORDINALS = ['1st', '2nd', '3rd', '4th'];

const padded = (value: number, width = 2): string => String(value).padStart(width, '0');
const named = (name: string | undefined, count: number): string => name?.slice(0, count < 4 ? 3 : undefined) ?? '';

function yearText(year: number, count: number): string {
  if (count === 2) return padded(Math.abs(year) % 100);
  const digits = padded(Math.abs(year), count);
  return `${year < 0 ? '-' : count > 3 && digits.length > count ? '+' : ''}${digits}`;
}

function offsetText({ letter, count }: Field, offset: number): string {
  const [sign, size] = [offset < 0 ? '-' : '+', Math.abs(offset)];
  const [hours, minutes, seconds] = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
  if (letter === 'Z')
    return offsetText(count < 4 ? { letter: 'x', count: 2 } : { letter: count > 4 ? 'X' : 'O', count }, offset);
  if (offset === 0 && letter !== 'x') return letter === 'X' ? 'Z' : 'GMT';
  const showsSeconds = seconds > 0 && (count > 3 || letter === 'O');
  const rest = [minutes, seconds].slice(0, showsSeconds ? 2 : Number(count > 1 || minutes > 0)).map((n) => padded(n));
  if (letter === 'O') return `GMT${sign}${[padded(hours, count > 1 ? 2 : 1), ...rest].join(':')}`;
  return sign + [padded(hours), ...rest].join(count === 3 || count === 5 ? ':' : '');
}

/**
 * Makes a function that gives a zone's name at an instant. It throws where Intl has only an offset, as Java has a name.
 */
function zoneNamer(timeZone: string, count: number): (instant: bigint) => string {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: count < 4 ? 'short' : 'long' });
  return (instant) => {
    const name = format.formatToParts(Number(instant / 1000n)).at(-1)?.value ?? '';
    if (/\d/.test(name)) throw new Error(`the name of the zone ${timeZone} is not known here: write VV or XXX, not z`);
    return name;
  };
}

export function dateWriter(pattern: string, timezone: string, zone: Zone): (instant: bigint) => string {
  const pieces = withoutSections(piecesOf(pattern, 'write'));
  const countsEras = hasEra(pieces);
  const namers = new Map<number, (instant: bigint) => string>();
  return (instant) => {
    const local = instant + zone(instant);
    const days = Number(floorDiv(local, MICROS_IN.day));
    const micros = Number(local - BigInt(days) * MICROS_IN.day);
    const { year, month, day } = civilOf(days);
    const [hour, quarter] = [Math.floor(micros / 3.6e9), Math.ceil(month / 3)];
    const write = (field: Field): string => {
      const { letter, count } = field;
      switch (letter) {
        case 'G':
          return (count < 4 ? ['BC', 'AD'] : ['Before Christ', 'Anno Domini'])[Number(year > 0)] ?? '';
        case 'y':
          return yearText(countsEras && year < 1 ? 1 - year : year, count);
        case 'M':
        case 'L':
          return count < 3 ? padded(month, count) : named(MONTHS[month - 1], count);
        case 'Q':
        case 'q':
          return count < 3 ? padded(quarter, count) : count < 4 ? `Q${quarter}` : `${ORDINALS[quarter - 1]} quarter`;
        case 'E':
          return named(WEEKDAYS.at(days % 7), count);
        case 'D':
          return padded(days + 1 - (daysOf({ year, month: 1, day: 1 }) ?? 0), count);
        case 'a':
          return hour < 12 ? 'AM' : 'PM';
        case 'S':
          return `${padded(micros % 1e6, 6)}000`.slice(0, count);
        case 'V':
          return timezone;
        case 'z':
          if (!namers.has(count)) namers.set(count, zoneNamer(timezone, count));
          return namers.get(count)?.(instant) ?? '';
        default: {
          const clock = { H: hour, k: hour || 24, K: hour % 12, h: hour % 12 || 12 };
          const rest = { m: Math.floor(micros / 6e7) % 60, s: Math.floor(micros / 1e6) % 60 };
          const numbers: Record<string, number> = { d: day, F: ((day - 1) % 7) + 1, ...clock, ...rest };
          const number = numbers[letter];
          return number === undefined ? offsetText(field, Number(local - instant) / 1e6) : padded(number, count);
        }
      }
    };
    return pieces.map((piece) => (typeof piece === 'string' ? piece : write(piece))).join('');
  };
}
