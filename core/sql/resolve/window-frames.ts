import { cast } from '../casts/cast.js';
import { invalid, unsupported } from '../faults.js';
import type { Over } from '../functions/definition.js';
import { converted, type Fragment, joinSql, numberValue, orderSql, type Sql, sql, windowCall } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import type { SortKey } from '../ir/plan.js';
import { requireOrderable, sortable } from '../operators/comparisons.js';
import type * as ast from '../parse/ast.js';
import * as types from '../types/data-type.js';
import type { Scope } from './scope.js';

export function sortKey({ descending, nullsFirst }: ast.SortItem, value: Expr): SortKey {
  requireOrderable('ORDER BY', value.type);
  return { value: sortable(value), descending, nullsFirst };
}

function namedSpec(spec: ast.WindowSpec, scope: Scope, seen: string[] = []): ast.WindowSpec {
  const { reference } = spec;
  if (reference === undefined) return spec;
  const named = scope.windows?.get(reference);
  if (!named || seen.includes(reference)) throw invalid(`the window "${reference}" is not defined.`, spec.at);
  return namedSpec(named, scope, [...seen, reference]);
}

/** How far a RANGE frame reaches, in the units that DuckDB wants for the sort key. */
function rangeOffset(offset: Expr, key: types.DataType): Sql {
  const { type } = offset;
  if (types.isNumeric(key) && types.isNumeric(type)) return cast(offset, key);
  if (key.kind === 'date' && type.kind === 'int') return sql`to_days(${offset})`;
  if (types.isDatetime(key) && type.kind === 'yearMonth') return sql`to_months(${offset})`;
  if (types.isDatetime(key) && type.kind === 'dayTime' && (key.kind !== 'date' || type.to === 'day')) {
    const day = types.MICROS_IN.day;
    return sql`(to_days(CAST(${offset} // ${day} AS INTEGER)) + to_microseconds(${offset} % ${day}))`;
  }
  throw unsupported(`a RANGE of ${types.typeName(type)} over ${types.typeName(key)}`);
}

function frameSql(frame: NonNullable<ast.WindowSpec['frame']>, keys: SortKey[], resolve: (e: ast.Expression) => Expr) {
  const bound = ({ side, offset }: ast.FrameBound): Fragment => {
    if (!offset) return sql`${side === 'CURRENT ROW' ? side : `UNBOUNDED ${side}`}`;
    const value = resolve(offset);
    const amount = numberValue(value);
    if (amount === undefined || !(amount >= 0))
      throw unsupported('a frame bound that is not a literal of 0 or more', offset.at);
    if (frame.unit === 'ROWS') {
      if (value.type.kind !== 'int') throw invalid('ROWS counts in whole numbers.', offset.at);
      return sql`${value} ${side}`;
    }
    const [key, another] = keys;
    if (!key || another) throw invalid('a RANGE with a distance needs exactly one ORDER BY expression.', offset.at);
    return sql`${rangeOffset(value, key.value.type)} ${side}`;
  };
  return sql`${frame.unit} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}`;
}

export function resolveWindow(
  written: ast.WindowSpec,
  scope: Scope,
  resolve: (expression: ast.Expression) => Expr,
  needsOrder: boolean,
): Over {
  const { partitionBy, orderBy, frame } = namedSpec(written, scope);
  if (needsOrder && orderBy.length === 0) throw invalid('this function needs an ORDER BY in its window.', written.at);
  const partition = partitionBy.map((key) => resolve(key));
  const keys = orderBy.map((item) => sortKey(item, resolve(item.value)));
  // In a RANGE, a key plus its distance must not overflow.
  const order = keys.map((key) =>
    orderSql(
      frame?.unit === 'RANGE' && types.isIntegral(key.value.type)
        ? { ...key, value: converted(types.BIGINT, key.value) }
        : key,
    ),
  );
  const clauses = [
    ...(partition.length > 0 ? [sql`PARTITION BY ${partition}`] : []),
    ...(order.length > 0 ? [sql`ORDER BY ${order}`] : []),
    ...(frame ? [frameSql(frame, keys, resolve)] : []),
  ];
  const partitionKeys = partition.flatMap((key) => (key.kind === 'column' ? key.name : []));
  return (type, call) => windowCall(type, sql`${call} OVER (${joinSql(clauses, ' ')})`, partitionKeys);
}
