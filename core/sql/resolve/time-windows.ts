// Resolves Spark's `window()` function, which groups rows by periods of time. Each row gets a column `window` with the
// start and end of its period:
//
//   window(at, '30 seconds')   →   {start: 10:00:30, end: 10:01:00} for a row at 10:00:45
import { itemAt, uniqueBy } from '../../base/lists.js';
import { invalid, located, unsupported } from '../faults.js';
import { fitArguments } from '../functions/definition.js';
import { isPresent, type Sql, sql, TRUE, textValue, typed, windowCall } from '../ir/build.js';
import type { ColumnExpr, Expr } from '../ir/expr.js';
import { makeStruct, mapElements } from '../ir/nested.js';
import { extend, type Item, type Names, type Plan } from '../ir/plan.js';
import { instantAt, localAt, microsOf } from '../ir/zones.js';
import { type Call, nodesOf, type Select } from '../parse/ast.js';
import { arrayOf, BIGINT } from '../types/data-type.js';
import { countOfUnits } from '../types/interval-text.js';
import { resolveExpression } from './expressions.js';
import type { Field, Scope } from './scope.js';

export function isTimeWindow(node: { kind: string }): node is Call {
  return node.kind === 'call' && ['window', 'session_window'].includes((node as Call).name);
}

function durationOf(value: Expr): bigint {
  const duration = countOfUnits(textValue(value) ?? '');
  if (duration?.type.kind !== 'dayTime') throw invalid("a window's length is written like '30 seconds' or '1 day'.");
  return duration.count;
}

function span(time: Expr, start: Sql, end: Sql): Expr {
  const at = time.type.kind === 'timestamp' ? instantAt : localAt;
  return makeStruct([
    ['start', at(start)],
    ['end', at(end)],
  ]);
}

function bucketed(input: Plan, time: Expr, durations: bigint[], names: Names): [Plan, ColumnExpr] {
  const [length = 0n, slide = length, offset = 0n] = durations;
  if (slide <= 0n || slide > length || offset >= slide || -offset >= slide) {
    throw invalid('a window needs a slide above 0 and no longer than itself, and a start shorter than the slide.');
  }
  const bucket = (start: Expr): Expr => span(time, start, sql`${start} + ${length}`);
  const micros = microsOf(time);
  const last = typed(BIGINT, sql`${micros} - ((${micros} - (${offset})) % ${slide} + ${slide}) % ${slide}`);
  const item = names.item('window', bucket(last));
  if (slide === length) return [extend(input, [item]), item.column];
  const starts = typed(arrayOf(BIGINT), sql`range(${last}, ${micros} - ${length}, -${slide})`);
  return [{ kind: 'unnest', input, item: { ...item, value: mapElements(starts, bucket) } }, item.column];
}

/**
 * Adds each row's `session_window` as a column. Within a group, a session goes on while each row comes no later than
 * `gap` after the one before.
 */
function sessions(input: Plan, time: Expr, gap: bigint, groupKeys: Expr[], names: Names): [Plan, ColumnExpr] {
  if (gap <= 0n) throw unsupported('a session gap of 0 or less');
  const micros = microsOf(time);
  const over = (call: Sql, order: Sql): Item =>
    names.item('edge', windowCall(BIGINT, sql`${call} OVER (PARTITION BY ${[TRUE, ...groupKeys]} ORDER BY ${order})`));
  const [before, after] = [over(sql`lag(${micros})`, micros), over(sql`lead(${micros})`, micros)];
  const start = over(sql`max(CASE WHEN ${micros} - ${before.column} <= ${gap} THEN NULL ELSE ${micros} END)`, micros);
  const end = over(
    sql`min(CASE WHEN ${after.column} - ${micros} <= ${gap} THEN NULL ELSE ${micros} END)`,
    sql`${micros} DESC`,
  );
  const item = names.item('session', span(time, start.column, sql`${end.column} + ${gap}`));
  return [[[before, after], [start, end], [item]].reduce(extend, input), item.column];
}

/**
 * Adds the column for a SELECT's `window()` or `session_window()`, and drops the rows that have no time. Gives
 * undefined if the SELECT calls neither.
 */
export function addTimeWindow(select: Select, input: Plan, scope: Scope): { plan: Plan; field: Field } | undefined {
  const keys = select.groupBy?.keys ?? [];
  const calls = [...nodesOf([select.items, keys], ({ kind }) => kind !== 'subquery')].filter(isTimeWindow);
  const resolved = calls.map(({ at, name, args }) => {
    const signature = `timestamp|timestamp_ntz, const string${name === 'window' ? ', const string?, const string?' : ''}`;
    const values = args.map((arg) => resolveExpression(arg, scope));
    return { at, name, args: located(at, () => fitArguments(name, signature, values)) };
  });
  const [first, second] = uniqueBy(resolved, ({ name, args }) => name + args.map(({ key }) => key).join());
  if (second) throw unsupported('a second, different time window in one SELECT', second.at);
  if (!first) return undefined;
  const { at, name, args } = first;
  const [plan, column] = located(at, () => {
    const [time, durations] = [itemAt(args, 0), args.slice(1).map(durationOf)];
    const timed: Plan = { kind: 'filter', input, condition: isPresent(time) };
    if (name === 'window') return bucketed(timed, time, durations, scope.env.names);
    const others = keys.filter((key) => !isTimeWindow(key));
    if (others.length === keys.length || select.groupBy?.sets || others.some(({ kind }) => kind === 'literal')) {
      throw unsupported('session_window, unless it is written out in a plain GROUP BY,');
    }
    return sessions(
      timed,
      time,
      itemAt(durations, 0),
      others.map((key) => resolveExpression(key, scope)),
      scope.env.names,
    );
  });
  return { plan, field: { name, column } };
}
