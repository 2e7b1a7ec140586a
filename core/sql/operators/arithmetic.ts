import { cast } from '../casts/cast.js';
import { decimalOperand, listTypes } from '../casts/coerce.js';
import { roomyInteger, tryCast } from '../casts/numbers.js';
import { invalid, unsupported } from '../faults.js';
import { type Definition, type FunctionTable, scalar, slow } from '../functions/definition.js';
import { constant, converted, orNullOnError, script, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import * as types from '../types/data-type.js';
import { BIGINT, DOUBLE, isIntegral, isNumeric } from '../types/data-type.js';
import { tightestType } from '../types/widening.js';
import { involvesTime, timeArithmetic } from './datetimes.js';
import { type DecimalOperator, decimalArithmetic } from './decimals.js';
import { integerArithmetic, quotient, remainder } from './integers.js';

/** Casts the operands of arithmetic to one numeric type, or to two decimals. A string counts as a DOUBLE. */
export function numericOperands(operator: string, a: Expr, b: Expr): [Expr, Expr] {
  const read = ({ type }: Expr, other: Expr): types.DataType => {
    const known = type.kind === 'void' ? other.type : type;
    return known.kind === 'string' || known.kind === 'void' ? DOUBLE : known;
  };
  const [left, right] = [read(a, b), read(b, a)];
  if (!isNumeric(left) || !isNumeric(right)) throw invalid(`"${operator}" cannot take ${listTypes([a, b])}.`);
  const exact = (left.kind === 'decimal' || right.kind === 'decimal') && ![left, right].some(types.isFloating);
  if (exact) {
    const asDecimal = (value: Expr, type: types.DataType) =>
      cast(value, isIntegral(value.type) ? decimalOperand(value) : type);
    return [asDecimal(a, left), asDecimal(b, right)];
  }
  const type = tightestType(left, right) ?? DOUBLE;
  return [cast(a, type), cast(b, type)];
}

/** `a + b` and its kin as Spark works them out: integers wrap, and division by zero gives NULL. */
export function arithmetic(operator: DecimalOperator, first: Expr, second: Expr): Expr {
  if (involvesTime(first, second)) {
    const result = timeArithmetic(operator, first, second);
    if (!result) throw unsupported(`"${operator}" on ${listTypes([first, second])}`);
    return result;
  }
  const [a, b] = numericOperands(operator, first, second);
  if (a.type.kind === 'decimal') return decimalArithmetic(operator, a, b);
  if (operator === '/') return typed(DOUBLE, sql`${cast(first, DOUBLE)} / nullif(${cast(second, DOUBLE)}, 0)`);
  if (!isIntegral(a.type))
    return typed(a.type, operator === '%' ? sql`${a} % nullif(${b}, 0)` : sql`${a} ${operator} ${b}`);
  return operator === '%' ? remainder(a, b) : integerArithmetic(operator, a, b);
}

function integerDivision(first: Expr, second: Expr): Expr {
  if (types.isInterval(first.type) && first.type.kind === second.type.kind) {
    return converted(BIGINT, sql`${first} // ${second}`);
  }
  const whole = (value: Expr): Expr => (value.type.kind === 'void' ? cast(value, BIGINT) : value);
  const [a, b] = numericOperands('div', whole(first), whole(second));
  if (a.type.kind === 'decimal') return script('decimalArithmetic', BIGINT, text('div'), a, b);
  if (!isIntegral(a.type)) throw invalid(`"div" cannot take ${listTypes([first, second])}.`);
  return quotient(a, b);
}

export function negate(value: Expr): Expr {
  if (isIntegral(value.type)) return integerArithmetic('-', constant(value.type, 0), value);
  return typed(value.type, sql`-${value}`);
}

/** Defines a function such as `try_add`, which gives NULL where the operation overflows or divides by zero. */
function attempted(operator: '+' | '-' | '*' | '/'): Definition {
  return scalar('any, any', (first, second) => {
    if (involvesTime(first, second)) {
      const result = arithmetic(operator, first, second);
      if (result.volatile) throw unsupported('a random value in a try_ function on dates or intervals');
      return typed(result.type, orNullOnError([first, second], result));
    }
    const [a, b] = numericOperands(operator, first, second);
    if (operator === '/' || !isIntegral(a.type)) return arithmetic(operator, first, second);
    const exact = sql`CAST(${a} AS ${roomyInteger(a.type)}) ${operator} ${b}`;
    return tryCast(a.type, exact);
  });
}

function bitwise(operator: string, duckdb: (a: Expr, b: Expr) => ReturnType<typeof sql>): Definition {
  return scalar('any, any', (first, second) => {
    const common = tightestType(first.type, second.type);
    const type = common?.kind === 'void' ? types.INT : common;
    if (!type || !isIntegral(type)) throw invalid(`"${operator}" cannot take ${listTypes([first, second])}.`);
    return converted(type, duckdb(cast(first, type), cast(second, type)));
  });
}

const binary = (operator: DecimalOperator): Definition => scalar('any, any', (a, b) => arithmetic(operator, a, b));
const SIGNED = 'numeric|dayTime|yearMonth|interval';

export const arithmeticOperators: FunctionTable = {
  '+': binary('+'),
  '-': binary('-'),
  '*': binary('*'),
  '/': binary('/'),
  '%': binary('%'),
  mod: binary('%'),
  div: slow(scalar('any, any', integerDivision), 'on decimals'),
  negative: scalar(SIGNED, negate),
  positive: scalar(SIGNED, (value) => cast(value, value.type)),
  try_add: attempted('+'),
  try_subtract: attempted('-'),
  try_multiply: attempted('*'),
  try_divide: attempted('/'),
  '&': bitwise('&', (a, b) => sql`${a} & ${b}`),
  '|': bitwise('|', (a, b) => sql`${a} | ${b}`),
  '^': bitwise('^', (a, b) => sql`xor(${a}, ${b})`),
  '~': scalar('integral', (value) => converted(value.type, sql`~${value}`)),
};
