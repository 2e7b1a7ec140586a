import { itemAt } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { decimalOperand, listTypes, unify } from '../casts/coerce.js';
import { invalid } from '../faults.js';
import { type Definition, type FunctionTable, scalar } from '../functions/definition.js';
import { and, choose, constant, isMissing, isPresent, not, or, sql, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { fieldAt, makeStruct, mapElements, structType } from '../ir/nested.js';
import { parseDecimal, tenTo } from '../runtime/java/big-decimal.js';
import * as types from '../types/data-type.js';
import { BOOLEAN, type DataType, isNumeric } from '../types/data-type.js';
import { tightestType, widerDecimal } from '../types/widening.js';

export type Comparator = '=' | '<' | '<=' | '>' | '>=' | '<=>';

/** Renames a type's struct fields to `col1`, `col2` and so on, since IN compares fields by position. */
function unnamed(type: DataType): DataType {
  if (type.kind === 'array') return types.arrayOf(unnamed(type.element));
  if (type.kind !== 'struct') return type;
  return types.structOf(type.fields.map((field, at) => ({ name: `col${at + 1}`, type: unnamed(field.type) })));
}

/** Gives the type in which two values are compared. A string takes the other's type, so `'1.5' > 1` is false. */
function comparisonType(comparator: Comparator, a: Expr, b: Expr): DataType | undefined {
  for (const [one, other] of [
    [a.type, b.type],
    [b.type, a.type],
  ] as const) {
    if (one.kind === 'string' && other.kind !== 'void' && !types.isNested(other)) {
      return other.kind === 'decimal' ? types.DOUBLE : other;
    }
    if (one.kind === 'boolean' && isNumeric(other) && (comparator === '=' || comparator === '<=>')) return other;
    if (one.kind === 'decimal' && isNumeric(other)) {
      return types.isFloating(other) ? types.DOUBLE : widerDecimal(decimalOperand(a), decimalOperand(b));
    }
  }
  return tightestType(a.type, b.type);
}

export function requireOrderable(what: string, type: DataType): void {
  if (types.holdsType(type, ({ kind }) => kind === 'map' || kind === 'interval')) {
    throw invalid(`${what} cannot take ${types.typeName(type)}, whose values have no order.`);
  }
}

/**
 * A value that DuckDB orders as Spark orders this one. Inside arrays and structs Spark puts NULL first, DuckDB last.
 */
export function sortable(value: Expr): Expr {
  const flagged = (inner: Expr): Expr =>
    makeStruct([
      ['present', isPresent(inner)],
      ['value', sortable(inner)],
    ]);
  if (value.type.kind === 'array') return mapElements(value, flagged);
  if (value.type.kind !== 'struct') return value;
  const fields = structType(value).fields.map((_, at): [string, Expr] => [`f${at}`, flagged(fieldAt(value, at))]);
  return choose([[isPresent(value), makeStruct(fields)]]);
}

/** Normalises a grouping key, so that -0.0 becomes 0.0 as in Spark. Throws if the type cannot be ordered. */
export function asGroupKey(what: string, value: Expr): Expr {
  requireOrderable(what, value.type);
  return types.isFloating(value.type) ? typed(value.type, sql`${value} + 0`) : value;
}

/**
 * Gives 1 or -1 if `other` is an integer and the literal lies above or below all BIGINTs, and otherwise 0. Spark
 * settles such a comparison without looking at the integer, even if it is NULL.
 */
function beyondIntegers(literal: Expr, other: Expr): number {
  const isWritten = literal.kind === 'literal' && literal.written && literal.type.kind === 'decimal';
  const value = isWritten && types.isIntegral(other.type) ? parseDecimal(String(literal.value)) : undefined;
  if (!value) return 0;
  const unit = tenTo(value.scale);
  return Number(value.digits > (2n ** 63n - 1n) * unit) - Number(value.digits < -(2n ** 63n) * unit);
}

export function compare(comparator: Comparator, first: Expr, second: Expr): Expr {
  const order =
    comparator === '=' || comparator === '<=>' ? 0 : beyondIntegers(first, second) - beyondIntegers(second, first);
  if (order !== 0) return constant(BOOLEAN, order > 0 === comparator.startsWith('>'));
  const type = comparisonType(comparator, first, second);
  if (!type) throw invalid(`"${comparator}" cannot compare ${listTypes([first, second])}.`);
  requireOrderable(`"${comparator}"`, type);
  const [a, b] = [cast(first, type), cast(second, type)];
  if (comparator === '<=>') return typed(BOOLEAN, sql`${a} IS NOT DISTINCT FROM ${b}`);
  const ordered = comparator === '=' ? (value: Expr) => value : sortable;
  return typed(BOOLEAN, sql`${ordered(a)} ${comparator} ${ordered(b)}`, { op: comparator });
}

function isIn(...operands: Expr[]): Expr {
  const positional = operands.map((value) => cast(value, unnamed(value.type)));
  const values = unify('the values of IN', positional);
  const value = itemAt(values, 0);
  requireOrderable('IN', value.type);
  return typed(BOOLEAN, sql`${value} IN (${values.slice(1)})`, { op: 'in' });
}

/** Gives the value as a BOOLEAN, or throws if it has another type, since Spark reads no other type as a condition. */
export function condition(what: string, value: Expr): Expr {
  if (value.type.kind === 'boolean' || value.type.kind === 'void') return cast(value, BOOLEAN);
  throw invalid(`${what} needs a boolean, but this is ${types.typeName(value.type)}.`);
}

const comparison = (comparator: Comparator): Definition => scalar('any, any', (a, b) => compare(comparator, a, b));

export const predicates: FunctionTable = {
  '=': comparison('='),
  '<': comparison('<'),
  '<=': comparison('<='),
  '>': comparison('>'),
  '>=': comparison('>='),
  '<=>': comparison('<=>'),
  equal_null: comparison('<=>'),
  in: scalar('any, any, any...', isIn),
  and: scalar('any...', (...tests) => and(...tests.map((test) => condition('AND', test)))),
  or: scalar('any...', (...tests) => or(...tests.map((test) => condition('OR', test)))),
  not: scalar('boolean', not),
  isnull: scalar('any', isMissing),
  isnotnull: scalar('any', isPresent),
};
