// Resolves the OVER clause of a window function: its partitions, its order, and its frame of ROWS or RANGE.
import { cast } from '../casts/cast.js';
import { invalid, unsupported } from '../faults.js';
import type { Over } from '../functions/definition.js';
import {
  constant,
  type Fragment,
  joinSql,
  numberValue,
  orderSql,
  type Sql,
  sql,
  textValue,
  windowCall,
} from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import type { SortKey } from '../ir/plan.js';
import { requireOrderable, sortable } from '../operators/comparisons.js';
import type * as ast from '../parse/ast.js';
import * as types from '../types/data-type.js';
import type { Scope } from './scope.js';
import { type Bound, integerRange, plainWindow, type Window } from './wrapping-ranges.js';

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

const SIDES = ['PRECEDING', 'CURRENT ROW', 'FOLLOWING'];

/** Resolves one end of a frame. A negative distance changes the side: `-2 FOLLOWING` is `2 PRECEDING`. */
function resolveBound({ side, offset }: ast.FrameBound, unit: string, resolve: (e: ast.Expression) => Expr): Bound {
  if (!offset) return { side };
  const value = resolve(offset);
  const amount = numberValue(value);
  if (amount === undefined || Number.isNaN(amount)) throw unsupported('a frame bound that is not a literal', offset.at);
  if (unit === 'ROWS' && value.type.kind !== 'int') throw invalid('ROWS counts in whole numbers.', offset.at);
  if (amount === 0) return { side: 'CURRENT ROW' };
  if (amount > 0) return { side, distance: value };
  return {
    side: side === 'PRECEDING' ? 'FOLLOWING' : 'PRECEDING',
    distance: constant(value.type, textValue(value)?.slice(1) ?? null),
  };
}

function boundSql({ side, distance }: Bound, unit: string, [key, another]: SortKey[]): Fragment {
  if (!distance) return sql`${side === 'CURRENT ROW' ? side : `UNBOUNDED ${side}`}`;
  if (unit === 'ROWS') return sql`${distance} ${side}`;
  if (!key || another) throw invalid('a RANGE with a distance needs exactly one ORDER BY expression.');
  return sql`${rangeOffset(distance, key.value.type)} ${side}`;
}

export function resolveWindow(
  written: ast.WindowSpec,
  scope: Scope,
  resolve: (expression: ast.Expression) => Expr,
  needsOrder: boolean,
): Window {
  const { partitionBy, orderBy, frame } = namedSpec(written, scope);
  if (needsOrder && orderBy.length === 0) throw invalid('this function needs an ORDER BY in its window.', written.at);
  const partition = partitionBy.map((key) => resolve(key));
  const partitionKeys = partition.flatMap((key) => (key.kind === 'column' ? key.name : []));
  const overPartition = (type: types.DataType, call: Fragment, ...rest: Fragment[]): Expr => {
    const clauses = partition.length > 0 ? [sql`PARTITION BY ${partition}`, ...rest] : rest;
    return windowCall(type, sql`${call} OVER (${joinSql(clauses, ' ')})`, partitionKeys);
  };
  const keys = orderBy.map((item) => sortKey(item, resolve(item.value)));
  const order = (sorted: SortKey[]): Fragment[] => (sorted.length > 0 ? [sql`ORDER BY ${sorted.map(orderSql)}`] : []);
  if (!frame) return plainWindow((type, call) => overPartition(type, call, ...order(keys)));

  const { unit } = frame;
  const [start, end] = [resolveBound(frame.start, unit, resolve), resolveBound(frame.end, unit, resolve)];
  if (SIDES.indexOf(start.side) > SIDES.indexOf(end.side))
    throw invalid('this frame ends before it starts.', written.at);
  const between = sql`${unit} BETWEEN ${boundSql(start, unit, keys)} AND ${boundSql(end, unit, keys)}`;
  const [key] = keys;
  const framedBy =
    (...sorted: SortKey[]): Over =>
    (type, call) =>
      overPartition(type, call, ...order(sorted), between);
  const mayWrap = unit === 'RANGE' && key && types.isIntegral(key.value.type) && (start.distance || end.distance);
  return mayWrap ? integerRange(key, [start, end], framedBy, overPartition) : plainWindow(framedBy(...keys));
}
