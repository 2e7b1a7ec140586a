// Type widening: the common type of two types, by the rules of Spark with ANSI mode off.
import { sameName, zip } from '../../base/lists.js';
import * as types from './data-type.js';
import { type DataType, type DecimalType, decimal, MAX_PRECISION } from './data-type.js';

const NUMBERS = ['tinyint', 'smallint', 'int', 'bigint', 'float', 'double'];
const DATETIMES = ['date', 'timestamp_ntz', 'timestamp'];
const UNITS: string[] = [...types.YEAR_MONTH_UNITS, ...types.DAY_TIME_UNITS];
const DECIMAL_FORMS: Partial<Record<DataType['kind'], DecimalType>> = {
  tinyint: decimal(3, 0),
  smallint: decimal(5, 0),
  int: decimal(10, 0),
  bigint: decimal(20, 0),
  float: decimal(14, 7),
  double: decimal(30, 15),
};

type Widen = (a: DataType, b: DataType) => DataType | undefined;

/** The decimal that Spark uses in place of a numeric type. */
export function decimalFor(type: DataType): DecimalType {
  return type.kind === 'decimal' ? type : (DECIMAL_FORMS[type.kind] ?? decimal(38, 18));
}

export const wholeDigits = ({ precision, scale }: DecimalType): number => precision - scale;

export function widerDecimal(a: DecimalType, b: DecimalType): DecimalType {
  const scale = Math.max(a.scale, b.scale);
  return decimal(Math.max(wholeDigits(a), wholeDigits(b)) + scale, scale);
}

/** Caps a decimal at 38 digits. Spark gives up decimals, though not the first six, to keep the whole part. */
export function adjustedDecimal(precision: number, scale: number): DecimalType {
  if (precision <= MAX_PRECISION) return decimal(precision, scale);
  return decimal(MAX_PRECISION, Math.max(MAX_PRECISION - (precision - scale), Math.min(scale, 6)));
}

function widenInside(a: DataType, b: DataType, widen: Widen): DataType | undefined {
  if (a.kind !== b.kind || !types.isNested(a)) return undefined;
  const [left, right] = [types.innerTypes(a), types.innerTypes(b)];
  if (left.length !== right.length) return undefined;
  const inner = zip(left, right).flatMap(([first, second]) => widen(first, second) ?? []);
  const [first = types.VOID, second = types.VOID] = inner;
  if (inner.length < left.length) return undefined;
  if (a.kind !== 'struct' || b.kind !== 'struct') {
    return a.kind === 'array' ? types.arrayOf(first) : types.mapOf(first, second);
  }
  if (!zip(a.fields, b.fields).every(([x, y]) => sameName(x.name, y.name))) return undefined;
  return types.structOf(zip(a.fields, inner).map(([{ name }, type]) => ({ name, type })));
}

export function tightestType(a: DataType, b: DataType): DataType | undefined {
  if (b.kind === 'void' || types.sameType(a, b)) return a;
  if (a.kind === 'void') return b;
  for (const ladder of [NUMBERS, DATETIMES]) {
    const [first, second] = [ladder.indexOf(a.kind), ladder.indexOf(b.kind)];
    if (first >= 0 && second >= 0) return first > second ? a : b;
  }
  if (types.isInterval(a) && types.isInterval(b) && a.kind === b.kind) {
    const from = UNITS.indexOf(a.from) < UNITS.indexOf(b.from) ? a.from : b.from;
    return types.intervalOf(from, UNITS.indexOf(a.to) > UNITS.indexOf(b.to) ? a.to : b.to);
  }
  const [exact, other] = a.kind === 'decimal' ? [a, b] : [b, a];
  if (exact.kind === 'decimal' && types.isIntegral(other)) {
    return wholeDigits(exact) >= decimalFor(other).precision ? exact : undefined;
  }
  return widenInside(a, b, tightestType);
}

function widerNumber(a: DataType, b: DataType): DataType | undefined {
  if (!types.isNumeric(a) || !types.isNumeric(b)) return undefined;
  return types.isFloating(a) || types.isFloating(b) ? types.DOUBLE : widerDecimal(decimalFor(a), decimalFor(b));
}

/** As `widerType`, but a string meets only strings: the rule of `greatest` and `array_contains`. */
export function widerTypeKeepingStrings(a: DataType, b: DataType): DataType | undefined {
  return tightestType(a, b) ?? widerNumber(a, b) ?? widenInside(a, b, widerTypeKeepingStrings);
}

/** Gives the common type for CASE, UNION, IN and `array`, where a number or date beside a string becomes a string. */
export function widerType(a: DataType, b: DataType): DataType | undefined {
  const [string, other] = a.kind === 'string' ? [a, b] : [b, a];
  const printable = types.isNumeric(other) || types.isDatetime(other) || types.isInterval(other);
  if (string.kind === 'string' && printable) return string;
  return tightestType(a, b) ?? widerNumber(a, b) ?? widenInside(a, b, widerType);
}

/**
 * Gives the common type of many. Strings are taken first, since an INT and a DATE have one only once a string is there.
 */
export function commonType(all: DataType[], widen: Widen = widerType): DataType | undefined {
  const isText = (type: DataType): boolean => (type.kind === 'array' ? isText(type.element) : type.kind === 'string');
  return [...all.filter(isText), ...all.filter((type) => !isText(type))].reduce<DataType | undefined>(
    (common, type) => common && widen(common, type),
    types.VOID,
  );
}
