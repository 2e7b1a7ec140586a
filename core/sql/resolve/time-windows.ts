// `window(time, '30 seconds')` gives each row the buckets that hold it, as a column named `window`.
import { cast } from '../casts/cast.js';
import { invalid, located, unsupported } from '../faults.js';
import { fitArguments } from '../functions/definition.js';
import { isPresent, sql, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { makeStruct, mapElements } from '../ir/nested.js';
import { extend, type Plan } from '../ir/plan.js';
import { instantAt, localAt, microsOf } from '../ir/zones.js';
import { itemAt, uniqueBy } from '../lists.js';
import { type Call, nodesOf, type Select } from '../parse/ast.js';
import { arrayOf, BIGINT, TIMESTAMP } from '../types/data-type.js';
import { countOfUnits } from '../types/interval-text.js';
import { resolveExpression } from './expressions.js';
import type { Field, Scope } from './scope.js';

export function isTimeWindow(node: { kind: string }): node is Call {
  return node.kind === 'call' && (node as Call).name === 'window';
}

function durationOf(value: Expr): bigint {
  const duration = countOfUnits(textValue(value) ?? '');
  if (duration?.type.kind !== 'dayTime') throw invalid("a window's length is written like '30 seconds' or '1 day'.");
  return duration.count;
}

function bucketed(input: Plan, args: Expr[], { env }: Scope): { plan: Plan; field: Field } {
  const [length = 0n, slide = length, offset = 0n] = args.slice(1).map(durationOf);
  if (slide <= 0n || slide > length || offset >= slide || -offset >= slide) {
    throw invalid('a window needs a slide above 0 and no longer than itself, and a start shorter than the slide.');
  }
  const given = itemAt(args, 0);
  const time = given.type.kind === 'timestamp_ntz' ? given : cast(given, TIMESTAMP);
  const at = time.type.kind === 'timestamp' ? instantAt : localAt;
  const bucket = (start: Expr): Expr =>
    makeStruct([
      ['start', at(start)],
      ['end', at(sql`${start} + ${length}`)],
    ]);
  const micros = microsOf(time);
  const last = typed(BIGINT, sql`${micros} - ((${micros} - (${offset})) % ${slide} + ${slide}) % ${slide}`);
  const present: Plan = { kind: 'filter', input, condition: isPresent(time) };
  if (slide === length) {
    const item = env.names.item('window', bucket(last));
    return { plan: extend(present, [item]), field: { name: 'window', column: item.column } };
  }
  const starts = typed(arrayOf(BIGINT), sql`range(${last}, ${micros} - ${length}, -${slide})`);
  const column = env.names.column('window', bucket(last).type);
  const plan: Plan = { kind: 'unnest', input: present, item: { column, value: mapElements(starts, bucket) } };
  return { plan, field: { name: 'window', column } };
}

/** Nothing if the SELECT has no such call. */
export function addTimeWindow(select: Select, input: Plan, scope: Scope): { plan: Plan; field: Field } | undefined {
  const calls = [...nodesOf([select.items, select.groupBy?.keys], ({ kind }) => kind !== 'subquery')].filter(
    isTimeWindow,
  );
  const signature = 'timestamp|timestamp_ntz, const string, const string?, const string?';
  const resolved = calls.map(({ at, args }) => {
    const values = args.map((arg) => resolveExpression(arg, scope));
    return { at, args: located(at, () => fitArguments('window', signature, values)) };
  });
  const [first, second] = uniqueBy(resolved, ({ args }) => args.map(({ key }) => key).join());
  if (second) throw unsupported('a second, different window() in one SELECT', second.at);
  return first && located(first.at, () => bucketed(input, first.args, scope));
}
