// Resolves a join. USING and NATURAL become an ordinary condition, and their columns appear once:
//
//   a FULL JOIN b USING (id)   →   a FULL JOIN b ON a.id = b.id, with coalesce(a.id, b.id) as id
import { sameName, uniqueBy } from '../../base/lists.js';
import { unify } from '../casts/coerce.js';
import { invalid, located } from '../faults.js';
import { and, firstPresent, not, TRUE } from '../ir/build.js';
import { findAll, node } from '../ir/expr.js';
import { extend, type Item, type Plan, type PlanOf } from '../ir/plan.js';
import { compare } from '../operators/comparisons.js';
import type * as ast from '../parse/ast.js';
import { BOOLEAN } from '../types/data-type.js';
import { resolveCondition } from './expressions.js';
import { filtered, outputNames } from './inlining.js';
import type { Env, Field, Resolved } from './scope.js';

const shown = (fields: Field[]): Field[] => fields.filter((field) => !field.hidden);

function keyField(fields: Field[], name: string, side: string): Field {
  const field = shown(fields).find((each) => sameName(each.name, name));
  if (!field) throw invalid(`unknown column "${name}" on the ${side} of this join.`);
  return field;
}

/** Resolves a USING or NATURAL join. Each key comes first and once, and a qualified name still reaches either copy. */
function joinUsing(join: ast.Join, left: Resolved, right: Resolved, env: Env): Resolved {
  const inBoth = shown(left.fields).filter(({ name }) =>
    shown(right.fields).some((field) => sameName(field.name, name)),
  );
  const names = Array.isArray(join.using) ? join.using : inBoth.map(({ name }) => name);
  const pairs = uniqueBy(names, (name) => name.toLowerCase()).map(
    (name) => [keyField(left.fields, name, 'left'), keyField(right.fields, name, 'right')] as const,
  );
  const merged: Item[] = [];
  const keys = pairs.map(([first, second]): Field => {
    if (join.type !== 'FULL') return join.type === 'RIGHT' ? second : first;
    const item = env.names.item(first.name, firstPresent(...unify('the keys', [first.column, second.column])));
    merged.push(item);
    return { name: first.name, column: item.column };
  });
  const filters = join.type === 'SEMI' || join.type === 'ANTI';
  const sides = filters ? left.fields : [...left.fields, ...right.fields];
  const copies = sides.filter((field) => pairs.flat().includes(field) && !keys.includes(field));
  const condition = and(...pairs.map(([first, second]) => compare('=', first.column, second.column)));
  const plan: PlanOf<'join'> = {
    kind: 'join',
    type: join.type,
    lateral: join.lateral,
    left: left.plan,
    right: right.plan,
    condition,
  };
  return {
    plan: extend(portable(plan, env), merged),
    fields: [
      ...keys,
      ...copies.map((field) => ({ ...field, hidden: true })),
      ...sides.filter((field) => !pairs.flat().includes(field)),
    ],
  };
}

/** Rewrites a semi or anti join in a correlated subquery as EXISTS or NOT EXISTS, since DuckDB cannot run that join. */
function portable(join: PlanOf<'join'>, env: Env): Plan {
  const { type, left, right, condition } = join;
  if ((type !== 'SEMI' && type !== 'ANTI') || !env.outer?.used.length) return join;
  const plan = filtered(right, [condition]);
  const own = outputNames(right);
  const named = [...findAll([condition], 'column').filter(({ name }) => !own.has(name)), ...env.outer.used];
  const matched = node({ kind: 'subquery', form: 'exists', plan, id: env.names.next() }, BOOLEAN, named);
  return filtered(left, [type === 'SEMI' ? matched : not(matched)]);
}

export function resolveJoin(join: ast.Join, left: Resolved, right: Resolved, env: Env): Resolved {
  if (join.using) return located(join.at, () => joinUsing(join, left, right, env));
  const { type, lateral, on } = join;
  const fields = [...left.fields, ...right.fields];
  const condition = on ? resolveCondition('ON', on, { env, fields }) : TRUE;
  // DuckDB takes only comparisons as the ON of an outer lateral join, but any condition inside its right side.
  const matching = lateral ? { right: { kind: 'filter', input: right.plan, condition } as const, condition: TRUE } : {};
  return {
    plan: portable({ kind: 'join', type, lateral, left: left.plan, right: right.plan, condition, ...matching }, env),
    fields: type === 'SEMI' || type === 'ANTI' ? left.fields : fields,
  };
}
