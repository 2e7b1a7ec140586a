// The fields of dates, timestamps and intervals, and cutting a date or timestamp off at one.
import { cast } from '../casts/cast.js';
import { floorDivide } from '../casts/numbers.js';
import { invalid } from '../faults.js';
import { choose, converted, isNull, nullOf, type Sql, sql, text, textValue } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { instantAt, microsOf, toInstant, toLocal } from '../ir/zones.js';
import * as types from '../types/data-type.js';
import { DATE, INT, MICROS_IN, TIMESTAMP, TIMESTAMP_NTZ } from '../types/data-type.js';
import { type Definition, type FunctionTable, scalar } from './definition.js';

type Part = (value: Expr) => Expr;

const SECONDS = types.decimal(8, 6);
const asSeconds = (micros: Sql): Expr => converted(SECONDS, sql`CAST(${micros} AS DECIMAL(18,0)) * 0.000001`);

const ofDate =
  (name: string, plus = ''): Part =>
  (value) =>
    converted(INT, sql`${name}(${cast(value, DATE)})${plus}`);
const clockOf = (value: Expr): Expr => toLocal(types.isTimestamp(value.type) ? value : cast(value, TIMESTAMP));
const ofClock =
  (name: string): Part =>
  (value) =>
    converted(INT, sql`${name}(${clockOf(value)})`);

/** Each key lists the names of one field. Its first is also the name of an interval's unit. */
const PARTS: Record<string, Part> = {
  'year y years yr yrs': ofDate('year'),
  yearofweek: ofDate('isoyear'),
  'quarter qtr': ofDate('quarter'),
  'month mon mons months': ofDate('month'),
  'week w weeks': ofDate('week'),
  'day d days': ofDate('day'),
  'dayofweek dow': ofDate('dayofweek', ' + 1'),
  'dayofweek_iso dow_iso': ofDate('isodow'),
  doy: ofDate('dayofyear'),
  'hour h hours hr hrs': ofClock('hour'),
  'minute m min mins minutes': ofClock('minute'),
  'second s sec seconds secs': (value) => asSeconds(sql`microsecond(${clockOf(value)})`),
};

function intervalPart(unit: string | undefined, value: Expr): Expr | undefined {
  const { type } = value;
  const units: string[] = [...types.YEAR_MONTH_UNITS, ...types.DAY_TIME_UNITS];
  const held = types.isInterval(type) ? units.slice(units.indexOf(type.from), units.indexOf(type.to) + 1) : units;
  if (unit === undefined || !held.includes(unit)) return undefined;
  const isOlder = type.kind === 'interval';
  const months = isOlder ? sql`(12 * year(${value}) + month(${value}))` : value;
  const micros = isOlder ? sql`epoch_us(${value} - date_trunc('day', ${value}))` : value;
  if (unit === 'second') return asSeconds(sql`${micros} % ${MICROS_IN.minute}`);
  if (unit === 'year') return converted(INT, sql`${months} // 12`);
  if (unit === 'day') return converted(INT, sql`${isOlder ? sql`day(${value}) + ` : ''}${micros} // ${MICROS_IN.day}`);
  if (unit === 'month') return converted(types.TINYINT, sql`${months} % 12`);
  return converted(
    types.TINYINT,
    sql`${micros} // ${unit === 'hour' ? `${MICROS_IN.hour} % 24` : `${MICROS_IN.minute} % 60`}`,
  );
}

const extract = scalar('const string, any', (field, value) => {
  if (isNull(field)) return nullOf(types.DOUBLE);
  const name = textValue(field)?.toLowerCase() ?? '';
  const [names, part] = Object.entries(PARTS).find(([key]) => key.split(' ').includes(name)) ?? [];
  const isMoment = types.isDatetime(value.type) || value.type.kind === 'string' || value.type.kind === 'void';
  const isSpan = types.isInterval(value.type) || value.type.kind === 'interval';
  const result = isMoment ? part?.(value) : isSpan && intervalPart(names?.split(' ')[0], value);
  if (!result) throw invalid(`${types.typeName(value.type)} has no field "${name}".`);
  return result;
});

const DATE_UNITS = {
  year: ['year', 'yyyy', 'yy'],
  quarter: ['quarter'],
  month: ['month', 'mm', 'mon'],
  week: ['week'],
};
const CLOCK_UNITS = { day: ['day', 'dd'], hour: ['hour'], minute: ['minute'] };
const MICROS = { second: 1_000_000, millisecond: 1000, microsecond: 1 };

/** Picks the result that is listed for `name`, in any letter case. Gives NULL for a name that is not listed. */
export function byName(name: Expr, type: types.DataType, results: [names: string[], result: Expr][]): Expr {
  const written = textValue(name)?.toLowerCase();
  if (written !== undefined) return results.find(([names]) => names.includes(written))?.[1] ?? nullOf(type);
  return choose(results.map(([names, result]) => [sql`lower(${name}) IN (${names.map(text)})`, result]));
}

function truncatedDates(date: Expr): [string[], Expr][] {
  return Object.entries(DATE_UNITS).map(([unit, names]) => [
    names,
    converted(DATE, sql`date_trunc('${unit}', ${date})`),
  ]);
}

function truncateTimestamp(name: Expr, instant: Expr): Expr {
  return byName(name, TIMESTAMP, [
    ...truncatedDates(cast(instant, DATE)).map(([names, date]): [string[], Expr] => [names, cast(date, TIMESTAMP)]),
    ...Object.entries(CLOCK_UNITS).map(([unit, names]): [string[], Expr] => [
      names,
      toInstant(converted(TIMESTAMP_NTZ, sql`date_trunc('${unit}', ${toLocal(instant)})`), instant),
    ]),
    ...Object.entries(MICROS).map(([unit, size]): [string[], Expr] => [
      [unit],
      instantAt(sql`${floorDivide(microsOf(instant), size)} * ${size}`),
    ]),
  ]);
}

const dateField = (name: string, plus?: string): Definition => scalar('date', ofDate(name, plus));
const clockField = (name: string): Definition => scalar('timestamp|timestamp_ntz', ofClock(name));

export const dateParts: FunctionTable = {
  year: dateField('year'),
  quarter: dateField('quarter'),
  month: dateField('month'),
  weekofyear: dateField('week'),
  day: dateField('day'),
  dayofmonth: dateField('day'),
  dayofweek: dateField('dayofweek', ' + 1'),
  weekday: dateField('isodow', ' - 1'),
  dayofyear: dateField('dayofyear'),
  hour: clockField('hour'),
  minute: clockField('minute'),
  second: clockField('second'),
  extract,
  date_part: extract,
  datepart: extract,
  trunc: scalar('date, string', (date, unit) => byName(unit, DATE, truncatedDates(date))),
  date_trunc: scalar('string, timestamp', truncateTimestamp),
};
