import { invalid, unsupported } from '../faults.js';
import {
  choose,
  constant,
  converted,
  failingScript,
  isNull,
  isPresent,
  nullOf,
  sql,
  text,
  textValue,
  typed,
} from '../ir/build.js';
import { type Expr, node } from '../ir/expr.js';
import { entriesOf, fieldAt, makeStruct, mapElements, mapFromEntries } from '../ir/nested.js';
import { instantAt, microsOf, toInstant, toLocal } from '../ir/zones.js';
import { readDate, readTimestamp } from '../runtime/java/datetime-text.js';
import * as types from '../types/data-type.js';
import { BIGINT, type DataType, DOUBLE, isIntegral, isNumeric, typeName } from '../types/data-type.js';
import { castString } from './from-string.js';
import { floorDivide, numberToDecimal, numberToFloating, numberToInteger, tryCast } from './numbers.js';
import { castToString } from './to-string.js';

function foldDatetime(text: string, type: DataType): Expr | undefined {
  if (/^\s*epoch\s*$/i.test(text)) return constant(type, 0);
  if (/^\s*(epoch|now|today|yesterday|tomorrow)\b/i.test(text)) throw unsupported(`'${text}' as a ${typeName(type)}`);
  if (type.kind === 'date') return constant(type, readDate(text));
  if (!/^\d{4}-\d\d-\d\d( [\d:.]+)?$/.test(text)) return undefined;
  const local = constant(types.TIMESTAMP_NTZ, readTimestamp(text, undefined));
  return type.kind === 'timestamp' ? toInstant(local) : local;
}

/** Constant folding for the simplest casts of literals, so that a function which needs a constant still finds one. */
function foldLiteral(value: Expr, type: DataType): Expr | undefined {
  const digits = textValue(value);
  if (digits !== undefined && value.type.kind === 'string' && types.isDatetime(type)) return foldDatetime(digits, type);
  if (digits === undefined || !/^-?\d+$/.test(digits)) return undefined;
  const whole = BigInt(digits);
  if (!isIntegral(value.type) && (value.type.kind !== 'string' || !isIntegral(type))) return undefined;
  const fits = isIntegral(type) && BigInt.asIntN(types.bitsOf(type), whole) === whole;
  return fits || type.kind === 'string' || type.kind === 'double' ? constant(type, whole) : undefined;
}

/**
 * Casts a number to an interval, as a count of the interval's last unit. It is rounded to microseconds or months, and
 * then cut off at that unit.
 */
function decimalToInterval(value: Expr, type: types.IntervalType): Expr {
  const whole = type.kind === 'dayTime' ? types.DAY_TIME : types.YEAR_MONTH;
  const unit = constant(whole, types.unitSize(type.to));
  return cast(failingScript('scaleInterval', whole, text('*'), unit, value), type);
}

function castNumber(value: Expr, type: DataType, lenient: boolean): Expr | undefined {
  if (isIntegral(type)) return numberToInteger(value, type, lenient);
  if (types.isFloating(type)) return numberToFloating(value, type);
  if (type.kind === 'decimal') return numberToDecimal(value, type);
  if (type.kind === 'boolean') return typed(type, sql`${value} <> 0`);
  if (type.kind === 'binary' && isIntegral(value.type) && lenient) {
    const bits = types.bitsOf(value.type);
    return typed(type, sql`unhex(right(lpad(hex(CAST(${value} AS BIGINT)), 16, '0'), ${bits / 4}))`);
  }
  if (types.isInterval(type) && isIntegral(value.type)) {
    return converted(type, sql`CAST(${value} AS BIGINT) * ${types.unitSize(type.to)}`, { raises: true });
  }
  if (types.isInterval(type) && value.type.kind === 'decimal' && lenient) return decimalToInterval(value, type);
  if (type.kind !== 'timestamp') return undefined;
  const seconds = types.isFloating(value.type) ? cast(value, DOUBLE) : value;
  const micros = types.isFloating(value.type)
    ? sql`CASE WHEN isfinite(${seconds}) THEN trunc(${seconds} * 1000000) END`
    : sql`trunc(${isIntegral(value.type) ? sql`CAST(${value} AS BIGINT)` : value} * CAST(1000000 AS DECIMAL(38,0)))`;
  return typed(type, instantAt(micros), { raises: true });
}

function castDatetime(value: Expr, type: DataType, lenient: boolean): Expr | undefined {
  const from = value.type.kind;
  if (types.isDatetime(type)) {
    const local = from === 'date' ? converted(types.TIMESTAMP_NTZ, value) : toLocal(value);
    if (type.kind === 'timestamp') return toInstant(local);
    return type.kind === 'date' ? converted(type, local) : local;
  }
  if (from === 'timestamp_ntz' || !(isNumeric(type) || (type.kind === 'boolean' && lenient))) return undefined;
  if (from === 'date') return lenient ? nullOf(type) : undefined;
  const micros = microsOf(value);
  if (type.kind === 'boolean') return cast(micros, type);
  if (isIntegral(type)) return cast(typed(BIGINT, floorDivide(micros, 1_000_000)), type, lenient);
  return cast(typed(DOUBLE, sql`CAST(${micros} AS DOUBLE) / 1e6`), type);
}

function castInterval(value: Expr, from: types.IntervalType, type: DataType, lenient: boolean): Expr | undefined {
  if (types.isInterval(type) && type.kind === from.kind) {
    // Seconds keep their fraction.
    return converted(type, type.to === 'second' ? value : sql`${value} - ${value} % ${types.unitSize(type.to)}`);
  }
  const units = converted(BIGINT, sql`${value} // ${types.unitSize(from.to)}`);
  if (isIntegral(type)) return lenient ? converted(type, units, { raises: true }) : tryCast(type, units);
  if (type.kind !== 'decimal') return undefined;
  const seconds = converted(types.decimal(19, 6), sql`CAST(${value} AS DECIMAL(19,0)) * 0.000001`);
  return cast(from.to === 'second' ? seconds : units, type);
}

function castNested(value: Expr, type: DataType, lenient: boolean): Expr | undefined {
  const from = value.type;
  if (from.kind === 'array' && type.kind === 'array') {
    return mapElements(value, (element) => cast(element, type.element, lenient));
  }
  if (from.kind === 'map' && type.kind === 'map') {
    const entry = types.structOf([
      { name: 'key', type: type.key },
      { name: 'value', type: type.value },
    ]);
    return mapFromEntries(cast(entriesOf(value), types.arrayOf(entry), lenient));
  }
  if (from.kind !== 'struct' || type.kind !== 'struct' || from.fields.length !== type.fields.length) return undefined;
  const struct = makeStruct(
    type.fields.map((field, at) => [field.name, cast(fieldAt(value, at), field.type, lenient)]),
  );
  return choose([[isPresent(value), struct]]);
}

function castValue(value: Expr, type: DataType, lenient: boolean): Expr | undefined {
  const from = value.type;
  if (type.kind === 'string') return castToString(value);
  if (from.kind === 'string') return castString(value, type, lenient);
  if (isNumeric(from)) return castNumber(value, type, lenient);
  if (types.isDatetime(from)) return castDatetime(value, type, lenient);
  if (types.isInterval(from)) return castInterval(value, from, type, lenient);
  if (from.kind !== 'boolean') return castNested(value, type, lenient);
  const bit = converted(types.INT, value);
  if (type.kind === 'timestamp' && lenient) return instantAt(bit);
  return isNumeric(type) ? cast(bit, type) : undefined;
}

/** Spark's CAST with ANSI mode off, or when not `lenient` its TRY_CAST, which gives NULL where CAST wraps. */
export function cast(value: Expr, type: DataType, lenient = true): Expr {
  if (value.kind === 'callback') throw invalid('a lambda cannot be used here.');
  if (types.sameType(value.type, type)) {
    return value.kind === 'literal' && value.written ? node({ ...value, written: false }, type) : value;
  }
  if (value.type.kind === 'void') return value.raises ? converted(type, value) : nullOf(type);
  const result = foldLiteral(value, type) ?? castValue(value, type, lenient);
  if (!result) throw unsupported(`a cast from ${typeName(value.type)} to ${typeName(type)}`);
  return isNull(value) ? nullOf(type) : result;
}
