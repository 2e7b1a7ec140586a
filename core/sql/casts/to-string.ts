// Casts to STRING, which write each value as Spark does.

import {
  choose,
  converted,
  firstPresent,
  isPresent,
  joinSql,
  type Sql,
  script,
  sql,
  text,
  typed,
} from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { entriesOf, fieldAt, fieldsOf, mapElements } from '../ir/nested.js';
import { holds, shortcutOf } from '../ir/shortcuts.js';
import { toLocal } from '../ir/zones.js';
import { arrayOf, decimal, MAX_PRECISION, STRING } from '../types/data-type.js';

const member = (value: Expr): Expr => firstPresent(castToString(value), text('null'));

function listed(open: string, items: Expr, close: string): Expr {
  return typed(STRING, sql`'${open}' || array_to_string(${items}, ', ') || '${close}'`);
}

/**
 * Casts to a string with DuckDB's own cast for the rows that pass `isPlain`, and in TypeScript for any that no test
 * takes.
 */
function plainOr(value: Expr, isPlain: Sql, ...others: [Sql, Expr][]): Expr {
  return shortcutOf([value], [[isPlain, converted(STRING, value)], ...others], script('valueToString', STRING, value));
}

/** From ten million on, Java writes the same digits with an exponent: 12345678.5 is 1.23456785E7. */
function withExponent(value: Expr): Expr {
  const pieces = sql`string_split(CAST(abs(${value}) AS VARCHAR), '.')`;
  const [whole, fraction] = [1, 2].map((at) => sql`${typed(arrayOf(STRING), pieces)}[${at}]`) as [Sql, Sql];
  const rest = sql`coalesce(nullif(rtrim(substring(${whole}, 2) || ${fraction}, '0'), ''), '0')`;
  return typed(
    STRING,
    sql`concat(CASE WHEN ${value} < 0 THEN '-' END, left(${whole}, 1), '.', ${rest}, 'E', strlen(${whole}) - 1)`,
  );
}

const isModerate = (value: Expr): Sql => sql`abs(${value}) < 1e7 AND (abs(${value}) >= 1e-3) = (${value} <> 0)`;

export function castToString(value: Expr): Expr {
  const { type } = value;
  switch (type.kind) {
    case 'string':
      return value;
    case 'binary':
      // DuckDB's strings cannot hold bytes that are not UTF-8, so those fail the query.
      return typed(STRING, sql`decode(${value})`, { raises: true });
    case 'double':
      return plainOr(value, isModerate(value), [
        sql`abs(${value}) >= 1e7 AND abs(${value}) < 1e15`,
        withExponent(value),
      ]);
    case 'float':
      // DuckDB gives a ninth digit where the eighth is a tie.
      return plainOr(
        value,
        sql`${isModerate(value)} AND NOT ${holds(converted(STRING, value), String.raw`[1-9](\.?\d){8}`)}`,
      );
    case 'decimal':
      // Java turns to an exponent below a millionth, and DuckDB leaves out a lone leading zero.
      if (type.scale === MAX_PRECISION) return script('valueToString', STRING, value);
      if (type.scale === type.precision) return castToString(converted(decimal(type.precision + 1, type.scale), value));
      return type.scale > 6 ? plainOr(value, sql`abs(CAST(${value} AS DOUBLE)) > 2e-6`) : converted(STRING, value);
    case 'timestamp':
      return castToString(toLocal(value));
    case 'date':
    case 'timestamp_ntz':
      return plainOr(value, sql`${value} >= DATE '0001-01-01' AND ${value} < DATE '10000-01-01'`);
    case 'yearMonth':
    case 'dayTime':
    case 'interval':
      return script('valueToString', STRING, value);
    case 'array':
      return listed('[', mapElements(value, member), ']');
    case 'map': {
      const pair = (entry: Expr): Expr =>
        typed(STRING, sql`${member(fieldAt(entry, 0))} || ' -> ' || ${member(fieldAt(entry, 1))}`);
      return listed('{', mapElements(entriesOf(value), pair), '}');
    }
    case 'struct': {
      const members = fieldsOf(value).map(([, field]) => member(field));
      return choose([[isPresent(value), typed(STRING, sql`'{' || ${joinSql(members, " || ', ' || ")} || '}'`)]]);
    }
    default:
      return converted(STRING, value);
  }
}
