// Code generation: it writes a plan as nested SELECTs, with as many steps in each as SQL's order of clauses allows.
//
//   project(a, filter(b > 0, limit(5, scan t)))   →   SELECT a FROM (SELECT … FROM t LIMIT 5) WHERE b > 0

import { identifier } from '../../duckdb/quote.js';
import { orderSql } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import type { Item, Plan, PlanOf } from '../ir/plan.js';
import { expressionSql, fragmentSql } from './expressions.js';

const CLAUSES = ['FROM', 'WHERE', 'GROUP BY', 'SELECT', 'DISTINCT', 'ORDER BY', 'LIMIT', 'OFFSET'] as const;
type Clause = (typeof CLAUSES)[number];
type Select = Partial<Record<Clause, string>>;

const indented = (text: string): string => `\n${text}`.replaceAll('\n', '\n  ');
const listed = (items: string[]): string =>
  items.join().length > 80 ? indented(items.join(',\n')) : ` ${items.join(', ')}`;
const namesOf = (columns: { name: string }[]): string => columns.map(({ name }) => name).join(', ');

const expression = (expr: Expr): string => expressionSql(expr, planSql);
const item = ({ value, column }: Item): string => `${expression(value)} AS ${column.name}`;

function selectSql(select: Select): string {
  const rest = CLAUSES.filter((clause) => clause !== 'SELECT' && clause !== 'DISTINCT' && select[clause]);
  const head = `SELECT${select.DISTINCT ?? ''}${select.SELECT ?? ' *'}`;
  return [head, ...rest.map((clause) => `${clause} ${select[clause]}`)].join('\n');
}

const nested = (select: Select): string => `(${indented(selectSql(select))}\n)`;

/** The input's SELECT if `clause` comes after all that it has, or else a new one around it. */
function openFor(clause: Clause, input: Plan): Select {
  const select = selectOf(input);
  return CLAUSES.slice(CLAUSES.indexOf(clause)).some((later) => select[later]) ? { FROM: nested(select) } : select;
}

function joinSql({ type, left, right, lateral, condition }: PlanOf<'join'>): string {
  const joined = `${type} JOIN ${lateral ? 'LATERAL ' : ''}${nested(selectOf(right))}`;
  return `${openFor('WHERE', left).FROM}\n${joined} ON ${expression(condition)}`;
}

function selectOf(plan: Plan): Select {
  switch (plan.kind) {
    case 'unit':
      return { FROM: '(SELECT 1 AS one)' };
    case 'scan':
      return {
        SELECT: listed(plan.columns.map(({ name, column }) => `${identifier(name)} AS ${column.name}`)),
        FROM: identifier(plan.table),
      };
    case 'values': {
      const rows = plan.rows.map((row) => `(${row.map(expression).join(', ')})`);
      return { SELECT: ' *', FROM: `(VALUES${listed(rows)}) AS given(${namesOf(plan.columns)})` };
    }
    case 'range':
      return { SELECT: ` "range" AS ${plan.column.name}`, FROM: `range(${plan.bounds.map(expression).join(', ')})` };
    case 'project':
      return { ...openFor('GROUP BY', plan.input), SELECT: listed(plan.items.map(item)) };
    case 'extend':
      return { ...openFor('GROUP BY', plan.input), SELECT: listed(['*', ...plan.items.map(item)]) };
    case 'unnest': {
      const unnested = `unnest(${expression(plan.item.value)}) AS ${plan.item.column.name}`;
      return { ...openFor('GROUP BY', plan.input), SELECT: listed(['*', unnested]) };
    }
    case 'filter':
      return { ...openFor('WHERE', plan.input), WHERE: expression(plan.condition) };
    case 'aggregate':
      return {
        ...openFor('GROUP BY', plan.input),
        SELECT: listed([...plan.keys.map(({ name }) => name), ...plan.items.map(item)]),
        'GROUP BY': plan.sets
          ? `GROUPING SETS (${plan.sets.map((set) => `(${namesOf(set)})`).join(', ')})`
          : namesOf(plan.keys),
      };
    case 'distinct':
      return { ...openFor('DISTINCT', plan.input), DISTINCT: ' DISTINCT' };
    case 'sort': {
      // A bare number here would be a position.
      const keys = plan.keys
        .filter(({ value }) => value.kind !== 'literal')
        .map((key) => fragmentSql(orderSql(key), planSql));
      const plain = plan.keys.every(({ value }) => value.kind === 'column');
      return { ...openFor(plain ? 'ORDER BY' : 'SELECT', plan.input), 'ORDER BY': keys.join(', ') };
    }
    case 'limit':
      return {
        ...openFor('LIMIT', plan.input),
        LIMIT: plan.limit && expression(plan.limit),
        OFFSET: plan.offset && expression(plan.offset),
      };
    case 'join':
      return { FROM: joinSql(plan) };
    case 'setOperation': {
      const joined = plan.inputs
        .map((input) => nested(selectOf(input)))
        .join(` ${plan.operator}${plan.all ? ' ALL' : ''} `);
      return { SELECT: ' *', FROM: `(${joined}) AS joined(${namesOf(plan.columns)})` };
    }
  }
}

function planSql(plan: Plan): string {
  return selectSql(selectOf(plan));
}

/** The plan's items under the names that the user sees. */
export function querySql(plan: PlanOf<'project'>, names: string[]): string {
  const items = plan.items.map(({ value }, at) => `${expression(value)} AS ${identifier(names[at] || `_c${at}`)}`);
  return selectSql({ ...openFor('GROUP BY', plan.input), SELECT: listed(items) });
}
