// DuckDB's values as plain JavaScript, and back.
import * as DuckDB from '@duckdb/node-api';
import { itemAt } from '../../base/lists.js';
import { type DataType, duckdbFieldNames, innerTypes } from '../types/data-type.js';

/**
 * BIGINT is a bigint and BINARY a Uint8Array. A decimal is a bigint of its digits without the point; a date, a number
 * of days since 1970; a timestamp or day-time interval, a bigint of microseconds; a year-month interval, a number of
 * months; the older interval, `[months, days, microseconds]`. A struct is the array of its fields' values, and a map
 * an array of `[key, value]`.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Value[];

type Reader = (value: DuckDB.DuckDBValue) => Value;
type Writer = (value: Value) => DuckDB.DuckDBValue;

function nullSafe<In, Out>(convert: (value: never) => Out): (value: In) => Out | null {
  return (value) => (value === null || value === undefined ? null : convert(value as never));
}

export function readerOf(type: DataType): Reader {
  const inner = innerTypes(type).map(readerOf);
  switch (type.kind) {
    case 'decimal':
      return nullSafe(({ value }: DuckDB.DuckDBDecimalValue) => value);
    case 'binary':
      return nullSafe(({ bytes }: DuckDB.DuckDBBlobValue) => bytes);
    case 'date':
      return nullSafe(({ days }: DuckDB.DuckDBDateValue) => days);
    case 'timestamp':
    case 'timestamp_ntz':
      return nullSafe(({ micros }: DuckDB.DuckDBTimestampValue) => micros);
    case 'interval':
      return nullSafe(({ months, days, micros }: DuckDB.DuckDBIntervalValue) => [months, days, micros]);
    case 'array':
      return nullSafe(({ items }: DuckDB.DuckDBListValue) => items.map(itemAt(inner, 0)));
    case 'map':
      return nullSafe(({ entries }: DuckDB.DuckDBMapValue) =>
        entries.map(({ key, value }) => [itemAt(inner, 0)(key), itemAt(inner, 1)(value)]),
      );
    case 'struct': {
      const names = duckdbFieldNames(type);
      return nullSafe(({ entries }: DuckDB.DuckDBStructValue) =>
        names.map((name, at) => itemAt(inner, at)(entries[name] ?? null)),
      );
    }
    default:
      return (value) => value as Value;
  }
}

export function writerOf(type: DataType): Writer {
  const inner = innerTypes(type).map(writerOf);
  switch (type.kind) {
    case 'decimal':
      return nullSafe((digits: bigint) => DuckDB.decimalValue(digits, type.precision, type.scale));
    case 'binary':
      return nullSafe(DuckDB.blobValue);
    case 'date':
      return nullSafe((days: number) => DuckDB.dateValue(days));
    case 'timestamp':
      return nullSafe((micros: bigint) => DuckDB.timestampTZValue(micros));
    case 'timestamp_ntz':
      return nullSafe((micros: bigint) => DuckDB.timestampValue(micros));
    case 'interval':
      return nullSafe((parts: [number, number, bigint]) => DuckDB.intervalValue(...parts));
    case 'array':
      return nullSafe((items: Value[]) => DuckDB.listValue(items.map(itemAt(inner, 0))));
    case 'map':
      return nullSafe((entries: [Value, Value][]) =>
        DuckDB.mapValue(
          entries.map(([key, value]) => ({ key: itemAt(inner, 0)(key), value: itemAt(inner, 1)(value) })),
        ),
      );
    case 'struct': {
      const names = duckdbFieldNames(type);
      return nullSafe((values: Value[]) =>
        DuckDB.structValue(Object.fromEntries(names.map((name, at) => [name, itemAt(inner, at)(values[at] ?? null)]))),
      );
    }
    default:
      return nullSafe((value: DuckDB.DuckDBValue) => value);
  }
}

export function libraryType(type: DataType): DuckDB.DuckDBType {
  const inner = innerTypes(type).map(libraryType);
  if (type.kind === 'decimal') return DuckDB.DECIMAL(type.precision, type.scale);
  if (type.kind === 'array') return DuckDB.LIST(itemAt(inner, 0));
  if (type.kind === 'map') return DuckDB.MAP(itemAt(inner, 0), itemAt(inner, 1));
  if (type.kind === 'struct') {
    return new DuckDB.DuckDBStructType(duckdbFieldNames(type), inner);
  }
  const { BOOLEAN, TINYINT, SMALLINT, INTEGER, BIGINT, FLOAT, DOUBLE, VARCHAR, BLOB, DATE } = DuckDB;
  return {
    void: INTEGER,
    boolean: BOOLEAN,
    tinyint: TINYINT,
    smallint: SMALLINT,
    int: INTEGER,
    bigint: BIGINT,
    float: FLOAT,
    double: DOUBLE,
    string: VARCHAR,
    binary: BLOB,
    date: DATE,
    timestamp: DuckDB.TIMESTAMPTZ,
    timestamp_ntz: DuckDB.TIMESTAMP,
    interval: DuckDB.INTERVAL,
    yearMonth: INTEGER,
    dayTime: BIGINT,
  }[type.kind];
}
