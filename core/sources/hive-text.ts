// Separated Hive text: how a value is written, and how DuckDB, Spark and Athena get it back.
import { literal } from '../duckdb/quote.js';
import type { Value } from '../formats/record.js';
import type { Storage } from '../store/data-files.js';

export const NULL_FIELD = '\\N';

export function hiveField(value: Value, separator: string): string {
  if (value === null) return NULL_FIELD;
  if (!value.includes(separator) && !/[\\\n\r]/.test(value)) return value;
  return value
    .replaceAll('\\', '\\\\')
    .replaceAll(separator, `\\${separator}`)
    .replaceAll('\n', '\\n')
    .replaceAll('\r', '\\r');
}

/** DuckDB SQL for the first `count` fields of a line. `line` is an expression. */
export function fieldExpressions(line: string, separator: string, count: number): string[] {
  const replaced = (text: string, pairs: [string, string][]): string =>
    pairs.reduce((inner, [from, to]) => `replace(${inner}, ${literal(from)}, ${literal(to)})`, text);
  // No line holds an LF, so an LF and a letter can stand in for a character while the rest is taken apart.
  const masked = replaced(line, [
    ['\\\\', '\nb'],
    [`\\${separator}`, '\ns'],
    ['\\n', '\nn'],
    ['\\r', '\r'],
  ]);
  return Array.from({ length: count }, (_, index) => {
    const fieldOf = (text: string): string => `string_split(${text}, ${literal(separator)})[${index + 1}]`;
    const unescaped = replaced(`nullif(${fieldOf(masked)}, ${literal(NULL_FIELD)})`, [
      ['\nb', '\\'],
      ['\ns', separator],
      ['\nn', '\n'],
    ]);
    return `CASE WHEN contains(${line}, '\\') THEN ${unescaped} ELSE ${fieldOf(line)} END`;
  });
}

/** The settings under which Hive's LazySimpleSerDe reads landed text as it was meant. */
export function serdeParameters(storage: Extract<Storage, { format: 'text' }>): Record<string, string> {
  if (storage.separator === undefined) {
    // The default delimiter, byte 1, can occur in a log line, and a line that is just \N is still a line.
    return { 'serialization.last.column.takes.rest': 'true', 'serialization.null.format': '' };
  }
  return {
    'field.delim': storage.separator,
    'serialization.format': storage.separator,
    'escape.delim': '\\',
    'serialization.escape.crlf': 'true',
  };
}
