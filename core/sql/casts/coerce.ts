// Type coercion: the implicit casts that Spark adds.

import { zip } from '../../base/lists.js';
import { invalid } from '../faults.js';
import { textValue } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import * as types from '../types/data-type.js';
import { type DataType, isDatetime, isNumeric, typeName } from '../types/data-type.js';
import { commonType, decimalFor, type widerType } from '../types/widening.js';
import { cast } from './cast.js';

export function listTypes(values: { type: DataType }[]): string {
  return [...new Set(values.map(({ type }) => typeName(type)))].join(' and ');
}

/** Casts the values to their common type, or throws if they have none. `what` names them in the error. */
export function unify(what: string, values: Expr[], widen?: typeof widerType): Expr[] {
  const type = commonType(
    values.map((value) => value.type),
    widen,
  );
  if (!type) throw invalid(`${what} must have a type in common, but there are ${listTypes(values)}.`);
  return values.map((value) => cast(value, type));
}

/** Whether Spark casts an argument of one type for a parameter of the other. */
export function castsImplicitly(from: DataType, to: DataType): boolean {
  if (from.kind === 'void' || types.sameType(from, to)) return true;
  if (from.kind === 'string') return isNumeric(to) || isDatetime(to) || to.kind === 'binary';
  if (to.kind === 'string') return !types.isNested(from) && from.kind !== 'interval';
  if (from.kind === to.kind && (from.kind === 'array' || from.kind === 'map')) {
    return zip(types.innerTypes(from), types.innerTypes(to)).every(([a, b]) => castsImplicitly(a, b));
  }
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

/** Whether INSERT casts a value of one type for a column of the other. It never reads a string as anything else. */
export function storesAs(from: DataType, to: DataType): boolean {
  if (types.isNested(from)) {
    const [inner, wanted] = [types.innerTypes(from), types.innerTypes(to)];
    return (
      from.kind === to.kind && inner.length === wanted.length && zip(inner, wanted).every(([a, b]) => storesAs(a, b))
    );
  }
  return from.kind === 'string' ? to.kind === 'string' : castsImplicitly(from, to);
}

/**
 * Gives the decimal type that an operand takes beside a decimal. An integer literal has only the digits that it needs.
 */
export function decimalOperand(value: Expr): types.DecimalType {
  const written = value.kind === 'literal' && value.written && types.bitsOf(value.type) > 8;
  const digits = written ? textValue(value)?.replace(/^-?0*(?=\d)/, '') : undefined;
  return digits ? types.decimal(digits.length, 0) : decimalFor(value.type);
}
