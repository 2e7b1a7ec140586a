import { cast } from '../casts/cast.js';
import { unify } from '../casts/coerce.js';
import { invalid } from '../faults.js';
import { and, FALSE, firstPresent, isMissing, not, or } from '../ir/build.js';
import { type ColumnExpr, type Expr, findAll, node } from '../ir/expr.js';
import { fieldsOf } from '../ir/nested.js';
import { extend, type Plan } from '../ir/plan.js';
import { itemAt, uniqueBy, zip } from '../lists.js';
import { compare } from '../operators/comparisons.js';
import type * as ast from '../parse/ast.js';
import { BOOLEAN, type DataType } from '../types/data-type.js';
import type { Scope } from './scope.js';

/** IN gives false rather than NULL, and so does NOT IN, as Spark plans both as joins. */
export function resolveSubquery(
  { form, query, values }: ast.Subquery,
  scope: Scope,
  resolve: (expression: ast.Expression, scope: Scope) => Expr,
  negated: boolean,
): Expr {
  const { env } = scope;
  const used: ColumnExpr[] = [];
  const { plan, fields } = env.resolveQuery(query, { ...env, outer: { scope, used } });
  const columns = fields.map(({ column }) => column);
  const subquery = (kind: typeof form, type: DataType, inner: Plan, sought: Expr[] = []): Expr =>
    node({ kind: 'subquery', form: kind, plan: inner, id: env.names.next() }, type, [
      ...sought,
      ...uniqueBy(used, ({ name }) => name),
    ]);
  const selecting = (value: Expr): Plan => ({ kind: 'project', input: plan, items: [env.names.item('value', value)] });

  if (form === 'exists') return subquery(form, BOOLEAN, plan);
  let sought = values.map((value) => resolve(value, scope));
  if (sought.length === 1 && columns.length > 1 && sought[0]?.type.kind === 'struct') {
    sought = fieldsOf(sought[0]).map(([, field]) => field);
  }
  const wanted = Math.max(sought.length, 1);
  if (columns.length !== wanted) throw invalid(`this subquery must select ${wanted}, not ${columns.length} columns.`);
  if (form === 'scalar') return subquery(form, itemAt(columns, 0).type, selecting(itemAt(columns, 0)));

  const pairs = zip(sought, columns).map((pair) => unify('the two sides of IN', pair) as [Expr, Expr]);
  if (pairs.length === 1) {
    const [value, candidate] = itemAt(pairs, 0);
    const found = subquery('in', BOOLEAN, selecting(candidate), [value]);
    return firstPresent(negated ? not(found) : found, FALSE);
  }
  if (findAll(sought, 'aggregate').length > 0) throw invalid('select the aggregates before testing several with IN.');
  used.push(...findAll(sought, 'column'));
  const items = pairs.map(([, candidate]) => env.names.item('value', candidate));
  const tests = zip(pairs, items).map(([[value], { column }]) => {
    const equal = compare('=', cast(value, column.type), column);
    return negated ? or(equal, isMissing(equal)) : equal;
  });
  const matched = subquery('exists', BOOLEAN, { kind: 'filter', input: extend(plan, items), condition: and(...tests) });
  return negated ? not(matched) : matched;
}
