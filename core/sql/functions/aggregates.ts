import { cast } from '../casts/cast.js';
import { tryCast, wrapInteger } from '../casts/numbers.js';
import { aggregate, and, converted, isPresent, sql, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { makeStruct } from '../ir/nested.js';
import { itemAt } from '../lists.js';
import { requireOrderable, sortable } from '../operators/comparisons.js';
import { decimalArithmetic } from '../operators/decimals.js';
import { BIGINT, DOUBLE, decimal, isFloating, isIntegral, isNested } from '../types/data-type.js';
import { aggregating, type Definition, type FunctionTable } from './definition.js';

function count(...values: Expr[]): Expr {
  if (values.length === 1) return aggregate('count', BIGINT, values);
  const row = makeStruct(values.map((value, at) => [`f${at}`, value]));
  return aggregate('count', BIGINT, [row], and(...values.map(isPresent)));
}

function sum(value: Expr): Expr {
  const { type } = value;
  if (isFloating(type)) return aggregate('sum', DOUBLE, [cast(value, DOUBLE)]);
  const total = aggregate('sum', type, [value]);
  if (type.kind === 'decimal') return tryCast(decimal(type.precision + 10, type.scale), total);
  return isIntegral(type) ? wrapInteger(BIGINT, total) : converted(type, total, { raises: true });
}

function average(value: Expr): Expr {
  const { type } = value;
  if (type.kind !== 'decimal')
    return typed(DOUBLE, sql`CAST(${aggregate('sum', DOUBLE, [value])} AS DOUBLE) / ${count(value)}`);
  return decimalArithmetic(
    '/',
    sum(value),
    cast(count(value), decimal(20, 0)),
    decimal(type.precision + 4, type.scale + 4),
  );
}

function extreme(name: 'min' | 'max'): Definition {
  return aggregating('any', (value) => {
    requireOrderable(name, value.type);
    if (!isNested(value.type)) return aggregate(name, value.type, [value]);
    return aggregate(`arg_${name}`, value.type, [value, sortable(value)]);
  });
}

function endRow(name: 'first' | 'last'): Definition {
  return {
    kind: 'aggregate',
    signature: 'any, const boolean?',
    build: (args, { ignoreNulls }) => {
      const [value, flag] = [itemAt(args, 0), args[1]];
      const skipsNulls = ignoreNulls || (flag?.kind === 'literal' && flag.value === true);
      return aggregate(name, value.type, [value], skipsNulls ? isPresent(value) : undefined);
    },
  };
}

export const aggregates: FunctionTable = {
  count: aggregating('any, any...', count),
  sum: aggregating('numeric|dayTime|yearMonth', sum),
  avg: aggregating('numeric', average),
  min: extreme('min'),
  max: extreme('max'),
  first: endRow('first'),
  first_value: endRow('first'),
  last: endRow('last'),
  last_value: endRow('last'),
};
