// Name and type resolution, which Spark calls analysis. It turns a query's syntax tree into a plan in which each name
// is bound to a column and each implicit cast is written out. This file starts with the whole query, and select.ts
// takes each SELECT.
//
//   SELECT n + 1.5 FROM t WHERE n > 0   →   project(CAST(n_1 AS DECIMAL) + 1.5, filter(n_1 > 0, scan t))
import { itemAt, zip } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { unify } from '../casts/coerce.js';
import { invalid, located } from '../faults.js';
import type { Expr } from '../ir/expr.js';
import type { Plan } from '../ir/plan.js';
import { asGroupKey } from '../operators/comparisons.js';
import type * as ast from '../parse/ast.js';
import { type DataType, innerTypes, isNested, sameType } from '../types/data-type.js';
import { resolveRowExpression } from './expressions.js';
import { expressionsOfOrder } from './ordinals.js';
import { NO_TABLE, resolveRelation } from './relations.js';
import type { Env, Resolved } from './scope.js';
import { resolveSelect } from './select.js';
import { sortKey } from './window-frames.js';

export function withView(env: Env, definition: ast.NamedQuery): Env {
  return { ...env, views: new Map([...env.views, [definition.name.toLowerCase(), { definition, env, uses: 0 }]]) };
}

/** Gives the inputs that one side adds to a set operation. A chain of UNION ALL that needs no casts stays flat. */
function operands({ plan, fields }: Resolved, values: Expr[], { operator, all }: ast.SetOperation, env: Env): Plan[] {
  const uncast = zip(fields, values).every(([{ column }, value]) => column === value);
  const sameKind =
    plan.kind === 'setOperation' && operator === 'UNION' && plan.operator === operator && plan.all === all;
  if (uncast && sameKind) return plan.inputs;
  return [{ kind: 'project', input: plan, items: values.map((value) => env.names.item('value', value)) }];
}

/** Whether the types differ at most in the names of struct fields. The left side's names then stand. */
function sameShape(a: DataType, b: DataType): boolean {
  if (!isNested(a) || a.kind !== b.kind) return sameType(a, b);
  const [first, second] = [innerTypes(a), innerTypes(b)];
  return first.length === second.length && zip(first, second).every((pair) => sameShape(...pair));
}

function resolveSetOperation(operation: ast.SetOperation, env: Env): Resolved {
  const { operator, all } = operation;
  const [left, right] = [resolveQuery(operation.left, env), resolveQuery(operation.right, env)];
  if (left.fields.length !== right.fields.length) {
    throw invalid(`the sides of this ${operator} have ${left.fields.length} and ${right.fields.length} columns.`);
  }
  const pairs = zip(left.fields, right.fields).map(([first, second]) =>
    sameShape(first.column.type, second.column.type)
      ? [first.column, cast(second.column, first.column.type)]
      : unify(`the two sides of "${first.name}" in this ${operator}`, [first.column, second.column]),
  );
  const fields = zip(left.fields, pairs).map(([{ name }, pair]) => ({
    name,
    column: env.names.column(name, itemAt(pair, 0).type),
  }));
  const columns = fields.map(({ column }) => column);
  const compared = (value: Expr): Expr => (operator === 'UNION' && all ? value : asGroupKey(operator, value));
  const inputs = [left, right].flatMap((side, at) =>
    operands(
      side,
      pairs.map((pair) => compared(itemAt(pair, at))),
      operation,
      env,
    ),
  );
  return { plan: { kind: 'setOperation', operator, all, inputs, columns }, fields };
}

function resolveSorted(ordered: ast.Ordered, env: Env): Resolved {
  const { query, orderBy } = ordered;
  if (query.kind === 'select')
    return resolveSelect(query, query.from ? resolveRelation(query.from, env) : NO_TABLE, ordered, env);
  const { plan, fields } = resolveQuery(query, env);
  const outputs = fields.map(({ name, column }) => ({ name, value: column }));
  for (const { value } of orderBy)
    if (value.kind === 'call') resolveRowExpression('this ORDER BY', value, { env, fields });
  const keys = expressionsOfOrder(orderBy, outputs, { env, fields }).map(([item, value]) => sortKey(item, value));
  return { plan: keys.length > 0 ? { kind: 'sort', input: plan, keys } : plan, fields };
}

function resolveOrdered(ordered: ast.Ordered, env: Env): Resolved {
  const { plan, fields } = resolveSorted(ordered, env);
  const [limit, offset] = [ordered.limit, ordered.offset].map((written) => {
    const count = written && resolveRowExpression('LIMIT', written, { env: { ...env, outer: undefined }, fields: [] });
    if (count && (count.type.kind !== 'int' || (count.kind === 'literal' && !(Number(count.value ?? -1) >= 0)))) {
      throw invalid('LIMIT and OFFSET take an INT of 0 or more.', written.at);
    }
    return count;
  });
  return { plan: limit || offset ? { kind: 'limit', input: plan, limit, offset } : plan, fields };
}

/** Resolves a query to its plan and its fields. The plan may have more columns than the fields, in another order. */
export function resolveQuery(query: ast.Query, env: Env): Resolved {
  return located(query.at, () => {
    switch (query.kind) {
      case 'select':
        return resolveSelect(query, query.from ? resolveRelation(query.from, env) : NO_TABLE, undefined, env);
      case 'setOperation':
        return resolveSetOperation(query, env);
      case 'ordered':
        return resolveOrdered(query, env);
      case 'with':
        return resolveQuery(query.query, query.definitions.reduce(withView, env));
    }
  });
}
