// One form for what either engine answers, and what counts as a difference.
import { typeFromText } from '../../core/sql/parse/types.js';
import { type DataType, innerTypes, isFloating } from '../../core/sql/types/data-type.js';

export interface Question {
  timezone: string;
  /** SET and temporary view statements. */
  setup: string[];
  query: string;
}

/** Numbers as their digits, bytes in hexadecimal, dates as Spark casts them, structs and map entries as arrays. */
export type Datum = null | boolean | string | Datum[];

export interface Result {
  names: string[];
  types: string[];
  rows: Datum[][];
}

/** `refused` marks an error that came before the query ran. */
export type Answer = Result | { error: string; refused?: boolean };

export interface Leeway {
  /** Floating-point values need only agree in twelve digits. */
  approximate?: boolean;
}

function normal(datum: Datum, type: DataType | undefined, leeway: Leeway): Datum {
  if (datum === null || !type) return datum;
  const inner = innerTypes(type);
  if (Array.isArray(datum)) {
    if (type.kind !== 'map') return datum.map((item, at) => normal(item, inner[at] ?? inner[0], leeway));
    // Python's dictionaries do not keep the order of Spark's maps.
    const entry: DataType = { kind: 'struct', fields: inner.map((each) => ({ name: '', type: each })) };
    return datum
      .map((pair) => normal(pair, entry, leeway))
      .sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
  }
  if (type.kind === 'decimal') return String(datum).replace(/(\.\d*?)0+$/, '$1');
  if (!isFloating(type)) return datum;
  const value = Number(String(datum).replace(/inf$/, 'Infinity'));
  if (leeway.approximate) return value.toPrecision(type.kind === 'float' ? 5 : 12);
  return Object.is(value, -0) ? '-0' : String(value);
}

function isOrdered(query: string): boolean {
  let outermost = query.replace(/'(?:[^'\\]|\\.)*'/g, '');
  while (/\([^()]*\)/.test(outermost)) outermost = outermost.replace(/\([^()]*\)/g, '');
  return /\bORDER\s+BY\b/i.test(outermost);
}

/** How an answer differs from Spark's, or nothing. An error on both sides is agreement. */
export function difference(query: string, spark: Answer, own: Answer, leeway: Leeway = {}): string | undefined {
  if ('error' in spark)
    return 'error' in own ? undefined : `Spark fails (${spark.error}), but got ${JSON.stringify(own.rows)}`;
  if ('error' in own) return `${own.refused ? 'refused' : 'failed'}: ${own.error}`;
  const plain = (types: string[]): string => types.join(', ').replaceAll('`', '');
  if (plain(spark.types) !== plain(own.types))
    return `Spark's types are ${plain(spark.types)}, but got ${plain(own.types)}`;
  const misnamed = spark.names.findIndex((name, at) => /^[a-z_]\w*$/i.test(name) && name !== own.names[at]);
  if (misnamed >= 0) return `Spark names a column ${spark.names[misnamed]}, but got ${own.names[misnamed]}`;

  const types = own.types.map(typeFromText);
  const [expected = [], actual = []] = [spark, own].map(({ rows }) => {
    const lines = rows.map((row) => JSON.stringify(row.map((datum, at) => normal(datum, types[at], leeway))));
    return isOrdered(query) ? lines : lines.sort();
  });
  const wrong = Array.from({ length: Math.max(expected.length, actual.length) }, (_, at) =>
    expected[at] === actual[at] ? [] : `row ${at}: Spark gives ${expected[at]}, but got ${actual[at]}`,
  ).flat();
  return wrong.length > 0
    ? `${wrong.slice(0, 6).join('\n')}${wrong.length > 6 ? `\nand ${wrong.length - 6} more` : ''}`
    : undefined;
}
