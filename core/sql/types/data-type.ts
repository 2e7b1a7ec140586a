// Spark's types, and the DuckDB types that hold them.
import { identifier } from '../../duckdb/quote.js';

const DUCKDB_TYPES = {
  void: 'INTEGER',
  boolean: 'BOOLEAN',
  tinyint: 'TINYINT',
  smallint: 'SMALLINT',
  int: 'INTEGER',
  bigint: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  string: 'VARCHAR',
  binary: 'BLOB',
  date: 'DATE',
  timestamp: 'TIMESTAMPTZ',
  timestamp_ntz: 'TIMESTAMP',
  /** Spark's older interval of months, days and microseconds, which `make_interval` gives. */
  interval: 'INTERVAL',
} as const;

export const YEAR_MONTH_UNITS = ['year', 'month'] as const;
export const DAY_TIME_UNITS = ['day', 'hour', 'minute', 'second'] as const;
export type IntervalUnit = (typeof YEAR_MONTH_UNITS)[number] | (typeof DAY_TIME_UNITS)[number];

export interface DecimalType {
  kind: 'decimal';
  precision: number;
  scale: number;
}

/** An interval type. DuckDB holds it as a count: an INTEGER of months, or a BIGINT of microseconds. */
export interface IntervalType {
  kind: 'yearMonth' | 'dayTime';
  from: IntervalUnit;
  to: IntervalUnit;
}

export interface ArrayType {
  kind: 'array';
  element: DataType;
}

export interface MapType {
  kind: 'map';
  key: DataType;
  value: DataType;
}

export interface StructField {
  name: string;
  type: DataType;
}

export interface StructType {
  kind: 'struct';
  fields: StructField[];
}

export type DataType =
  { kind: keyof typeof DUCKDB_TYPES } | DecimalType | IntervalType | ArrayType | MapType | StructType;

/** The type of a bare NULL. */
export const VOID: DataType = { kind: 'void' };
export const BOOLEAN: DataType = { kind: 'boolean' };
export const TINYINT: DataType = { kind: 'tinyint' };
export const SMALLINT: DataType = { kind: 'smallint' };
export const INT: DataType = { kind: 'int' };
export const BIGINT: DataType = { kind: 'bigint' };
export const FLOAT: DataType = { kind: 'float' };
export const DOUBLE: DataType = { kind: 'double' };
export const STRING: DataType = { kind: 'string' };
export const BINARY: DataType = { kind: 'binary' };
export const DATE: DataType = { kind: 'date' };
export const TIMESTAMP: DataType = { kind: 'timestamp' };
export const TIMESTAMP_NTZ: DataType = { kind: 'timestamp_ntz' };
export const CALENDAR_INTERVAL: DataType = { kind: 'interval' };
export const YEAR_MONTH: IntervalType = { kind: 'yearMonth', from: 'year', to: 'month' };
export const DAY_TIME: IntervalType = { kind: 'dayTime', from: 'day', to: 'second' };

export const MAX_PRECISION = 38;

export const MICROS_IN = { day: 86_400_000_000n, hour: 3_600_000_000n, minute: 60_000_000n, second: 1_000_000n };

/** How many months or microseconds one unit of an interval holds. */
export function unitSize(unit: IntervalUnit): bigint {
  return { year: 12n, month: 1n, ...MICROS_IN }[unit];
}

export function intervalOf(from: IntervalUnit, to: IntervalUnit = from): IntervalType {
  return { kind: from === 'year' || from === 'month' ? 'yearMonth' : 'dayTime', from, to };
}

/** Makes a decimal type, with its precision and scale capped at 38. */
export function decimal(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision: Math.min(precision, MAX_PRECISION), scale: Math.min(scale, MAX_PRECISION) };
}

export const arrayOf = (element: DataType): ArrayType => ({ kind: 'array', element });
export const mapOf = (key: DataType, value: DataType): MapType => ({ kind: 'map', key, value });
export const structOf = (fields: StructField[]): StructType => ({ kind: 'struct', fields });

const INTEGER_BITS: Partial<Record<DataType['kind'], number>> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };

/** Gives an integer type's width in bits, or 0 for any other type. */
export const bitsOf = (type: DataType): number => INTEGER_BITS[type.kind] ?? 0;
export const isIntegral = (type: DataType): boolean => bitsOf(type) > 0;
export const isFloating = ({ kind }: DataType): boolean => kind === 'float' || kind === 'double';
export const isNumeric = (type: DataType): boolean => isIntegral(type) || isFloating(type) || type.kind === 'decimal';
export const isTimestamp = ({ kind }: DataType): boolean => kind === 'timestamp' || kind === 'timestamp_ntz';
export const isDatetime = (type: DataType): boolean => type.kind === 'date' || isTimestamp(type);
export const isInterval = (type: DataType): type is IntervalType =>
  type.kind === 'yearMonth' || type.kind === 'dayTime';
export const isNested = ({ kind }: DataType): boolean => kind === 'array' || kind === 'map' || kind === 'struct';

export function innerTypes(type: DataType): DataType[] {
  if (type.kind === 'array') return [type.element];
  if (type.kind === 'map') return [type.key, type.value];
  return type.kind === 'struct' ? type.fields.map((field) => field.type) : [];
}

/** Whether the type, or any type inside it, passes the test. */
export function holdsType(type: DataType, test: (inner: DataType) => boolean): boolean {
  return test(type) || innerTypes(type).some((inner) => holdsType(inner, test));
}

/** Writes a type as Spark's DDL and `typeof` do. `fieldName` may quote the names of struct fields. */
export function typeName(type: DataType, fieldName: (name: string) => string = String): string {
  const nameOf = (inner: DataType): string => typeName(inner, fieldName);
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'yearMonth':
    case 'dayTime':
      return type.from === type.to ? `interval ${type.from}` : `interval ${type.from} to ${type.to}`;
    case 'array':
    case 'map':
      return `${type.kind}<${innerTypes(type).map(nameOf).join(',')}>`;
    case 'struct':
      return `struct<${type.fields.map((field) => `${fieldName(field.name)}:${nameOf(field.type)}`).join(',')}>`;
    default:
      return type.kind;
  }
}

export function sameType(a: DataType, b: DataType): boolean {
  return a === b || typeName(a) === typeName(b);
}

/** The fields' names in DuckDB, which unlike Spark allows neither an empty name nor the same name twice. */
export function duckdbFieldNames({ fields }: StructType): string[] {
  const names = fields.map(({ name }) => name);
  const usable = !names.includes('') && new Set(names.map((name) => name.toLowerCase())).size === names.length;
  return usable ? names : names.map((name, at) => `${name}#${at + 1}`);
}

export function duckdbType(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'yearMonth':
      return 'INTEGER';
    case 'dayTime':
      return 'BIGINT';
    case 'array':
      return `${duckdbType(type.element)}[]`;
    case 'map':
      return `MAP(${duckdbType(type.key)}, ${duckdbType(type.value)})`;
    case 'struct': {
      const types = innerTypes(type).map(duckdbType);
      const fields = duckdbFieldNames(type).map((name, at) => `${identifier(name)} ${types[at]}`);
      return `STRUCT(${fields.join(', ')})`;
    }
    default:
      return DUCKDB_TYPES[type.kind];
  }
}
