// A Spark function is one row of a table: its parameters, and the expression that gives Spark's answer.
import { cast } from '../casts/cast.js';
import { castsImplicitly } from '../casts/coerce.js';
import { invalid, unsupported } from '../faults.js';
import { converted, type Fragment, type Sql, script, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { typeFromText } from '../parse/types.js';
import type { ScalarName } from '../runtime/scalars/index.js';
import * as types from '../types/data-type.js';
import { decimalFor } from '../types/widening.js';

/** What a function may need to know about a call, besides its arguments. */
export interface CallSite {
  distinct: boolean;
  ignoreNulls: boolean;
  /** The name that each argument would have as a struct's field, if it is a column or a field. */
  argumentNames: (string | undefined)[];
  timezone: string;
  /** If the last argument is a call of `map`, as options are written, this gives that call's arguments. */
  lastMapArguments?: () => Expr[];
}

/** The rows that a generator makes of one row: one for each element of `array`. */
export interface Generated {
  array: Expr;
  columns: (element: Expr) => [name: string, value: Expr][];
}

interface Row<Kind, Result> {
  kind: Kind;
  /**
   * The parameters, such as `string, int, int?`. A parameter is a type, or one of `any`, `numeric`, `integral`,
   * `decimal`, `array`, `map`, `struct`, `yearMonth`, `dayTime`, `lambda`, and `exact string` or `exact timestamp`, to
   * which no other type is cast. With `a|b`, an argument of neither type is cast to the first that it can be. `const`
   * before a parameter asks for a literal; `?` after it makes it optional, and `...` repeats it.
   */
  signature: string;
  /** It calls TypeScript for every row: always, or in the case that the text names. */
  slow?: true | string;
  build: (args: Expr[], site: CallSite) => Result;
}

/** A window function's row is given `over`, which makes one DuckDB call over the user's window. */
export type Over = (type: types.DataType, call: Fragment) => Expr;

export type Definition =
  Row<'scalar' | 'aggregate', Expr> | Row<'window', (over: Over) => Expr> | Row<'generator', Generated>;

export type FunctionTable = Record<string, Definition>;

type Builder<Result> = (...args: Expr[]) => Result;

/** Defines the usual kind of function, which has a fixed result type and SQL that cannot fail. */
export function fn(signature: string, returns: types.DataType, body: Builder<Sql>): Definition {
  // DuckDB has many types for a number, and infers a list's, so those results are cast.
  const finish = returns.kind === 'string' || returns.kind === 'boolean' ? typed : converted;
  return scalar(signature, (...args) => finish(returns, body(...args)));
}

/** Defines a function that works out its own result type, or that picks among several forms. */
export function scalar(signature: string, build: Builder<Expr>): Definition {
  return { kind: 'scalar', signature, build: (args) => build(...args) };
}

/** Defines a function that hands its arguments to a TypeScript function which cannot fail. */
export function scripted(signature: string, returns: types.DataType, name: ScalarName): Definition {
  return slow(scalar(signature, (...args) => script(name, returns, ...args)));
}

/** Marks a function as slow in the manual. `when` names the case, and completes the phrase "slow …". */
export function slow(row: Definition, when?: string): Definition {
  return { ...row, slow: when ?? true };
}

/** Defines an aggregate function. `build` makes its result from calls of `aggregate()`. */
export function aggregating(signature: string, build: Builder<Expr>): Definition {
  return { kind: 'aggregate', signature, build: (args) => build(...args) };
}

export function generator(signature: string, build: Builder<Generated>): Definition {
  return { kind: 'generator', signature, build: (args) => build(...args) };
}

interface Family {
  has: (type: types.DataType) => boolean;
  /** What an argument from outside the family is cast to, if it can be. */
  standIn: (from: types.DataType) => types.DataType;
}

const ofKind = (standIn: types.DataType): Family => ({
  has: ({ kind }) => kind === standIn.kind,
  standIn: () => standIn,
});

const FAMILIES: Record<string, Family> = {
  any: { has: () => true, standIn: (from) => from },
  'exact timestamp': { has: ({ kind }) => kind === 'timestamp', standIn: () => types.VOID },
  numeric: { has: types.isNumeric, standIn: () => types.DOUBLE },
  integral: { has: types.isIntegral, standIn: (from) => (from.kind === 'void' ? types.INT : types.VOID) },
  decimal: { has: ({ kind }) => kind === 'decimal', standIn: decimalFor },
  array: ofKind(types.arrayOf(types.VOID)),
  map: ofKind(types.mapOf(types.VOID, types.VOID)),
  struct: { has: ({ kind }) => kind === 'struct', standIn: () => types.BOOLEAN },
  yearMonth: ofKind(types.YEAR_MONTH),
  dayTime: ofKind(types.DAY_TIME),
};

function familyOf(name: string): Family {
  if (FAMILIES[name]) return FAMILIES[name];
  // An `exact string`, for one, takes a string or a NULL, and nothing that would have to be cast.
  const isExact = name.startsWith('exact ');
  const type = typeFromText(name.replace('exact ', ''));
  return {
    has: (other) => types.sameType(type, other),
    standIn: (from) => (isExact && from.kind !== 'void' ? types.VOID : type),
  };
}

function fitArgument(value: Expr, choices: string): Expr | undefined {
  if (choices === 'lambda') return value;
  if (value.kind === 'callback') return undefined;
  const families = choices.split('|').map(familyOf);
  if (families.some(({ has }) => has(value.type))) return value;
  for (const { has, standIn } of families) {
    const type = standIn(value.type);
    if (has(type) && castsImplicitly(value.type, type)) return cast(value, type);
  }
  return undefined;
}

/** Checks a call against a signature, and adds Spark's implicit casts. */
export function fitArguments(name: string, signature: string, args: Expr[]): Expr[] {
  const parameters = signature === '' ? [] : signature.split(', ');
  const least = parameters.filter((parameter) => !/(\?|\.\.\.)$/.test(parameter)).length;
  const repeated = parameters.find((parameter) => parameter.endsWith('...'));
  if (args.length < least || (args.length > parameters.length && !repeated)) {
    throw invalid(`${name}(${signature}) cannot take ${args.length} argument${args.length === 1 ? '' : 's'}.`);
  }
  return args.map((value, at) => {
    const parameter = parameters[at] ?? repeated ?? '';
    const choices = parameter.replace(/^const |\?$|\.\.\.$/g, '');
    const fitted = fitArgument(value, choices);
    const which = `argument ${at + 1} of ${name}`;
    if (!fitted) {
      const found = value.kind === 'callback' ? 'a lambda' : types.typeName(value.type);
      throw invalid(`${which} must be ${choices.replaceAll('|', ' or ')}, but is ${found}.`);
    }
    if (parameter.startsWith('const ') && fitted.kind !== 'literal')
      throw unsupported(`anything but a literal as ${which}`);
    return fitted;
  });
}
