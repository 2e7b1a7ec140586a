// Values as Hive reads them from text. It takes fewer spellings than a spreadsheet has, and rounds where it must.
import { plainDecimal } from '../../formats/numbers.js';
import type { ZoneClock } from '../../formats/zone-clock.js';
import { fitsInteger, INTEGER_BITS } from './type-guess.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;
const TIME = /^(\d{4})-(\d\d?)-(\d\d?)(?: (\d+):(\d+):(\d+)(?:\.(\d+))?)?$/;

export const isoOf = (ms: number): string => new Date(ms).toISOString().replace(/^\+0?|\.000Z$/g, '');

/** Rounds a plain decimal half away from zero. Gives undefined if it is too large for the type. */
export function roundedDecimal(plain: string, type: string): string | undefined {
  const [precision = 0, scale = 0] = (type.match(/\d+/g) ?? []).map(Number);
  const [whole = '', fraction = ''] = plain.replace('-', '').split('.');
  const units = BigInt(whole + fraction.padEnd(scale, '0').slice(0, scale)) + (fraction.charAt(scale) >= '5' ? 1n : 0n);
  if (units >= 10n ** BigInt(precision)) return undefined;
  return plainDecimal(`${plain.startsWith('-') ? '-' : ''}${units}e-${scale}`, '.');
}

/** Parses a date or time as Hive does. As in Java, 30 February and 25 o'clock run over into the next month or day. */
function timeOf(text: string): { wall: number; fraction: string; hasClock: boolean } | undefined {
  const [, year, month, day, hours, minutes = 0, seconds = 0, fraction = ''] = TIME.exec(text) ?? [];
  if (!(Number(year) > 0 && Number(month) > 0 && Number(month) <= 12 && Number(day) > 0 && Number(day) <= 31)) return;
  const midnight = new Date(0).setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  const wall = midnight + ((Number(hours ?? 0) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  return wall < 253402300800000 ? { wall, fraction, hasClock: hours !== undefined } : undefined;
}

/** Makes a function that gives the text for DuckDB to cast to the type, or undefined where Hive gives NULL. */
export function hiveValue(type: string, clock: ZoneClock): (text: string) => string | undefined {
  const bits = INTEGER_BITS[type];
  if (bits) {
    return (text) => {
      const [, sign, digits] = /^([-+]?)(\d*)(?:\.\d*)?$/.exec(text) ?? [];
      if (digits === undefined || text === sign) return undefined;
      const whole = `${sign === '-' ? '-' : ''}${digits || 0}`;
      return digits.length < 3 || fitsInteger(whole, bits) ? whole : undefined;
    };
  }
  switch (type) {
    case 'boolean':
      return (text) => (/^(true|false)$/i.test(text) ? text.toLowerCase() : undefined);
    case 'binary':
      return (text) => Buffer.from(text, /^[\w+/=\s-]*$/.test(text) ? 'base64' : 'utf8').toString('base64');
    case 'float':
    case 'double':
      return (text) => {
        const number = text.trim().replace(/(?<=[\d.])[dDfF]$/, '');
        if (!NUMBER.test(number) && !/^[-+]?(NaN|Infinity)$/.test(number)) return undefined;
        const value = type === 'float' ? Math.fround(Number(number)) : Number(number);
        return Object.is(value, -0) ? '-0.0' : String(value);
      };
    case 'date':
      return (text) => {
        const time = timeOf(text);
        return time && !time.hasClock ? isoOf(time.wall).slice(0, 10) : undefined;
      };
    case 'timestamp':
    case 'timestamp_ntz':
      return (text) => {
        const time = timeOf(text.trim());
        if (!time?.hasClock) return undefined;
        const micros = time.fraction.padEnd(6, '0').slice(0, 6);
        return type === 'timestamp'
          ? `${isoOf(clock.instant(time.wall))}.${micros}+00`
          : `${isoOf(time.wall)}.${micros}`;
      };
    default:
      return (text) => {
        const plain = text.length <= 400 && NUMBER.test(text) ? plainDecimal(text, '.') : undefined;
        return plain && roundedDecimal(plain, type);
      };
  }
}
