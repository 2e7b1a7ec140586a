// from_csv and to_csv in DuckDB, for lines without quotes.
import { cast } from '../casts/cast.js';
import { and, int, isMissing, isPresent, not, or, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { elementAt, fieldsOf, makeStruct } from '../ir/nested.js';
import { holds, matches, shortcutOf, verbatim } from '../ir/shortcuts.js';
import { contains, splitOn } from '../patterns/fields.js';
import { quoteOf, separatorOf } from '../runtime/formats/csv.js';
import { fieldPattern, type Options } from '../runtime/formats/options.js';
import * as types from '../types/data-type.js';
import { type DataType, STRING } from '../types/data-type.js';
import { writeDatetime } from './date-text.js';

/**
 * Gives a pattern for the fields of this type that a cast reads as Spark's CSV reader does, if it reads them at all.
 */
function spellingOf(type: DataType, options: Options): string | undefined {
  if (types.isIntegral(type)) return String.raw`-?\d+`;
  if (type.kind === 'double' || type.kind === 'decimal') return String.raw`-?\d+(?:\.\d+)?`;
  if (type.kind === 'boolean') return 'true|false';
  if (!types.isDatetime(type) || Object.keys(options).some((name) => /format$|zone$/.test(name))) return undefined;
  return String.raw`\d{4}-\d\d-\d\d${type.kind === 'date' ? '' : String.raw`(?:[ T]\d\d:\d\d:\d\d)?`}`;
}

export function readLine(line: Expr, { fields }: types.StructType, options: Options, exact: Expr): Expr {
  const pieces = splitOn(line, separatorOf(options));
  const guards = [not(contains(line, quoteOf(options)))];
  if (options.mode === 'failfast') guards.push(typed(types.BOOLEAN, sql`len(${pieces}) = ${fields.length}`));
  const values: [string, Expr][] = [];
  for (const [at, { name, type }] of fields.entries()) {
    const field = typed(
      STRING,
      sql`nullif(nullif(${elementAt(pieces, int(at))}, ''), ${text(options.nullvalue ?? '')})`,
    );
    const [value, spelling] = [cast(field, type, type.kind === 'string'), spellingOf(type, options)];
    if (type.kind !== 'string' && !spelling) return exact;
    if (spelling) guards.push(or(isMissing(field), and(matches(field, spelling), isPresent(value))));
    values.push([name, value]);
  }
  return shortcutOf([line], [[and(...guards), makeStruct(values)]], exact);
}

export function writeLine(struct: Expr, options: Options, exact: Expr): Expr {
  const separator = separatorOf(options);
  const fields = fieldsOf(struct).map(([, field]) => field);
  if (options.timezone !== undefined || fields.length < 2 || fields.some(({ type }) => types.isInterval(type)))
    return exact;
  const written = fields.map((field) =>
    types.isDatetime(field.type) ? writeDatetime(field, text(fieldPattern(field.type, options))) : cast(field, STRING),
  );
  // Spark trims a field, and puts quotes around one that is empty or might be mistaken.
  const isOdd = String.raw`^$|^[\x00-\x20#]|[\x00-\x20]$|[\n\r]|${verbatim(quoteOf(options))}|${verbatim(separator)}`;
  const guards = written.map((field) => typed(types.BOOLEAN, sql`${holds(field, isOdd)} IS NOT TRUE`));
  const line = typed(STRING, sql`concat(${written.flatMap((field) => [text(separator), field]).slice(1)})`);
  return shortcutOf([struct], [[and(isPresent(struct), ...guards), line]], exact);
}
