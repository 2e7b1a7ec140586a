// The options of the JSON and CSV functions, and the fields whose text they govern.

import { type DataType, isDatetime, MICROS_IN } from '../../types/data-type.js';
import { floorDiv, instantOf, type Zone, zoneNamed } from '../java/calendar.js';
import { dateReader } from '../java/date-reading.js';
import { dateWriter } from '../java/date-writing.js';
import { readDate, readTimestamp } from '../java/datetime-text.js';
import { textWriter } from '../scalars/casts.js';
import type { Value } from '../values.js';
import type { Leniency } from './json-text.js';

/** The options of a call, by their names in lower case. */
export type Options = Partial<Record<string, string>>;

export interface Settings {
  options: Options;
  timezone: string;
}

export const failsFast = ({ options }: Settings): boolean => options.mode === 'failfast';

export const leniencyOf = (options: Options): Leniency => ({
  nonFinite: options.allownonnumericnumbers !== 'false',
  noSingleQuotes: options.allowsinglequotes === 'false',
  controlCharacters: options.allowunquotedcontrolchars === 'true',
  comments: options.allowcomments === 'true',
  leadingZeros: options.allownumericleadingzeros === 'true',
  bareNames: options.allowunquotedfieldnames === 'true',
  anyEscape: options.allowbackslashescapinganycharacter === 'true',
});

const patternFor = ({ kind }: DataType, options: Options): string | undefined =>
  options[`${kind.replace('_', '')}format`];

function zoneFor({ kind }: DataType, { options, timezone }: Settings): [name: string, zone: Zone] {
  const name = kind === 'timestamp' ? (options.timezone ?? timezone) : 'UTC';
  const zone = zoneNamed(name);
  if (!zone) throw new Error(`there is no time zone called ${name}`);
  return [name, zone];
}

function dateOfField(text: string): number | null {
  const days = readDate(text.replace('GMT', ''));
  if (days === null && /^\s*\d+-\d+-\d/.test(text)) {
    throw new Error(`'${text}' is not a date. Spark 3 fails on it too, since Spark 2 read it`);
  }
  return days;
}

/** Makes the reader of a date or timestamp field. It gives null for text that does not fit. */
export function datetimeReader(type: DataType, settings: Settings): (text: string) => Value {
  const pattern = patternFor(type, settings.options);
  const [name, zone] = zoneFor(type, settings);
  if (pattern === undefined) {
    if (type.kind === 'timestamp') return (text) => readTimestamp(text.replace('GMT', ''), name);
    if (type.kind === 'date') return dateOfField;
    return (text) => (/:\d\d?(\.\d*)?\s*[a-z+-]/i.test(text) ? null : readTimestamp(text, undefined));
  }
  const read = dateReader(pattern);
  return (text) => {
    const reading = read(text);
    if (!reading) return null;
    if (type.kind === 'date') return Number(floorDiv(reading.local, MICROS_IN.day));
    if (type.kind === 'timestamp') return instantOf(reading.local, reading.zone ?? zone);
    return reading.zone ? null : reading.local;
  };
}

/** The pattern by which a date or timestamp is written. */
export function fieldPattern(type: DataType, options: Options): string {
  const time = type.kind === 'date' ? '' : `'T'HH:mm:ss.SSS${type.kind === 'timestamp' ? 'XXX' : ''}`;
  return patternFor(type, options) ?? `yyyy-MM-dd${time}`;
}

export function fieldWriter(type: DataType, settings: Settings): (value: Value) => string {
  if (!isDatetime(type)) return textWriter(type) as (value: Value) => string;
  const write = dateWriter(fieldPattern(type, settings.options), ...zoneFor(type, settings));
  return (value) => write(typeof value === 'bigint' ? value : BigInt(Number(value)) * MICROS_IN.day);
}
