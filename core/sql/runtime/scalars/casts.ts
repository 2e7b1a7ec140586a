// The spellings that the SQL of casts/ leaves alone.

import { type DataType, type DecimalType, type IntervalType, MICROS_IN, typeName } from '../../types/data-type.js';
import { calendarInterval, countOfRange, intervalText } from '../../types/interval-text.js';
import { decimalText, fitDecimal, parseDecimal, plainText } from '../java/big-decimal.js';
import { dateText, localText } from '../java/calendar.js';
import { readDate, readTimestamp, trim, trimAll } from '../java/datetime-text.js';
import { floatingText } from '../java/floating-text.js';
import type { Value } from '../values.js';
import { plain, type Scalar } from './scalar.js';

function readFloating(written: string): number | null {
  const text = trim(written);
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?[fd]?$/i.test(text)) return Number.parseFloat(text);
  if (/^[+-]NaN$/.test(text) || /^nan$/i.test(text)) return Number.NaN;
  const sign = text.startsWith('-') ? -1 : 1;
  if (/^[+-]?inf(inity)?$/i.test(text)) return sign * Number.POSITIVE_INFINITY;
  const [, whole, fraction = '', power] =
    /^[+-]?0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)p([+-]?\d+)[fd]?$/i.exec(text) ?? [];
  return power ? sign * Number(BigInt(`0x${whole}${fraction}`)) * 2 ** (Number(power) - 4 * fraction.length) : null;
}

/**
 * Replaces the digits of other scripts, which Java reads too, with 0 to 9. Unicode has each script's in a run of ten.
 */
function asciiDigits(text: string): string {
  return text.replace(/(?![0-9])\p{Nd}/gu, (digit) => {
    let steps = 0;
    while (/\p{Nd}/u.test(String.fromCharCode(digit.charCodeAt(0) - steps - 1))) steps++;
    return digit.length > 1 ? digit : String(steps % 10);
  });
}

function readInterval(text: string, type: IntervalType): Value {
  const [, sign, body = trimAll(text), from = type.from, to] =
    /^INTERVAL\s+([+-]?)'(.*)'\s+(\w+)(?:\s+TO\s+(\w+))?$/i.exec(trimAll(text)) ?? [];
  const last = to ?? (sign === undefined ? type.to : from);
  const read = countOfRange(body, from.toLowerCase(), last.toLowerCase());
  if (!read || typeName(read.type) !== typeName(type)) throw new Error(`"${text}" is not an ${typeName(type)}`);
  // Spark takes the sign of a number of seconds from its whole part, so it reads '-0.5' as 0.5.
  const signed = sign === '-' ? -read.count : read.count;
  const count = type.from === 'second' && signed < 0n && signed > -MICROS_IN.second ? -signed : signed;
  return type.kind === 'dayTime' ? count : Number(count);
}

function calendarIntervalText([months, days, micros]: [number, number, bigint]): string {
  const seconds = plainText({ digits: micros % MICROS_IN.minute, scale: 6 }).replace(/\.?0+$/, '');
  const counts = {
    years: Math.trunc(months / 12),
    months: months % 12,
    days,
    hours: micros / MICROS_IN.hour,
    minutes: (micros % MICROS_IN.hour) / MICROS_IN.minute,
    seconds,
  };
  const terms = Object.entries(counts).flatMap(([unit, count]) => (Number(count) === 0 ? [] : `${count} ${unit}`));
  return terms.join(' ') || '0 seconds';
}

export function textWriter(type: DataType | undefined): (value: never) => string {
  switch (type?.kind) {
    case 'decimal':
      return (digits: bigint) => decimalText({ digits, scale: type.scale });
    case 'date':
      return dateText;
    case 'timestamp_ntz':
      return localText;
    case 'yearMonth':
    case 'dayTime':
      return (count: number | bigint) => intervalText({ type, count: BigInt(count) });
    case 'interval':
      return calendarIntervalText;
    case 'float':
    case 'double':
      return (value: number) => floatingText(value, type.kind === 'float');
    default:
      return String;
  }
}

function toDecimal<T>(textOf: (value: T) => string): Scalar {
  return {
    bind:
      ({ returns }) =>
      (value: T) => {
        const parsed = parseDecimal(textOf(value));
        return parsed ? fitDecimal(parsed, returns as DecimalType) : null;
      },
  };
}

export const castScalars = {
  valueToString: { bind: ({ args }) => textWriter(args[0]) },
  doubleToDecimal: toDecimal((value: number) => floatingText(value)),
  stringToDecimal: toDecimal((text: string) => asciiDigits(trim(text))),
  stringToFloating: plain(readFloating),
  stringToCalendarInterval: plain(calendarInterval),
  stringToDate: plain(readDate),
  stringToTimestamp: {
    bind:
      ({ returns, timezone }) =>
      (text: string) =>
        readTimestamp(text, returns.kind === 'timestamp' ? timezone : undefined),
  },
  stringToInterval: {
    bind:
      ({ returns }) =>
      (text: string) =>
        readInterval(text, returns as IntervalType),
  },
} satisfies Record<string, Scalar>;
