// Values as Spark writes them.
import { choose, converted, firstPresent, isPresent, joinSql, script, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { entriesOf, fieldAt, fieldsOf, mapElements } from '../ir/nested.js';
import { toLocal } from '../ir/zones.js';
import { STRING } from '../types/data-type.js';

const member = (value: Expr): Expr => firstPresent(castToString(value), text('null'));

function listed(open: string, items: Expr, close: string): Expr {
  return typed(STRING, sql`'${open}' || array_to_string(${items}, ', ') || '${close}'`);
}

/** DuckDB's text where `isPlain` says that it is Spark's too. */
function plainOr(value: Expr, isPlain: ReturnType<typeof sql>): Expr {
  return choose([
    [isPlain, converted(STRING, value)],
    [isPresent(value), script('valueToString', STRING, value)],
  ]);
}

export function castToString(value: Expr): Expr {
  const { type } = value;
  switch (type.kind) {
    case 'string':
      return value;
    case 'binary':
      // DuckDB's strings cannot hold bytes that are not UTF-8, so those fail the query.
      return typed(STRING, sql`decode(${value})`, { raises: true });
    case 'double':
      return plainOr(value, sql`${value} = 0 OR abs(${value}) >= 1e-3 AND abs(${value}) < 1e7`);
    case 'decimal':
      // Java turns to an exponent below a millionth, and DuckDB leaves out a lone leading zero.
      if (type.scale === type.precision) return script('valueToString', STRING, value);
      return type.scale > 6 ? plainOr(value, sql`abs(CAST(${value} AS DOUBLE)) > 2e-6`) : converted(STRING, value);
    case 'timestamp':
      return castToString(toLocal(value));
    case 'date':
    case 'timestamp_ntz':
      return plainOr(value, sql`${value} >= DATE '0001-01-01' AND ${value} < DATE '10000-01-01'`);
    case 'float':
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
