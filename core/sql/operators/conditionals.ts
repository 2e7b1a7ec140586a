import { itemAt, zip } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { unify } from '../casts/coerce.js';
import { unsupported } from '../faults.js';
import { type Definition, type FunctionTable, fn, scalar } from '../functions/definition.js';
import { choose, firstPresent, isPresent, nullOf, raise, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { makeArray } from '../ir/nested.js';
import * as types from '../types/data-type.js';
import { widerTypeKeepingStrings } from '../types/widening.js';
import { compare, condition, requireOrderable, sortable } from './comparisons.js';

export function caseWhen(branches: [when: Expr, result: Expr][], otherwise?: Expr): Expr {
  const tests = branches.map(([when]) => condition('a condition', when));
  const results = unify('the branches', [...branches.map(([, result]) => result), ...(otherwise ? [otherwise] : [])]);
  return choose(zip(tests, results), results[tests.length]);
}

function coalesce(...values: Expr[]): Expr {
  return firstPresent(...unify('the arguments', values));
}

/** Defines `greatest` or `least`. They skip NULLs, as DuckDB's functions of the same names do. */
function extreme(name: 'greatest' | 'least'): Definition {
  return scalar('any, any, any...', (...args) => {
    const values = unify(`the arguments of ${name}`, args, widerTypeKeepingStrings);
    const { type } = itemAt(values, 0);
    requireOrderable(name, type);
    if (!types.isNested(type)) return typed(type, sql`${name}(${values})`);
    const keys = values.map(sortable);
    return typed(type, sql`${makeArray(type, values)}[list_position([${keys}], ${name}(${keys}))]`);
  });
}

function nanvl(value: Expr, standIn: Expr): Expr {
  // Spark then takes the result for a FLOAT or for a DOUBLE, depending on what stands around the call.
  if (value.type.kind === 'float' && standIn.type.kind !== 'float')
    throw unsupported('nanvl of a FLOAT and another type');
  const type = value.type.kind === 'float' ? types.FLOAT : types.DOUBLE;
  return choose([[sql`isnan(${cast(value, type)})`, cast(standIn, type)]], cast(value, type));
}

const castTo = (type: types.DataType): Definition => scalar('any', (value) => cast(value, type));
const failure = (message: Expr): Expr => raise(types.VOID, firstPresent(message, text('null')));

export const conditionals: FunctionTable = {
  if: scalar('any, any, any', (test, yes, no) => caseWhen([[test, yes]], no)),
  coalesce: scalar('any, any...', coalesce),
  nvl: scalar('any, any', coalesce),
  ifnull: scalar('any, any', coalesce),
  nvl2: scalar('any, any, any', (value, yes, no) => caseWhen([[isPresent(value), yes]], no)),
  nullif: scalar('any, any', (a, b) => choose([[compare('=', a, b), nullOf(a.type)]], a)),
  isnan: fn('double|float', types.BOOLEAN, (value) => sql`coalesce(isnan(${value}), false)`),
  nanvl: scalar('numeric, numeric', nanvl),
  greatest: extreme('greatest'),
  least: extreme('least'),
  raise_error: scalar('string', failure),
  assert_true: scalar(
    'boolean, string?',
    (test, message = text('assert_true was given a condition that is not true')) =>
      choose([[test, nullOf(types.VOID)]], failure(message)),
  ),
};

export const conversions: FunctionTable = {
  ...Object.fromEntries(
    [
      ...[types.BOOLEAN, types.TINYINT, types.SMALLINT, types.INT, types.BIGINT, types.FLOAT, types.DOUBLE],
      ...[types.decimal(10, 0), types.STRING, types.BINARY, types.DATE, types.TIMESTAMP],
    ].map((type) => [type.kind, castTo(type)]),
  ),
  typeof: scalar('any', (value) => text(types.typeName(value.type))),
};
