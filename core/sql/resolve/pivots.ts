// Resolves PIVOT and UNPIVOT into ordinary steps of a plan. A pivot is an aggregate for each listed value:
//
//   PIVOT (sum(n) FOR k IN ('a', 'b'))
//     →   the sum of n where k is 'a', and where it is 'b', grouped by the other columns
import { itemAt, zip } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { unify } from '../casts/coerce.js';
import { invalid, located } from '../faults.js';
import { aggregate, and, choose, isPresent, or, sql, text } from '../ir/build.js';
import { type Expr, findAll, rewriter, withArgs } from '../ir/expr.js';
import { fieldsOf, makeArray, makeStruct } from '../ir/nested.js';
import type { Plan } from '../ir/plan.js';
import { compare } from '../operators/comparisons.js';
import type * as ast from '../parse/ast.js';
import { nodesOf } from '../parse/ast.js';
import { BIGINT, isNumeric } from '../types/data-type.js';
import { widerTypeKeepingStrings } from '../types/widening.js';
import { withClauses } from './calls.js';
import { columnName } from './column-names.js';
import { resolveExpression, resolveRowExpression } from './expressions.js';
import { groupingStage } from './grouping.js';
import type { Env, Field, Resolved } from './scope.js';
import { generate, type Output, project } from './select-list.js';

/** The columns that none of these expressions names. */
function untouched(fields: Field[], used: Expr[]): Output[] {
  const names = new Set(findAll(used, 'column').map(({ name }) => name));
  return fields
    .filter(({ hidden, column }) => !hidden && !names.has(column.name))
    .map(({ name, column }) => ({ name, value: column }));
}

function valueName({ value, aliases }: ast.SelectItem): string {
  const label = (each: ast.Expression): string => {
    if (each.kind === 'struct') return `{${each.items.map((item) => label(item.value)).join(', ')}}`;
    if (each.kind === 'cast') return label(each.value);
    return each.kind === 'literal' && each.value === null ? 'null' : columnName(each);
  };
  return aliases[0] ?? label(value);
}

export function resolvePivot(pivot: ast.Pivot, input: Resolved, env: Env): Resolved {
  const scope = { env, fields: input.fields };
  const columns = pivot.columns.map((column) => resolveExpression(column, scope));
  const totals = pivot.aggregates.map(({ value, aliases }) => {
    const total = resolveExpression(value, scope);
    if (findAll([total], 'aggregate').length === 0) throw invalid('PIVOT needs an aggregate here.', value.at);
    const takesAnyRow = [...nodesOf(value)].some((each) => each.kind === 'call' && each.name === 'any_value');
    return { name: aliases[0] ?? columnName(value), value: total, takesAnyRow };
  });
  const kept = untouched(input.fields, [...columns, ...totals.map(({ value }) => value)]);
  // For such types Spark groups by the pivot column first, so a missing value gives NULL even for a count.
  const groupsFirst = totals.every(({ value: { type } }) => isNumeric(type) || type.kind === 'boolean');

  const cells = pivot.values.flatMap((item) => {
    const written = item.value.kind === 'struct' && columns.length > 1 ? item.value.items : [item];
    if (written.length !== columns.length) throw invalid(`give ${columns.length} values here.`, item.value.at);
    const matches = and(
      ...zip(columns, written).map(([column, { value }]) =>
        located(value.at, () =>
          compare('<=>', column, cast(resolveRowExpression('PIVOT', value, { env, fields: [] }), column.type)),
        ),
      ),
    );
    const restrict = (total: Expr, takesAnyRow: boolean): Expr =>
      rewriter((expr) => {
        if (expr.kind !== 'aggregate') return undefined;
        if (groupsFirst || (expr.name !== 'first' && expr.name !== 'last')) return withClauses(expr, false, matches);
        // Here Spark blanks the rows of other values. `first` and `last` then skip every NULL, and `any_value` none.
        const value = itemAt(expr.args, 0);
        if (takesAnyRow && !expr.filtered) return withArgs(expr, [choose([[matches, value]])]);
        return withClauses(expr, false, and(matches, isPresent(value)));
      })(total);
    return totals.map(({ name, value, takesAnyRow }) => ({
      name: totals.length > 1 ? `${valueName(item)}_${name}` : valueName(item),
      value: groupsFirst
        ? choose([[sql`${aggregate('count', BIGINT, [], matches)} > 0`, restrict(value, takesAnyRow)]])
        : restrict(value, takesAnyRow),
    }));
  });
  const stage = groupingStage(input.plan, input.fields, { keys: kept.map(({ value }) => value) }, env);
  const outputs = [...kept, ...cells].map(({ name, value }) => ({ name, value: stage.lift(value) }));
  return project(stage.plan(input.plan), outputs, env.names);
}

export function resolveUnpivot(unpivot: ast.Unpivot, input: Resolved, env: Env): Resolved {
  const { at, groups, valueNames, labelName } = unpivot;
  if (groups.length === 0 || groups.some(({ columns }) => columns.length !== valueNames.length)) {
    throw invalid(`each entry of this UNPIVOT must name ${valueNames.length} columns.`, at);
  }
  const sources = groups.map(({ columns }) =>
    columns.map((name) => resolveExpression(name, { env, fields: input.fields })),
  );
  const values = valueNames.map((_, index) =>
    unify(
      'the columns of UNPIVOT',
      sources.map((source) => itemAt(source, index)),
      widerTypeKeepingStrings,
    ),
  );
  const rows = groups.map(({ columns, label }, row) =>
    makeStruct([
      [labelName, text(label ?? columns.map(columnName).join('_'))],
      ...zip(valueNames, values).map(([name, column]): [string, Expr] => [name, itemAt(column, row)]),
    ]),
  );
  const { item, outputs } = generate(
    { array: makeArray(itemAt(rows, 0).type, rows), columns: fieldsOf },
    [],
    env.names,
    at,
  );
  const all: Plan = { kind: 'unnest', input: input.plan, item };
  const condition = or(...outputs.slice(1).map(({ value }) => isPresent(value)));
  const plan: Plan = unpivot.includeNulls ? all : { kind: 'filter', input: all, condition };
  return project(plan, [...untouched(input.fields, sources.flat()), ...outputs], env.names);
}
