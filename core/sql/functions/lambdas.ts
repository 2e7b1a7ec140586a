// Functions that apply a lambda to the elements of arrays. Those for maps are in maps.ts.
import { cast } from '../casts/cast.js';
import { invalid } from '../faults.js';
import { choose, failingScript, invoke, isPresent, lambda, nullOf, sql, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { elementType, fieldAt, makeArray, makeStruct, mapElements, withValue } from '../ir/nested.js';
import { condition } from '../operators/comparisons.js';
import { arrayOf, BIGINT, BOOLEAN, STRING, typeName } from '../types/data-type.js';
import { hasNulls, joined, keep, sorted, zipped } from './arrays.js';
import { type Definition, type FunctionTable, scalar, slow } from './definition.js';

/** Defines `exists` or `forall`. One element that gives `decisive` settles it. Otherwise any NULL makes it NULL. */
function quantifier(name: string, decisive: boolean): Definition {
  return scalar('array, lambda', (items, test) => {
    const results = mapElements(items, (element) => condition(name, invoke(test, element)));
    return typed(
      BOOLEAN,
      sql`CASE WHEN list_contains(${results}, ${String(decisive)}) THEN ${String(decisive)}
        WHEN ${results} IS NOT NULL AND NOT ${hasNulls(results)} THEN ${String(!decisive)} END`,
    );
  });
}

/**
 * Defines `aggregate` on an array. DuckDB folds only values of one type, so each is a pair of a total and an element.
 */
const fold = scalar('array, any, lambda, lambda?', (items, initial, merge, finish?: Expr) => {
  const pair = (total: Expr, element = nullOf(elementType(items))): Expr =>
    makeStruct(Object.entries({ total, element }));
  const start = pair(initial);
  const pairs = joined(
    makeArray(start.type, [start]),
    mapElements(items, (element) => pair(nullOf(initial.type), element)),
  );
  const step = lambda([start.type, start.type], (before, next) => {
    const total = invoke(merge, fieldAt(before, 0), fieldAt(next, 1));
    const shapeOf = ({ type }: Expr): string => typeName(type, () => '');
    if (shapeOf(total) !== shapeOf(initial)) {
      throw invalid(
        `the lambda must give ${typeName(initial.type)}, as the start is, but gives ${typeName(total.type)}.`,
      );
    }
    return pair(cast(total, initial.type));
  });
  const total = fieldAt(typed(start.type, sql`list_reduce(${pairs}, ${step})`), 0);
  return choose([[isPresent(items), finish ? invoke(finish, total) : total]]);
});

/** Compares every pair in SQL and sorts in TypeScript, so that a comparator with ties or gaps acts as in Java. */
function sortBy(array: Expr, comparator: Expr): Expr {
  return withValue(array, (items) => {
    const verdicts = mapElements(items, (left) =>
      mapElements(items, (right) => {
        const order = invoke(comparator, left, right);
        if (order.type.kind !== 'int') throw invalid(`a comparator must give an int, not ${typeName(order.type)}.`);
        return typed(STRING, sql`CASE WHEN ${order} < 0 THEN '<' WHEN ${order} >= 0 THEN '>' ELSE '?' END`);
      }),
    );
    const table = typed(STRING, sql`coalesce(list_aggregate(flatten(${verdicts}), 'string_agg', ''), '')`);
    return typed(items.type, sql`list_select(${items}, ${failingScript('sortedPositions', arrayOf(BIGINT), table)})`);
  });
}

export const lambdas: FunctionTable = {
  transform: scalar('array, lambda', (items, change) =>
    mapElements(items, (element, at) => invoke(change, element, at)),
  ),
  filter: scalar('array, lambda', (items, test) => keep(items, (element, at) => invoke(test, element, at))),
  exists: quantifier('exists', true),
  forall: quantifier('forall', false),
  aggregate: fold,
  reduce: fold,
  zip_with: scalar('array, array, lambda', (a, b, merge) => zipped([a, b], (...pair) => invoke(merge, ...pair))),
  array_sort: slow(
    scalar('array, lambda?', (items, comparator?: Expr) =>
      comparator ? sortBy(items, comparator) : sorted(items, 'ASC', 'LAST'),
    ),
    'with a comparator',
  ),
};
