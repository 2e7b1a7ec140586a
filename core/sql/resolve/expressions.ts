// Resolves an expression: it binds each name in its scope, and hands each call and cast to the function tables, which
// choose the result's type and DuckDB's SQL for it.
import { itemAt } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { castsImplicitly } from '../casts/coerce.js';
import { attempt, invalid, located, unsupported } from '../faults.js';
import { callbackOf, converted, sql, text, textValue, typed } from '../ir/build.js';
import { type Expr, findAll, node } from '../ir/expr.js';
import { elementAt, fieldsOf, makeStruct, valueAt } from '../ir/nested.js';
import { condition } from '../operators/comparisons.js';
import { caseWhen } from '../operators/conditionals.js';
import type * as ast from '../parse/ast.js';
import { call, nodesOf } from '../parse/ast.js';
import { nameOf } from '../parse/lexer.js';
import { isIntegral, typeName, VOID } from '../types/data-type.js';
import { type ArgumentResolver, resolveCall } from './calls.js';
import { ownName } from './column-names.js';
import { asBizdate } from './day-idioms.js';
import { withNotes } from './limits.js';
import { fieldOf, fieldsOfTable, findName, type Scope, sharedWithSubquery, unknownColumn } from './scope.js';
import { resolveSubquery } from './subqueries.js';

/** Functions that may be written with no parentheses, unless a column has the name. */
const BARE_FUNCTIONS = new Map([
  ['current_date', 'current_date'],
  ['current_timestamp', 'current_timestamp'],
  ['grouping__id', 'grouping_id'],
]);

function resolveLiteral({ type, value, dated }: ast.Literal): Expr {
  if (typeof value !== 'string' || !dated) return node({ kind: 'literal', value, written: true }, type);
  const day = typed({ kind: 'string' }, text(value), { op: 'bizdate' });
  return type.kind === 'string' ? day : converted(type, day, { op: 'digits' });
}

function resolveName({ at, parts }: ast.Name, scope: Scope): Expr {
  const found = findName(scope, parts);
  if (found) return found;
  const bare = BARE_FUNCTIONS.get(parts.join('.').toLowerCase());
  if (bare) return resolveExpression(call(at, bare), scope);
  throw unknownColumn(scope, parts);
}

function subscript(value: Expr, index: Expr): Expr {
  const { type } = value;
  if (type.kind === 'map' && castsImplicitly(index.type, type.key)) return valueAt(value, cast(index, type.key));
  if (type.kind === 'array' && isIntegral(index.type)) return elementAt(value, cast(index, { kind: 'int' }));
  const name = index.type.kind === 'string' ? textValue(index) : undefined;
  if (name !== undefined) return fieldOf(value, name);
  throw invalid(`cannot look up ${typeName(index.type)} in ${typeName(type)}.`);
}

export function expandStar({ at, qualifier }: ast.Star, scope: Scope): [name: string, value: Expr][] {
  const table = qualifier.at(-1);
  const fields =
    table === undefined ? scope.fields.filter((field) => !field.hidden) : fieldsOfTable(scope.fields, table);
  if (fields.length > 0) return fields.map(({ name, column }) => [name, column]);
  const { outer } = scope.env;
  const outside = table !== undefined && outer ? fieldsOfTable(outer.scope.fields, table) : [];
  outer?.used.push(...outside.map(({ column }) => column));
  if (outside.length > 0) return outside.map(({ name, column }) => [name, column]);
  const struct = table === undefined ? undefined : located(at, () => findName(scope, qualifier));
  if (struct?.type.kind === 'struct') return fieldsOf(struct);
  throw invalid(table ? `"${qualifier.join('.')}" is neither a table nor a struct here.` : '* needs a FROM.', at);
}

export const resolveArguments: ArgumentResolver = (args, scope) =>
  args.flatMap((arg): [string | undefined, Expr][] =>
    arg.kind === 'star' ? expandStar(arg, scope) : [[ownName(arg), resolveExpression(arg, scope)]],
  );

function resolveStruct(items: ast.SelectItem[], scope: Scope): Expr {
  const fields = items.flatMap(({ value, aliases }) =>
    resolveArguments([value], scope).map(([name, field]) => ({ name: aliases[0] ?? name, field })),
  );
  return makeStruct(fields.map(({ name, field }, at) => [name ?? `col${at + 1}`, field]));
}

function resolveNode(expression: ast.Expression, scope: Scope): Expr {
  const resolve = (inner: ast.Expression): Expr => resolveExpression(inner, scope);
  switch (expression.kind) {
    case 'literal':
      return resolveLiteral(expression);
    case 'name':
      return resolveName(expression, scope);
    case 'star':
      throw invalid('* cannot be used here.');
    case 'call':
      return resolveCall(expression, scope, resolveArguments);
    case 'cast': {
      const value = resolve(expression.value);
      const result = cast(value, expression.type, expression.lenient);
      return scope.spell?.(expression.lenient ? 'cast' : 'try_cast', [value], result) ?? result;
    }
    case 'case': {
      const branches = expression.branches.map(({ when, result }): [Expr, Expr] => [resolve(when), resolve(result)]);
      return caseWhen(branches, expression.otherwise && resolve(expression.otherwise));
    }
    case 'subscript':
      return subscript(resolve(expression.value), resolve(expression.index));
    case 'field':
      return fieldOf(resolve(expression.value), expression.name);
    case 'struct':
      return resolveStruct(expression.items, scope);
    case 'subquery':
      return resolveSubquery(expression, scope, resolveExpression);
    case 'lambda': {
      const names = expression.parameters.map((parameter) => nameOf(parameter).toLowerCase());
      return callbackOf(names.length, (values) => {
        const variables = new Map([
          ...(scope.variables ?? []),
          ...names.map((name, at) => [name, itemAt(values, at)] as const),
        ]);
        return resolveExpression(expression.body, { ...scope, variables, intercept: undefined });
      });
    }
  }
}

/**
 * Gives a stand-in for an expression that only Spark can run, which records the columns that it reads. Gives undefined
 * for a subquery, and for an expression with a window function, which reads other rows too.
 */
function opaque(expression: ast.Expression, scope: Scope): Expr | undefined {
  const inner = [...nodesOf(expression, ({ kind }) => kind !== 'subquery')];
  if (expression.kind === 'subquery' || inner.some((each) => each.kind === 'call' && each.over)) return undefined;
  const inputs = inner.flatMap((each) => {
    if (each.kind === 'subquery') return resolveExpression(each, scope);
    return (each.kind === 'name' && attempt(() => findName(scope, each.parts))) || [];
  });
  return typed(VOID, sql`unknown(${inputs})`, { raises: true });
}

/**
 * In a subquery of HAVING, an aggregate of outer columns alone belongs to the outer query:
 *
 *   GROUP BY shop HAVING EXISTS (SELECT 1 FROM goals WHERE goal <= sum(sales.amount))
 */
function outerAggregate(expression: ast.Expression, scope: Scope): Expr | undefined {
  const { outer, catalog } = scope.env;
  if (!outer?.scope.share || expression.kind !== 'call' || expression.over) return undefined;
  if (catalog.functions.get(expression.name)?.kind !== 'aggregate') return undefined;
  const own = { ...scope, env: { ...scope.env, outer: undefined } };
  const names = [...nodesOf(expression)].filter((each) => each.kind === 'name');
  if (names.length === 0 || names.some(({ parts }) => findName(own, parts))) return undefined;
  return sharedWithSubquery(outer, resolveExpression(expression, outer.scope));
}

export function resolveExpression(expression: ast.Expression, scope: Scope): Expr {
  const resolve = (): Expr =>
    located(
      expression.at,
      () =>
        scope.intercept?.(expression) ??
        outerAggregate(expression, scope) ??
        withNotes(expression, resolveNode(asBizdate(expression) ?? expression, scope), (operand) =>
          resolveExpression(operand, scope),
        ),
    );
  return (scope.env.lenient && (attempt(resolve) ?? opaque(expression, scope))) || resolve();
}

/** Resolves an expression in a clause that allows no aggregate or window function, such as WHERE, ON or GROUP BY. */
export function resolveRowExpression(clause: string, expression: ast.Expression, scope: Scope): Expr {
  const value = resolveExpression(expression, scope);
  if (value.kind === 'callback') throw invalid('a lambda cannot be used here.', expression.at);
  for (const kind of ['aggregate', 'window'] as const) {
    if (findAll([value], kind).length > 0) throw invalid(`${clause} cannot hold ${kind} functions.`, expression.at);
  }
  // DuckDB allows no subquery in a lambda, and only some clauses have room to compute it ahead.
  if (clause !== 'WHERE' && findAll(findAll([value], 'lambda'), 'subquery').length > 0) {
    throw unsupported(`a subquery inside a lambda in ${clause}`, expression.at);
  }
  return value;
}

export function resolveCondition(clause: string, expression: ast.Expression, scope: Scope): Expr {
  return located(expression.at, () => condition(clause, resolveRowExpression(clause, expression, scope)));
}
