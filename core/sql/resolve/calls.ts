// Looks a call up in the function tables, and adds its DISTINCT, FILTER and OVER.

import { itemAt } from '../../base/lists.js';
import { suggest } from '../../base/suggest.js';
import { invalid, located, WAY_OUT } from '../faults.js';
import { type CallSite, type Definition, fitArguments, type Generated } from '../functions/definition.js';
import {
  aggregate,
  aggregateSql,
  and,
  choose,
  converted,
  int,
  isPresent,
  not,
  nullOf,
  sql,
  typed,
} from '../ir/build.js';
import { type Expr, type ExprOf, findAll, node, rewriter, subexpressions } from '../ir/expr.js';
import { makeArray } from '../ir/nested.js';
import { condition } from '../operators/comparisons.js';
import type * as ast from '../parse/ast.js';
import { BIGINT, TINYINT } from '../types/data-type.js';
import { positionalArguments } from './named-arguments.js';
import type { Scope } from './scope.js';
import { resolveWindow } from './window-frames.js';
import type { Computation } from './wrapping-ranges.js';

/** Resolves a call's arguments, and gives each with its own name, if it has one. A star expands to many arguments. */
export type ArgumentResolver = (args: ast.Expression[], scope: Scope) => [name: string | undefined, value: Expr][];

function definitionOf({ name }: ast.Call, { env }: Scope): Definition {
  const definition = env.catalog.functions.get(name);
  if (definition) return definition;
  const hint = suggest(name, env.catalog.functions.keys());
  throw invalid(`the function "${name}" is unknown, or not supported on DuckDB.${hint} ${WAY_OUT}`);
}

function argumentsOf(call: ast.Call, signature: string, scope: Scope, resolve: ArgumentResolver): [Expr[], CallSite] {
  const [first, second] = call.args;
  const countsRows = call.name === 'count' && first?.kind === 'star' && !second && !call.distinct;
  const named =
    countsRows && first.qualifier.length === 0
      ? [[undefined, int(1)] as const]
      : resolve(positionalArguments(call), scope);
  const args = named.map(([, value]) => value);
  const last = call.args.at(-1);
  const isMap = last?.kind === 'call' && last.name === 'map';
  const site = {
    lastMapArguments: isMap ? () => resolve(last.args, scope).map(([, value]) => value) : undefined,
    distinct: call.distinct === true,
    ignoreNulls: call.ignoreNulls === true,
    argumentNames: named.map(([name]) => name),
    timezone: scope.env.timezone,
  };
  return [fitArguments(call.name, signature, args), site];
}

/** Changes the outermost aggregate calls. Any inside them came with the arguments. */
function mapAggregates(value: Expr, change: (call: ExprOf<'aggregate'>) => Expr): Expr {
  return rewriter((expr) => (expr.kind === 'aggregate' ? change(expr) : undefined))(value);
}

export function withClauses(
  call: ExprOf<'aggregate'>,
  distinct: boolean,
  filter: Expr | undefined,
): ExprOf<'aggregate'> {
  // DuckDB computes the arguments for every row, so one that may fail is kept from the rows that FILTER drops.
  const guarded = (arg: Expr): Expr => (filter && !filter.volatile && arg.raises ? choose([[filter, arg]]) : arg);
  const args = (call.filtered ? call.args.slice(0, -1) : call.args).map(guarded);
  const tests = [...call.args.slice(args.length), ...(filter ? [filter] : [])];
  const shape = {
    kind: 'aggregate',
    name: call.name,
    distinct: call.distinct || distinct,
    filtered: tests.length > 0,
  } as const;
  return node(shape, call.type, shape.filtered ? [...args, and(...tests)] : args);
}

/**
 * Computes an aggregate call over a window. There DuckDB's `first` and `last` take no FILTER, but can skip NULLs. So
 * rows are hidden by making them NULL, and each visible value is wrapped in an array, which is never NULL.
 */
function windowed(call: ExprOf<'aggregate'>): Computation {
  return (over, visible) => {
    const { name, type, filtered } = call;
    if (name !== 'first' && name !== 'last') return over(type, aggregateSql(withClauses(call, false, visible)));
    const value = itemAt(call.args, 0);
    if (!visible) return over(type, sql`${name}_value(${value}${filtered ? ' IGNORE NULLS' : ''})`);
    const boxed = choose([[filtered ? and(visible, isPresent(value)) : visible, makeArray(value.type, [value])]]);
    return typed(type, sql`(${over(boxed.type, sql`${name}_value(${boxed} IGNORE NULLS)`)})[1]`);
  };
}

/**
 * Builds `count_if` as Spark rewrites it. That negates the test, which changes what an IN gives: see memberships.ts.
 */
const countMatches = (test: Expr): Expr => aggregate('count', BIGINT, [choose([[not(test), nullOf(test.type)]], test)]);

export function resolveCall(call: ast.Call, around: Scope, resolve: ArgumentResolver): Expr {
  // Spark lets no window function use the alias of another select item.
  const scope = call.over ? { ...around, aliases: undefined } : around;
  const one = (expression: ast.Expression, within = scope): Expr => itemAt(resolve([expression], within), 0)[1];
  if (call.name === 'grouping' || call.name === 'grouping_id') {
    const keys = call.args.map((key) => one(key, { ...scope, intercept: undefined }));
    return converted(call.name === 'grouping' ? TINYINT : BIGINT, aggregate('grouping', BIGINT, keys));
  }
  const definition = definitionOf(call, scope);
  const { kind } = definition;
  if (kind === 'generator')
    throw invalid(`${call.name} makes rows, so it must be a whole select item or a LATERAL VIEW.`);
  if (kind !== 'aggregate' && (call.distinct || call.filter))
    throw invalid(`${call.name} takes no DISTINCT or FILTER.`);
  if (call.over ? kind === 'scalar' : kind === 'window') {
    throw invalid(`${call.name} ${call.over ? 'takes no' : 'needs an'} OVER clause.`);
  }
  if (call.over && (call.distinct || call.filter)) throw invalid('Spark allows neither DISTINCT nor FILTER with OVER.');

  const inner = kind === 'aggregate' && !call.over ? { ...scope, intercept: undefined } : scope;
  const [args, site] = argumentsOf(call, definition.signature, inner, resolve);
  const window = call.over && resolveWindow(call.over, scope, one, kind === 'window');
  if (definition.kind === 'window') return definition.build(args, site)(window?.over ?? (() => int(0)));
  const result =
    call.name === 'count_if' && findAll(args, 'subquery').length > 0
      ? countMatches(itemAt(args, 0))
      : definition.build(args, site);
  if (kind === 'scalar') return scope.spell?.(call.name, args, result) ?? result;
  if (window) return mapAggregates(result, (each) => window.aggregate(windowed(each)));
  if (subexpressions(args).some((arg) => arg.kind === 'aggregate' || arg.kind === 'window')) {
    throw invalid(`${call.name} cannot hold another aggregate or a window function. Use a subquery.`);
  }
  const filter = call.filter && condition('FILTER', one(call.filter, inner));
  if (filter && findAll([filter], 'aggregate').length > 0) throw invalid('FILTER cannot hold an aggregate.');
  return mapAggregates(result, (each) => withClauses(each, site.distinct, filter));
}

/** Resolves a call of a generator, such as `explode`. Gives undefined for any other expression. */
export function resolveGenerator(call: ast.Expression, scope: Scope, resolve: ArgumentResolver): Generated | undefined {
  const definition = call.kind === 'call' ? scope.env.catalog.functions.get(call.name) : undefined;
  if (call.kind !== 'call' || definition?.kind !== 'generator') return undefined;
  return located(call.at, () => definition.build(...argumentsOf(call, definition.signature, scope, resolve)));
}

export function requireGenerator(call: ast.Call, scope: Scope, resolve: ArgumentResolver): Generated {
  located(call.at, () => definitionOf(call, scope));
  const generated = resolveGenerator(call, scope, resolve);
  if (!generated) throw invalid(`${call.name} does not make rows.`, call.at);
  return generated;
}
