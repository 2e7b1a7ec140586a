import { itemAt } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { listTypes, unify } from '../casts/coerce.js';
import { invalid, unsupported } from '../faults.js';
import * as ir from '../ir/build.js';
import { and, choose, converted, isPresent, raise, type Sql, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import {
  elementAt,
  elementType,
  fieldAt,
  fieldsOf,
  makeArray,
  makeStruct,
  mapElements,
  withValue,
} from '../ir/nested.js';
import { shortcutOf } from '../ir/shortcuts.js';
import { condition, requireOrderable, sortable } from '../operators/comparisons.js';
import * as types from '../types/data-type.js';
import { arrayOf, BIGINT, BOOLEAN, type DataType, INT, STRING } from '../types/data-type.js';
import { tightestType, widerTypeKeepingStrings } from '../types/widening.js';
import { type Definition, type FunctionTable, fn, scalar, slow } from './definition.js';

export const hasNulls = (items: Expr): Expr => typed(BOOLEAN, sql`list_position(${items}, NULL) IS NOT NULL`);

/** Concatenates arrays. A NULL array counts as an empty one. */
export const joined = (...arrays: Expr[]): Expr => typed(itemAt(arrays, 0).type, sql`list_concat(${arrays})`);

/** Gives `result`, or NULL if any of the operands is NULL. */
const given = (operands: Expr[], result: Expr): Expr => choose([[and(...operands.map(isPresent)), result]]);

/** Keeps the elements that pass `test`, which is given each element and its INT position from 0. */
export function keep(items: Expr, test: (element: Expr, position: Expr) => Expr): Expr {
  const body = ir.lambda([elementType(items), BIGINT], (element, index) =>
    condition('a filter', test(element, converted(INT, sql`${index} - 1`))),
  );
  return typed(items.type, sql`list_filter(${items}, ${body})`);
}

/** Gives the value by which an element is compared in a set. There Spark tells -0.0 from 0.0. */
function identity(x: Expr): Expr {
  if (!types.isFloating(x.type)) return x;
  return makeStruct(Object.entries({ x, minus: typed(BOOLEAN, sql`${x} = 0 AND signbit(${x})`) }));
}

const identities = (items: Expr): Expr => (types.isFloating(elementType(items)) ? mapElements(items, identity) : items);

function distinctBySorting(items: Expr): Expr {
  const numbered = mapElements(items, (element, at) => makeStruct(Object.entries({ element: identity(element), at })));
  const firsts = withValue(typed(numbered.type, sql`list_sort(${numbered})`), (runs) =>
    keep(runs, (each, at) => {
      const before = fieldAt(typed(each.type, sql`${runs}[${at}]`), 0);
      return typed(BOOLEAN, sql`${at} = 0 OR ${fieldAt(each, 0)} IS DISTINCT FROM ${before}`);
    }),
  );
  const positions = mapElements(firsts, (each) => converted(BIGINT, sql`${fieldAt(each, 1)} + 1`));
  return typed(items.type, sql`list_select(${items}, list_sort(${positions}))`);
}

/** Removes repeated elements, and keeps the first of each in order. Short arrays are searched, and long ones sorted. */
export function distinct(array: Expr): Expr {
  requireOrderable('a set of elements', array.type);
  return withValue(array, (items) => {
    const isFirst = (element: Expr, at: Expr): Expr =>
      typed(BOOLEAN, sql`list_position(${identities(items)}, ${identity(element)}) = ${at} + 1`);
    return choose([[sql`len(${items}) > 200`, distinctBySorting(items)]], keep(items, isFirst));
  });
}

export function meetingType(what: string, a: DataType, b: DataType, widen = widerTypeKeepingStrings): DataType {
  const type = widen(a, b);
  if (!type)
    throw invalid(`${what} must have a type in common, but there are ${listTypes([{ type: a }, { type: b }])}.`);
  return type;
}

/** Casts an array and an element so that the element has the type of the array's elements. */
function alike(items: Expr, element: Expr): [Expr, Expr] {
  const type = meetingType('an array and its element', elementType(items), element.type);
  return [cast(items, arrayOf(type)), cast(element, type)];
}

const withElement = (build: (items: Expr, element: Expr) => Expr): Definition =>
  scalar('array, any', (items, element) => build(...alike(items, element)));

function contains(array: Expr, wanted: Expr): Expr {
  if (wanted.type.kind === 'void') throw invalid('array_contains cannot look for a bare NULL.');
  const [items, element] = alike(array, wanted);
  return typed(BOOLEAN, sql`list_contains(${items}, ${element}) OR CASE WHEN NOT ${hasNulls(items)} THEN false END`);
}

function ofTwoArrays(build: (a: Expr, b: Expr) => Expr): Definition {
  return scalar('array, array', (a, b) => {
    const type = meetingType('both arrays', a.type, b.type, tightestType);
    requireOrderable('a set of elements', type);
    return given([a, b], build(cast(a, type), cast(b, type)));
  });
}

/** The elements of `a` that are in `b`, or that are not. */
const sifted = (a: Expr, b: Expr, test: 'IS NULL' | 'IS NOT NULL'): Expr =>
  withValue(identities(b), (others) =>
    keep(a, (element) => typed(BOOLEAN, sql`list_position(${others}, ${identity(element)}) ${test}`)),
  );

const overlap = (a: Expr, b: Expr): Expr =>
  typed(
    BOOLEAN,
    sql`CASE WHEN len(${sifted(keep(a, isPresent), b, 'IS NOT NULL')}) > 0 THEN true
      WHEN len(${a}) = 0 OR len(${b}) = 0 OR NOT (${hasNulls(a)} OR ${hasNulls(b)}) THEN false END`,
  );

function array(...items: Expr[]): Expr {
  const elements = unify('the elements of an array', items);
  return makeArray(elements[0]?.type ?? types.VOID, elements);
}

const repeated = (element: Expr, times: Sql): Expr =>
  typed(arrayOf(element.type), sql`repeat(${makeArray(element.type, [element])}, CAST(${times} AS BIGINT))`);

/** Builds `array_insert`. A position beyond either end fills the gap with NULLs. */
function insert(items: Expr, element: Expr, position: Expr): Expr {
  const before = typed(
    BIGINT,
    sql`CASE WHEN ${position} > 0 THEN ${position} - 1 ELSE len(${items}) + ${position} + 1 END`,
  );
  const gap = (size: Sql): Expr => repeated(ir.nullOf(element.type), size);
  const result = joined(
    typed(items.type, sql`${items}[:greatest(${before}, 0)]`),
    gap(sql`${before} - len(${items})`),
    makeArray(element.type, [element]),
    gap(sql`-${before}`),
    typed(items.type, sql`${items}[greatest(${before}, 0) + 1:]`),
  );
  return given(
    [items, position],
    choose([[sql`${position} = 0`, raise(items.type, text('array positions start at 1'))]], result),
  );
}

function slice(items: Expr, start: Expr, length: Expr): Expr {
  const first = typed(BIGINT, sql`CASE WHEN ${start} < 0 THEN len(${items}) + ${start} + 1 ELSE ${start} END`);
  const part = typed(
    items.type,
    sql`${items}[greatest(${first}, 1):CASE WHEN ${first} > 0 THEN ${first} + ${length} - 1 ELSE 0 END]`,
  );
  const fault = raise(items.type, text('a slice cannot start at 0 or have a negative length'));
  return given([items, start, length], choose([[sql`${start} = 0 OR ${length} < 0`, fault]], part));
}

export function sorted(items: Expr, direction: 'ASC' | 'DESC', nulls: 'FIRST' | 'LAST'): Expr {
  requireOrderable('sorting', items.type);
  const order = `'${direction}', 'NULLS ${nulls}'`;
  if (!types.isNested(elementType(items))) return typed(items.type, sql`list_sort(${items}, ${order})`);
  return typed(items.type, sql`list_select(${items}, list_grade_up(${mapElements(items, sortable)}, ${order}))`);
}

const extreme = (direction: 'ASC' | 'DESC'): Definition =>
  scalar('array', (items) => elementAt(sorted(items, direction, 'LAST'), ir.int(0)));

export function join(items: Expr, separator: Expr, forNull?: Expr): Expr {
  const parts = forNull ? mapElements(items, (part) => ir.firstPresent(part, forNull)) : items;
  // DuckDB takes only a constant separator, so any other goes before each part and is cut from the first.
  const whole =
    ir.textValue(separator) === undefined
      ? sql`substr(list_aggregate(${mapElements(parts, (part) => typed(STRING, sql`${separator} || ${part}`))}, 'string_agg', ''), length(${separator}) + 1)`
      : sql`list_aggregate(${parts}, 'string_agg', ${separator})`;
  return given([items, separator, forNull ?? separator], typed(STRING, sql`coalesce(${whole}, '')`));
}

function flatten(arrays: Expr): Expr {
  const type = elementType(arrays);
  if (type.kind !== 'array') throw invalid('flatten needs an array of arrays.');
  return choose([[sql`NOT ${hasNulls(arrays)}`, typed(type, sql`flatten(${arrays})`)]]);
}

/** Merges the arrays' elements position by position. The shorter arrays are padded with NULLs. */
export function zipped(arrays: Expr[], merge: (...elements: Expr[]) => Expr): Expr {
  const names = arrays.map((_, at) => `f${at}`);
  const row = types.structOf(arrays.map((items, at) => ({ name: itemAt(names, at), type: elementType(items) })));
  const rows = converted(arrayOf(row), sql`list_zip(${arrays})`);
  return given(
    arrays,
    mapElements(rows, (each) => merge(...fieldsOf(each).map(([, element]) => element))),
  );
}

function shuffle(items: Expr, seed?: Expr): Expr {
  if (seed) throw unsupported("a seed for shuffle, whose order depends on Spark's partitions,");
  const draws = mapElements(items, () => typed(types.DOUBLE, sql`random()`, { volatile: true }));
  return typed(items.type, sql`list_select(${items}, list_grade_up(${draws}))`);
}

function integerSequence(
  start: Expr,
  stop: Expr,
  step = converted(start.type, sql`CASE WHEN ${start} <= ${stop} THEN 1 ELSE -1 END`),
): Expr {
  const stride = sql`CASE WHEN ${start} = ${stop} THEN 1 WHEN (${start} < ${stop}) = (${step} > 0) AND ${step} <> 0 THEN ${step}
    ELSE error('the step of a sequence must lead from its start to its end') END`;
  return given(
    [start, stop, step],
    converted(arrayOf(start.type), sql`generate_series(${start}, ${stop}, ${stride})`, { raises: true }),
  );
}

function sequence(...args: Expr[]): Expr {
  const spans = args.filter(({ type }, at) => at === 2 && (types.isInterval(type) || type.kind === 'interval'));
  const values = unify('the arguments of sequence', args.slice(0, args.length - spans.length));
  const [start, stop] = [itemAt(values, 0), itemAt(values, 1)];
  if (types.isIntegral(start.type) && spans.length === 0) return integerSequence(start, stop, values[2]);
  if (!types.isDatetime(start.type) || values.length > 2) throw invalid(`sequence cannot take ${listTypes(args)}.`);
  const exact = ir.failingScript('timeSequence', arrayOf(start.type), start, stop, ...spans);
  return start.type.kind === 'date' ? dateSequence(start, stop, spans[0], exact) : exact;
}

/** Gives the fast form of `sequence` on dates, for a step that is a literal number of days or months. */
function dateSequence(start: Expr, stop: Expr, step: Expr | undefined, exact: Expr): Expr {
  const isMonths = step?.type.kind === 'yearMonth';
  const size = step ? (ir.numberValue(step) ?? 0) / (isMonths ? 1 : Number(types.MICROS_IN.day)) : 1;
  if (!Number.isInteger(size) || size < 1 || size > 1000) return exact;
  const fits = sql`${start} BETWEEN DATE '0001-01-01' AND ${stop} AND ${stop} < DATE '10000-01-01'`;
  const last = isMonths ? sql`date_diff('month', ${start}, ${stop})` : sql`${stop} - ${start}`;
  const counts = converted(arrayOf(INT), sql`generate_series(0, CASE WHEN ${fits} THEN ${last} END, ${size})`);
  const dates = mapElements(counts, (count) =>
    converted(types.DATE, sql`${start} + ${isMonths ? sql`to_months(${count})` : count}`),
  );
  const fast = isMonths ? keep(dates, (date) => typed(BOOLEAN, sql`${date} <= ${stop}`)) : dates;
  return shortcutOf([start, stop], [[fits, fast]], exact);
}

const size = fn(
  'array|map',
  INT,
  (items) => sql`coalesce(${items.type.kind === 'map' ? 'cardinality' : 'len'}(${items}), -1)`,
);

export const arrays: FunctionTable = {
  array: scalar('any...', array),
  sequence: slow(scalar('any, any, any?', sequence), 'on timestamps, and on dates with a step that is no literal'),
  array_repeat: scalar('any, int', repeated),
  size,
  cardinality: size,
  array_size: fn('array', INT, (items) => sql`len(${items})`),
  get: scalar('array, int', elementAt),
  slice: scalar('array, int, int', slice),
  array_contains: scalar('array, any', contains),
  array_position: withElement((items, element) =>
    given([items, element], converted(BIGINT, sql`coalesce(list_position(${items}, ${element}), 0)`)),
  ),
  array_append: withElement((items, element) => given([items], joined(items, array(element)))),
  array_prepend: withElement((items, element) => given([items], joined(array(element), items))),
  array_insert: scalar('array, int, any', (items, position, element) => insert(...alike(items, element), position)),
  array_remove: withElement((items, element) =>
    given(
      [element],
      keep(items, (each) => typed(BOOLEAN, sql`${each} IS DISTINCT FROM ${element}`)),
    ),
  ),
  array_compact: scalar('array', (items) => keep(items, isPresent)),
  array_distinct: scalar('array', distinct),
  array_union: ofTwoArrays((a, b) => distinct(joined(a, b))),
  array_intersect: ofTwoArrays((a, b) => distinct(sifted(a, b, 'IS NOT NULL'))),
  array_except: ofTwoArrays((a, b) => distinct(sifted(a, b, 'IS NULL'))),
  arrays_overlap: ofTwoArrays(overlap),
  array_min: extreme('ASC'),
  array_max: extreme('DESC'),
  sort_array: scalar('array, const boolean?', (items, ascending = ir.TRUE) =>
    ascending.key === ir.TRUE.key ? sorted(items, 'ASC', 'FIRST') : sorted(items, 'DESC', 'LAST'),
  ),
  shuffle: scalar('array, any?', shuffle),
  array_join: scalar('array<string>, string, string?', join),
  flatten: scalar('array', flatten),
  arrays_zip: {
    kind: 'scalar',
    signature: 'array, array...',
    build: (args, { argumentNames }) =>
      zipped(args, (...elements) =>
        makeStruct(elements.map((element, at) => [argumentNames[at] ?? String(at), element])),
      ),
  },
};
