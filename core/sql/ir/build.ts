// How functions, operators and casts make expressions.

import { createHash } from 'node:crypto';
import { itemAt } from '../../base/lists.js';
import type { ScriptCall } from '../compiled.js';
import { invalid } from '../faults.js';
import type { ScalarName } from '../runtime/scalars/index.js';
import { BOOLEAN, type DataType, duckdbType, INT, STRING, VOID } from '../types/data-type.js';
import { currentCaller } from './call-context.js';
import { type Expr, type ExprOf, isOperation, node, type Parts, type Traits } from './expr.js';
import type { SortKey } from './plan.js';

/** A piece of DuckDB SQL that has no type of its own. It is pasted where it is used, with no parentheses added. */
export interface Fragment {
  pieces: (string | Expr)[];
}

export type Sql = Expr | Fragment;

/**
 * Builds a fragment of SQL from a template. A string or number is pasted as it is, so a user's text must go through
 * `text()`. A list is joined by commas.
 */
export function sql(strings: TemplateStringsArray, ...values: (Sql | Sql[] | string | number | bigint)[]): Fragment {
  const pieces = strings.raw.flatMap((raw, at) => {
    const value = values[at] ?? '';
    const pasted = typeof value === 'object' ? joinSql([value].flat(), ', ').pieces : [String(value)];
    return [raw.replace(/\s*\n\s*/g, ' '), ...pasted];
  });
  return { pieces };
}

export function joinSql(items: Sql[], separator: string): Fragment {
  return { pieces: items.flatMap((item, at) => [at ? separator : '', ...('pieces' in item ? item.pieces : [item])]) };
}

/**
 * Splits SQL into its text and its operands: `a + a` gives the parts `[0, ' + ', 0]` and the operands `[a]`. With
 * `positional`, an operand that is used twice is listed twice.
 */
export function partsOf(body: Sql, positional = false): { parts: Parts; args: Expr[] } {
  const parts: Parts = [];
  const args: Expr[] = [];
  const indexes = new Map<string, number>();
  for (const piece of 'pieces' in body ? body.pieces : [body]) {
    if (typeof piece !== 'string') {
      if (piece.kind === 'callback') throw invalid('a lambda cannot be used here.');
      if (positional || !indexes.has(piece.key)) indexes.set(piece.key, args.push(piece) - 1);
      parts.push(indexes.get(piece.key) ?? 0);
    } else if (typeof parts.at(-1) === 'string') parts[parts.length - 1] += piece;
    else if (piece !== '') parts.push(piece);
  }
  return { parts, args };
}

let volatileCalls = 0;

/**
 * An expression whose DuckDB type must already be `duckdbType(type)`. Unless it is marked `raises` it may be
 * computed for any row, even from inside a CASE: keep a guard and what it guards in one piece of text.
 */
export function typed(type: DataType, body: Sql, traits: Traits = {}): Expr {
  const { parts, args } = partsOf(body, traits.op !== undefined);
  return node({ kind: 'sql', parts, traits, ...(traits.volatile && { id: ++volatileCalls }) }, type, args);
}

/** Like `typed`, for text whose DuckDB type may be another, as `length` gives BIGINT where Spark gives INT. */
export function converted(type: DataType, body: Sql, traits: Traits = {}): Expr {
  return typed(type, sql`CAST(${body} AS ${duckdbType(type)})`, traits);
}

export function constant(type: DataType, value: string | number | bigint | boolean | null): Expr {
  return node({ kind: 'literal', value: value === null || typeof value === 'boolean' ? value : String(value) }, type);
}

export const text = (value: string): Expr => constant(STRING, value);
export const int = (value: number): Expr => constant(INT, value);
export const nullOf = (type: DataType): Expr => constant(type, null);
export const TRUE = constant(BOOLEAN, true);
export const FALSE = constant(BOOLEAN, false);

export const isNull = (expr: Expr): boolean => expr.kind === 'literal' && expr.value === null;

/** The value of a literal that is neither NULL nor a boolean. */
export function textValue(expr: Expr | undefined): string | undefined {
  return expr?.kind === 'literal' && typeof expr.value === 'string' ? expr.value : undefined;
}

export function numberValue(expr: Expr | undefined): number | undefined {
  const value = textValue(expr);
  return value === undefined ? undefined : Number(value);
}

function connective(op: 'and' | 'or', tests: Expr[], empty: Expr): Expr {
  const flat = tests.flatMap((test) => (isOperation(test, op) ? test.args : [test]));
  if (flat.length < 2) return flat[0] ?? empty;
  return typed(BOOLEAN, joinSql(flat, ` ${op.toUpperCase()} `), { op, lazy: true });
}

export const and = (...tests: Expr[]): Expr => connective('and', tests, TRUE);
export const or = (...tests: Expr[]): Expr => connective('or', tests, FALSE);
export const not = (test: Expr): Expr => typed(BOOLEAN, sql`NOT ${test}`, { op: 'not' });
export const isPresent = (value: Expr): Expr => typed(BOOLEAN, sql`${value} IS NOT NULL`);
export const isMissing = (value: Expr): Expr => typed(BOOLEAN, sql`${value} IS NULL`);

/**
 * Gives NULL where `value` fails, or where one of its `operands` is NULL. The CASE is needed: outside one, DuckDB's
 * common subexpression elimination would lift a part that two results share out of its try().
 */
export const orNullOnError = (operands: Expr[], value: Sql): Sql =>
  sql`CASE WHEN ${and(...operands.map(isPresent))} THEN try(${value}) END`;

/** CASE, with results of one type. A result that `raises` is computed only for the rows that reach it. */
export function choose(branches: [when: Sql, result: Expr][], otherwise?: Expr): Expr {
  const { type } = itemAt(branches, 0)[1];
  const whens = branches.map(
    ([when, result]) => sql`WHEN ${'pieces' in when ? typed(BOOLEAN, when) : when} THEN ${result}`,
  );
  const last = otherwise ? sql` ELSE ${otherwise}` : sql``;
  return typed(type, sql`CASE ${joinSql(whens, ' ')}${last} END`, { op: 'case', lazy: true });
}

/** Gives the first of the values that is not NULL, as COALESCE does. They must have one type. */
export function firstPresent(...values: Expr[]): Expr {
  return typed(itemAt(values, 0).type, sql`coalesce(${values})`, { op: 'coalesce', lazy: true });
}

/** Fails the query for any row that reaches it. */
export function raise(type: DataType, message: Sql): Expr {
  return converted(type, sql`error(${message})`, { raises: true });
}

export function scriptCall(
  call: Omit<ScriptCall, 'id' | 'args'>,
  args: Expr[],
  raises: boolean,
  caller?: string,
): Expr {
  const signature = { ...call, args: args.map(({ type }) => type) };
  const hash = createHash('sha1').update(JSON.stringify(signature)).digest('hex').slice(0, 8);
  const id = `${call.name.replace(/\W/g, '_').toLowerCase()}_${hash}`;
  return typed(call.returns, sql`${id}(${args})`, { raises, caller, script: { ...signature, id } });
}

/** Calls a TypeScript function of runtime/scalars. That is slow: about a million rows a second, on one thread. */
export function script(name: ScalarName, returns: DataType, ...args: Expr[]): Expr {
  return scriptCall({ name, returns }, args, false, currentCaller());
}

/** Like `script`, for a function that throws where Spark does. */
export function failingScript(name: ScalarName, returns: DataType, ...args: Expr[]): Expr {
  return scriptCall({ name, returns }, args, true, currentCaller());
}

/** Calls a function of runtime/scalars that takes a whole batch of rows in one loop, and so keeps DuckDB's pace. */
export function batchScript(name: ScalarName, returns: DataType, ...args: Expr[]): Expr {
  return scriptCall({ name, returns }, args, false);
}

let lambdaDepth = 0;

/** A DuckDB lambda, whose type is its body's. Variables are named by depth, so that equal lambdas get equal keys. */
export function lambda(types: DataType[], body: (...variables: Expr[]) => Expr): Expr {
  const variables = types.map((type, at) => node({ kind: 'variable', name: `x${lambdaDepth}${'abcdef'[at]}` }, type));
  lambdaDepth++;
  try {
    const result = body(...variables);
    return node({ kind: 'lambda', variables: variables.map(({ name }) => name) }, result.type, [result]);
  } finally {
    lambdaDepth--;
  }
}

/** The body of a user's lambda, with its parameters standing for the first of these values. */
export function invoke(callback: Expr, ...values: Expr[]): Expr {
  if (callback.kind !== 'callback') return callback;
  if (callback.arity > values.length) throw invalid(`this lambda takes at most ${values.length} parameters.`);
  return callback.apply(values);
}

export function callbackOf(arity: number, apply: (values: Expr[]) => Expr): Expr {
  return node({ kind: 'callback', arity, apply }, VOID);
}

/**
 * One call of a DuckDB aggregate. `type` need only be near the truth if the result is cast before use.
 * The user's DISTINCT, FILTER and OVER are added to each such call that a function makes.
 */
export function aggregate(name: string, type: DataType, args: Expr[], filter?: Expr): ExprOf<'aggregate'> {
  const shape = { kind: 'aggregate', name, distinct: false, filtered: filter !== undefined } as const;
  return node(shape, type, filter ? [...args, filter] : args);
}

export function aggregateSql({ name, distinct, filtered, orderBy, args }: ExprOf<'aggregate'>): Fragment {
  const call = sql`${name}(${distinct ? 'DISTINCT ' : ''}${filtered ? args.slice(0, -1) : args}${orderBy ? ` ORDER BY ${orderBy}` : ''})`;
  return filtered ? sql`${call} FILTER (WHERE ${itemAt(args, -1)})` : call;
}

export function orderSql({ value, descending, nullsFirst }: SortKey): Fragment {
  return sql`${value} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

/** A call with its OVER clause. `partitionKeys` are the plain columns of its PARTITION BY. */
export function windowCall(type: DataType, call: Fragment, partitionKeys: string[] = []): Expr {
  const { parts, args } = partsOf(call);
  return node({ kind: 'window', parts, partitionKeys }, type, args);
}
