// Making dates, timestamps and intervals, moving them, and measuring between them.

import { itemAt } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { floorDivide } from '../casts/numbers.js';
import { invalid } from '../faults.js';
import {
  constant,
  converted,
  failingScript,
  int,
  orNullOnError,
  type Sql,
  script,
  sql,
  text,
  textValue,
  typed,
} from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { unlessNull } from '../ir/shortcuts.js';
import { instantBy, wallClockBy } from '../ir/zone-offsets.js';
import { instantAt, localAt, microsOf, toInstant, toLocal } from '../ir/zones.js';
import { arithmetic } from '../operators/arithmetic.js';
import { zoneNamed } from '../runtime/java/calendar.js';
import * as types from '../types/data-type.js';
import { BIGINT, DATE, DOUBLE, INT, MICROS_IN, TIMESTAMP, TIMESTAMP_NTZ } from '../types/data-type.js';
import { byName } from './date-parts.js';
import { type Definition, type FunctionTable, fn, scalar, slow } from './definition.js';

export const NOW = typed(TIMESTAMP, sql`get_current_timestamp()`);

const EPOCH = constant(DATE, 0);
const ZERO = int(0);
const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];
const MONTHS_IN: Record<string, number> = { year: 12, quarter: 3, month: 1 };
const UNIT_MICROS: Record<string, bigint> = {
  ...MICROS_IN,
  ...{ week: 7n * MICROS_IN.day, dayofyear: MICROS_IN.day, millisecond: 1000n, microsecond: 1n },
};

const addDays = (operator: '+' | '-'): Definition =>
  scalar('date, any', (date, days) => {
    const isWhole =
      days.type.kind === 'string' ? /^\s*[+-]?\d+\s*$/.test(textValue(days) ?? '0') && days.constant : false;
    if (!isWhole && !['int', 'smallint', 'tinyint', 'void'].includes(days.type.kind)) {
      throw invalid(`a number of days must be an int, but this is ${types.typeName(days.type)}.`);
    }
    return typed(DATE, sql`${date} ${operator} ${cast(days, INT)}`, { raises: true });
  });

function nextDay(date: Expr, weekday: Expr): Expr {
  const after = (at: number): Expr =>
    typed(DATE, sql`${date} + CAST((${at + 6} - dayofweek(${date})) % 7 + 1 AS INTEGER)`);
  return byName(
    weekday,
    DATE,
    WEEKDAYS.map((name, at) => [[name, name.slice(0, 2), name.slice(0, 3)], after(at)]),
  );
}

const monthNumber = (date: Sql): Sql => sql`(12 * year(${date}) + month(${date}))`;

/**
 * Builds `months_between`. The result is whole when both dates are the same day of the month, or both the last.
 * Otherwise the fraction counts every month as 31 days.
 */
function monthsBetween(end: Expr, start: Expr, rounds = constant(types.BOOLEAN, true)): Expr {
  const [a, b] = [cast(end, DATE), cast(start, DATE)];
  const seconds = (instant: Expr, date: Expr): Sql =>
    sql`(86400 * day(${date}) + (${microsOf(instant)} - ${microsOf(cast(date, TIMESTAMP))}) // 1000000)`;
  const whole = converted(DOUBLE, sql`${monthNumber(a)} - ${monthNumber(b)}`);
  const exact = typed(DOUBLE, sql`${whole} + (${seconds(end, a)} - ${seconds(start, b)}) / ${31 * 86_400}e0`);
  return typed(
    DOUBLE,
    sql`CASE WHEN ${rounds} IS NULL THEN NULL
      WHEN day(${a}) = day(${b}) OR ${a} = last_day(${a}) AND ${b} = last_day(${b}) THEN ${whole}
      WHEN ${rounds} THEN floor(${exact} * 1e8 + 0.5) / 1e8 ELSE ${exact} END`,
  );
}

/** A unit's length in months or in microseconds. */
function spanOf(unit: Expr): { type: types.IntervalType; size: number | bigint } {
  const name = textValue(unit)?.toLowerCase() ?? '';
  const size = MONTHS_IN[name] ?? UNIT_MICROS[name];
  if (typeof size !== 'number' && typeof size !== 'bigint') throw invalid(`"${name}" is not a unit of time.`);
  return { type: typeof size === 'number' ? types.YEAR_MONTH : types.DAY_TIME, size };
}

function addUnits(unit: Expr, count: Expr, timestamp: Expr): Expr {
  const { type, size } = spanOf(unit);
  const span = converted(type, sql`CAST(${count} AS BIGINT) * ${size}`, { raises: true });
  if (type.kind === 'yearMonth' || size >= MICROS_IN.day) return arithmetic('+', timestamp, span);
  // Hours and less are elapsed time, however many they are.
  return (timestamp.type.kind === 'timestamp' ? instantAt : localAt)(sql`${microsOf(timestamp)} + ${span}`);
}

/** Counts whole units on the wall clock. */
function unitsBetween(unit: Expr, first: Expr, last: Expr): Expr {
  const { type, size } = spanOf(unit);
  const [start, end] = [toLocal(first), toLocal(last)];
  if (type.kind === 'dayTime') return typed(BIGINT, sql`(${microsOf(end)} - ${microsOf(start)}) // ${size}`);
  const wholeDays = sql`CAST((${microsOf(end)} - ${microsOf(start)}) // ${MICROS_IN.day} AS INTEGER)`;
  const [from, to] = [cast(start, DATE), typed(DATE, sql`${cast(start, DATE)} + ${wholeDays}`)];
  const packed = (date: Expr): Sql => sql`(32 * ${monthNumber(date)} + day(${date}))`;
  return typed(BIGINT, sql`(${packed(to)} - ${packed(from)}) // ${32 * Number(size)}`);
}

/**
 * Gives an instant's wall-clock time in a zone. DuckDB does it for a zone such as `Asia/Shanghai`, and TypeScript for
 * offsets and short names, which DuckDB reads in its own way.
 */
function wallClockIn(instant: Expr, zone: Expr): Expr {
  const name = textValue(zone) ?? '';
  const exact =
    name.includes('/') && zoneNamed(name)
      ? typed(TIMESTAMP_NTZ, sql`timezone(${zone}, ${instant})`)
      : failingScript('wallClockIn', TIMESTAMP_NTZ, instant, zone);
  return wallClockBy(name, instant, exact);
}

const instantIn = (local: Expr, zone: Expr): Expr =>
  instantBy(textValue(zone) ?? '', local, failingScript('instantIn', TIMESTAMP, local, zone));

const zoned = (row: Definition): Definition => slow(row, 'with a zone that is no literal');

function convertZone(...args: Expr[]): Expr {
  const [target, local] = [cast(itemAt(args, -2), types.STRING), cast(itemAt(args, -1), TIMESTAMP_NTZ)];
  return wallClockIn(args.length > 2 ? instantIn(local, itemAt(args, 0)) : toInstant(local), target);
}

const FIELDS = 'int, int, int, int, int, decimal(16,6)';

function makeLocal(...fields: Expr[]): Expr {
  const [year, month, day, hour, minute, second] = fields as [Expr, Expr, Expr, Expr, Expr, Expr];
  const date = typed(
    DATE,
    sql`CASE WHEN ${year} BETWEEN 1 AND 9999 AND ${month} BETWEEN 1 AND 12 AND ${day} BETWEEN 1 AND 31
      THEN make_date(${year}, ${month}, 1) + (${day} - 1) END`,
  );
  const local = typed(
    TIMESTAMP_NTZ,
    sql`CASE WHEN day(${date}) = ${day} AND ${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${second} BETWEEN 0 AND 60
      THEN make_timestamp(epoch_us(${date}) + (${hour} * 60 + ${minute}) * CAST(${MICROS_IN.minute} AS BIGINT)
        + CAST(${second} * 1000000 AS BIGINT)) END`,
  );
  return unlessNull(fields, local, script('makeLocal', TIMESTAMP_NTZ, ...fields));
}

const makeInstant = scalar(`${FIELDS}, string?`, (...args) => {
  const [local, zone] = [makeLocal(...args.slice(0, 6)), args[6]];
  return zone ? instantIn(local, zone) : toInstant(local);
});

const clockMicros = (hours: Expr, minutes: Expr, seconds: Expr): Sql =>
  sql`(CAST(${hours} AS BIGINT) * 60 + ${minutes}) * ${MICROS_IN.minute} + CAST(CAST(${seconds} AS DECIMAL(38,6)) * 1000000 AS BIGINT)`;
const totalMonths = (years: Expr, months: Expr): Sql => sql`CAST(CAST(${years} AS BIGINT) * 12 + ${months} AS INTEGER)`;

function makeInterval(
  years = ZERO,
  months = ZERO,
  weeks = ZERO,
  days = ZERO,
  hours = ZERO,
  minutes = ZERO,
  seconds = ZERO,
): Expr {
  const fields = [years, months, weeks, days, hours, minutes, seconds];
  const sum = sql`to_months(${totalMonths(years, months)}) + to_days(${weeks} * 7 + ${days}) + to_microseconds(${clockMicros(hours, minutes, seconds)})`;
  return typed(types.CALENDAR_INTERVAL, orNullOnError(fields, sum));
}

const fromEpoch = (micros: number): Definition =>
  scalar('integral', (count) =>
    typed(TIMESTAMP, instantAt(sql`CAST(${count} AS BIGINT) * ${micros}`), { raises: true }),
  );
const sinceEpoch = (micros: number): Definition =>
  fn('timestamp', BIGINT, (instant) => floorDivide(microsOf(instant), micros));

const today = scalar('', () => cast(NOW, DATE));
const daysBetween = fn('date, date', INT, (end, start) => sql`${end} - ${start}`);

export const dates: FunctionTable = {
  current_date: today,
  curdate: today,
  current_timestamp: scalar('', () => NOW),
  now: scalar('', () => NOW),
  localtimestamp: scalar('', () => toLocal(NOW)),
  current_timezone: { kind: 'scalar', signature: '', build: (_, { timezone }) => text(timezone) },
  date_add: addDays('+'),
  dateadd: addDays('+'),
  date_sub: addDays('-'),
  add_months: fn('date, int', DATE, (date, months) => sql`${date} + to_months(${months})`),
  last_day: fn('date', DATE, (date) => sql`last_day(${date})`),
  next_day: scalar('date, string', nextDay),
  datediff: daysBetween,
  date_diff: daysBetween,
  months_between: scalar('timestamp, timestamp, boolean?', monthsBetween),
  timestampadd: scalar('const string, int, timestamp|timestamp_ntz', addUnits),
  timestampdiff: scalar('const string, timestamp, timestamp', unitsBetween),
  from_utc_timestamp: zoned(
    scalar('timestamp, string', (instant, zone) => instantAt(microsOf(wallClockIn(instant, zone)))),
  ),
  to_utc_timestamp: zoned(scalar('timestamp, string', (instant, zone) => instantIn(localAt(microsOf(instant)), zone))),
  convert_timezone: zoned(scalar('string, any, timestamp_ntz?', convertZone)),
  make_date: fn('int, int, int', DATE, (...fields) => orNullOnError(fields, sql`make_date(${fields})`)),
  make_timestamp: zoned(makeInstant),
  make_timestamp_ltz: zoned(makeInstant),
  make_timestamp_ntz: scalar(FIELDS, makeLocal),
  make_interval: scalar('int?, int?, int?, int?, int?, int?, decimal(18,6)?', makeInterval),
  make_ym_interval: scalar('int?, int?', (years = ZERO, months = ZERO) =>
    typed(types.YEAR_MONTH, totalMonths(years, months), { raises: true }),
  ),
  make_dt_interval: scalar(
    'int?, int?, int?, decimal(18,6)?',
    (days = ZERO, hours = ZERO, minutes = ZERO, seconds = ZERO) =>
      converted(types.DAY_TIME, sql`${days} * ${MICROS_IN.day} + ${clockMicros(hours, minutes, seconds)}`, {
        raises: true,
      }),
  ),
  date_from_unix_date: fn('int', DATE, (days) => sql`${EPOCH} + ${days}`),
  unix_date: fn('date', INT, (date) => sql`${date} - ${EPOCH}`),
  timestamp_seconds: scalar('numeric', (seconds) => cast(seconds, TIMESTAMP)),
  timestamp_millis: fromEpoch(1000),
  timestamp_micros: fromEpoch(1),
  unix_seconds: sinceEpoch(1_000_000),
  unix_millis: sinceEpoch(1000),
  unix_micros: sinceEpoch(1),
};
