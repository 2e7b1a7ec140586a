// Arithmetic on dates, timestamps and intervals.
import { cast } from '../casts/cast.js';
import { constant, converted, failingScript, numberValue, type Sql, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { instantAt, localAt, microsOf, toInstant, toLocal } from '../ir/zones.js';
import * as types from '../types/data-type.js';
import { DATE, DAY_TIME, isDatetime, isInterval, MICROS_IN, TIMESTAMP, TIMESTAMP_NTZ } from '../types/data-type.js';
import { decimalFor, tightestType } from '../types/widening.js';

/** Adds a DuckDB interval on the wall clock, then microseconds of elapsed time. */
function shiftTimestamp(timestamp: Expr, calendar: Sql, micros: Sql = sql`0`): Expr {
  const local = typed(TIMESTAMP_NTZ, sql`${toLocal(timestamp)} + ${calendar}`);
  if (timestamp.type.kind === 'timestamp_ntz') return localAt(sql`${microsOf(local)} + ${micros}`);
  return instantAt(sql`${microsOf(toInstant(local, timestamp))} + ${micros}`);
}

function addInterval(start: Expr, interval: Expr): Expr | undefined {
  const { type } = interval;
  const isDate = start.type.kind === 'date';
  if (type.kind === 'yearMonth') {
    if (isDate) return converted(DATE, sql`${start} + to_months(${interval})`);
    return isDatetime(start.type) ? shiftTimestamp(start, sql`to_months(${interval})`) : undefined;
  }
  const days = sql`CAST(${interval} // ${MICROS_IN.day} AS INTEGER)`;
  if (isDate && type.kind === 'dayTime' && type.to === 'day') return typed(DATE, sql`${start} + ${days}`);
  const timestamp = types.isTimestamp(start.type) ? start : cast(start, TIMESTAMP);
  if (type.kind === 'dayTime') {
    const isShort =
      Math.abs(numberValue(interval) ?? Number.NaN) < MICROS_IN.day && timestamp.type.kind === 'timestamp';
    const sum = isShort
      ? instantAt(sql`${microsOf(timestamp)} + ${interval}`)
      : shiftTimestamp(timestamp, sql`to_days(${days})`, sql`${interval} % ${MICROS_IN.day}`);
    return isDate ? sum : cast(sum, start.type);
  }
  const calendar = sql`date_trunc('day', ${interval})`;
  return cast(shiftTimestamp(timestamp, calendar, sql`epoch_us(${interval} - ${calendar})`), start.type);
}

function difference(a: Expr, b: Expr): Expr {
  const timestamp = [a, b].find(({ type }) => types.isTimestamp(type));
  if (!timestamp) {
    return converted(types.intervalOf('day'), sql`(${cast(a, DATE)} - ${cast(b, DATE)}) * ${MICROS_IN.day}`);
  }
  const type = tightestType(a.type, b.type) ?? timestamp.type;
  const wallClock = (value: Expr): Expr => microsOf(toLocal(cast(value, type)));
  return typed(DAY_TIME, sql`${wallClock(a)} - ${wallClock(b)}`);
}

function negated(interval: Expr): Expr {
  const count = textValue(interval);
  return count === undefined ? typed(interval.type, sql`-${interval}`) : constant(interval.type, -BigInt(count));
}

const isSpan = ({ type }: Expr): boolean => isInterval(type) || type.kind === 'interval';
const isMoment = ({ type }: Expr): boolean => isDatetime(type) || type.kind === 'string';

function addOrSubtract(operator: '+' | '-', a: Expr, b: Expr): Expr | undefined {
  const common = tightestType(a.type, b.type);
  if (common && (isSpan(a) || isSpan(b))) {
    return typed(common, sql`${cast(a, common)} ${operator} ${cast(b, common)}`, { raises: true });
  }
  if (isMoment(a) && isSpan(b)) return addInterval(a, operator === '+' ? b : negated(b));
  const isDays = (types.isIntegral(b.type) && b.type.kind !== 'bigint') || b.type.kind === 'void';
  if (a.type.kind === 'date' && isDays) return typed(DATE, sql`${a} ${operator} ${cast(b, types.INT)}`);
  if (operator === '+' || b.type.kind === 'string' || (a.type.kind === 'string' && b.type.kind !== 'date'))
    return undefined;
  return [a, b].every((value) => isMoment(value) || value.type.kind === 'void') ? difference(a, b) : undefined;
}

function scaleInterval(operator: '*' | '/', interval: Expr, factor: Expr): Expr | undefined {
  const number = factor.type.kind === 'string' || factor.type.kind === 'void' ? cast(factor, types.DOUBLE) : factor;
  if (!isInterval(interval.type) || !types.isNumeric(number.type)) return undefined;
  const type = interval.type.kind === 'dayTime' ? DAY_TIME : types.YEAR_MONTH;
  if (operator === '*' && types.isIntegral(number.type)) {
    return converted(type, sql`${interval} * CAST(${number} AS BIGINT)`, { raises: true });
  }
  const by = cast(number, types.isFloating(number.type) ? types.DOUBLE : decimalFor(number.type));
  return failingScript('scaleInterval', type, text(operator), interval, by);
}

export function involvesTime(...operands: Expr[]): boolean {
  return operands.some((operand) => isDatetime(operand.type) || isSpan(operand));
}

/** Builds arithmetic on dates, timestamps or intervals. Gives undefined if Spark has no such operation. */
export function timeArithmetic(operator: string, a: Expr, b: Expr): Expr | undefined {
  if (operator === '+') return addOrSubtract('+', a, b) ?? addOrSubtract('+', b, a);
  if (operator === '-') return addOrSubtract('-', a, b);
  if (operator === '*') return scaleInterval('*', a, b) ?? scaleInterval('*', b, a);
  return operator === '/' ? scaleInterval('/', a, b) : undefined;
}
