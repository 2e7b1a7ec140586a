// Parses the names of Spark's types, such as `DECIMAL(10,2)` and `MAP<STRING, ARRAY<INT>>`.
import { suggest } from '../../base/suggest.js';
import { invalid } from '../faults.js';
import * as types from '../types/data-type.js';
import { Cursor } from './cursor.js';
import { tokenize } from './lexer.js';

const NAMED_TYPES = new Map(
  Object.entries({
    void: types.VOID,
    boolean: types.BOOLEAN,
    tinyint: types.TINYINT,
    byte: types.TINYINT,
    smallint: types.SMALLINT,
    short: types.SMALLINT,
    int: types.INT,
    integer: types.INT,
    bigint: types.BIGINT,
    long: types.BIGINT,
    float: types.FLOAT,
    real: types.FLOAT,
    double: types.DOUBLE,
    string: types.STRING,
    binary: types.BINARY,
    date: types.DATE,
    timestamp: types.TIMESTAMP,
    timestamp_ltz: types.TIMESTAMP,
    timestamp_ntz: types.TIMESTAMP_NTZ,
  }),
);

function decimalType(cursor: Cursor): types.DataType {
  const at = cursor.peek();
  const [precision = 10, scale = 0, extra] = cursor.sees('(') ? cursor.tuple(() => cursor.integer()) : [];
  if (precision < 1 || precision > types.MAX_PRECISION || scale > precision || extra !== undefined) {
    throw invalid('a decimal has a precision from 1 to 38, and a scale no greater than that.', at);
  }
  return types.decimal(precision, scale);
}

function intervalType(cursor: Cursor): types.DataType {
  for (const units of [types.YEAR_MONTH_UNITS, types.DAY_TIME_UNITS]) {
    const take = (from: number) => units.slice(from).find((unit) => cursor.accept(unit.toUpperCase()));
    const from = take(0);
    if (!from) continue;
    const to = cursor.accept('TO') ? take((units as readonly string[]).indexOf(from) + 1) : from;
    if (!to) throw cursor.unexpected(`a unit smaller than ${from}`);
    return types.intervalOf(from, to);
  }
  return types.CALENDAR_INTERVAL;
}

function structField(cursor: Cursor): types.StructField {
  const name = cursor.name();
  cursor.accept(':');
  const type = parseType(cursor);
  cursor.accept('NOT NULL');
  if (cursor.accept('COMMENT')) cursor.string();
  return { name, type };
}

function angled<T>(cursor: Cursor, inner: () => T): T {
  cursor.expect('<');
  const result = cursor.nested(inner);
  cursor.expect('>');
  return result;
}

/** Parses a type. CHAR(n) and VARCHAR(n) are read as STRING, as a cast reads them. */
export function parseType(cursor: Cursor): types.DataType {
  if (cursor.accept('DECIMAL', 'DEC', 'NUMERIC')) return decimalType(cursor);
  if (cursor.accept('INTERVAL')) return intervalType(cursor);
  if (cursor.accept('ARRAY')) return angled(cursor, () => types.arrayOf(parseType(cursor)));
  if (cursor.accept('STRUCT')) return angled(cursor, () => types.structOf(cursor.list(() => structField(cursor))));
  if (cursor.accept('MAP')) {
    return angled(cursor, () => {
      const key = parseType(cursor);
      cursor.expect(',');
      return types.mapOf(key, parseType(cursor));
    });
  }
  if (cursor.accept('VARCHAR', 'CHAR', 'CHARACTER')) {
    cursor.parenthesized(() => cursor.integer());
    return types.STRING;
  }
  const at = cursor.peek();
  if (at.kind !== 'word') throw cursor.unexpected('a type');
  const type = NAMED_TYPES.get(cursor.name().toLowerCase());
  if (!type) throw invalid(`unknown type "${at.raw}".${suggest(at.raw, [...NAMED_TYPES.keys(), 'decimal'])}`, at);
  return type;
}

function parseText<T>(text: string, parse: (cursor: Cursor) => T): T {
  try {
    const cursor = new Cursor(tokenize({ file: '', text }));
    const result = parse(cursor);
    cursor.expectEnd();
    return result;
  } catch {
    throw invalid(`"${text}" is not a Spark type, such as string, bigint, decimal(18,2) or array<string>.`);
  }
}

export function typeFromText(text: string): types.DataType {
  return parseText(text, parseType);
}

/** A type, or a list of columns such as `a INT, b STRING`, which is a struct. */
export function schemaFromText(text: string): types.DataType {
  try {
    return typeFromText(text);
  } catch {
    return parseText(text, (cursor) => types.structOf(cursor.list(() => structField(cursor))));
  }
}
