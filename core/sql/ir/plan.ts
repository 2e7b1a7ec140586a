// Relational plans. Every column has a name that is unique in its query, so no expression needs a qualifier.
import type { JoinType, SetOperation } from '../parse/ast.js';
import type { DataType } from '../types/data-type.js';
import { type ColumnExpr, type Expr, findAll, node } from './expr.js';

export interface Item {
  column: ColumnExpr;
  value: Expr;
}

export interface SortKey {
  value: Expr;
  descending: boolean;
  nullsFirst: boolean;
}

export type Plan =
  /** One row, for a SELECT with no FROM. */
  | { kind: 'unit' }
  | { kind: 'scan'; table: string; columns: { name: string; column: ColumnExpr }[] }
  | { kind: 'values'; columns: ColumnExpr[]; rows: Expr[][] }
  | { kind: 'range'; column: ColumnExpr; bounds: Expr[] }
  | { kind: 'project'; input: Plan; items: Item[] }
  /** Adds columns to those of the input. Window functions stand only here. */
  | { kind: 'extend'; input: Plan; items: Item[] }
  /** Repeats each row for each element of the item's array. */
  | { kind: 'unnest'; input: Plan; item: Item }
  | { kind: 'filter'; input: Plan; condition: Expr }
  /** GROUP BY. The keys, and the members of the grouping sets, are columns of the input. */
  | { kind: 'aggregate'; input: Plan; keys: ColumnExpr[]; sets?: ColumnExpr[][]; items: Item[] }
  | { kind: 'distinct'; input: Plan }
  | { kind: 'sort'; input: Plan; keys: SortKey[] }
  | { kind: 'limit'; input: Plan; limit?: Expr; offset?: Expr }
  | { kind: 'join'; type: JoinType; left: Plan; right: Plan; lateral: boolean; condition: Expr }
  /** UNION, INTERSECT or EXCEPT. The inputs' columns are matched by position. */
  | { kind: 'setOperation'; operator: SetOperation['operator']; all: boolean; inputs: Plan[]; columns: ColumnExpr[] };

export type PlanOf<Kind extends Plan['kind']> = Extract<Plan, { kind: Kind }>;

/** Hands out the names of one query's columns. */
export class Names {
  private count = 0;

  next(): number {
    return ++this.count;
  }

  column(hint: string, type: DataType): ColumnExpr {
    const stem = /^[a-z]\w{0,29}$/i.test(hint) ? hint.toLowerCase() : 'c';
    return node({ kind: 'column', name: `${stem}_${this.next()}` }, type);
  }

  item(hint: string, value: Expr): Item {
    return { column: this.column(hint, value.type), value };
  }
}

export function extend(input: Plan, items: Item[]): Plan {
  return items.length > 0 ? { kind: 'extend', input, items } : input;
}

export function inputsOf(plan: Plan): Plan[] {
  if (plan.kind === 'join') return [plan.left, plan.right];
  if (plan.kind === 'setOperation') return plan.inputs;
  return 'input' in plan ? [plan.input] : [];
}

export function mapInputs(plan: Plan, change: (input: Plan) => Plan): Plan {
  if (plan.kind === 'join') return { ...plan, left: change(plan.left), right: change(plan.right) };
  if (plan.kind === 'setOperation') return { ...plan, inputs: plan.inputs.map(change) };
  return 'input' in plan ? { ...plan, input: change(plan.input) } : plan;
}

/** The columns that this step computes. */
export function itemsOf(plan: Plan): Item[] {
  if (plan.kind === 'unnest') return [plan.item];
  return 'items' in plan ? plan.items : [];
}

/** Changes this step's own expressions, not those of its inputs. */
export function mapExpressions(plan: Plan, change: (expr: Expr) => Expr): Plan {
  const changeValue = <T extends { value: Expr }>(item: T): T => ({ ...item, value: change(item.value) });
  switch (plan.kind) {
    case 'values':
      return { ...plan, rows: plan.rows.map((row) => row.map(change)) };
    case 'range':
      return { ...plan, bounds: plan.bounds.map(change) };
    case 'project':
    case 'extend':
    case 'aggregate':
      return { ...plan, items: plan.items.map(changeValue) };
    case 'unnest':
      return { ...plan, item: changeValue(plan.item) };
    case 'filter':
    case 'join':
      return { ...plan, condition: change(plan.condition) };
    case 'sort':
      return { ...plan, keys: plan.keys.map(changeValue) };
    case 'limit':
      return { ...plan, limit: plan.limit && change(plan.limit), offset: plan.offset && change(plan.offset) };
    default:
      return plan;
  }
}

export function expressionsOf(plan: Plan): Expr[] {
  const found: Expr[] = [];
  mapExpressions(plan, (expr) => {
    found.push(expr);
    return expr;
  });
  return found;
}

export function outputsOf(plan: Plan): ColumnExpr[] {
  const computed = itemsOf(plan).map(({ column }) => column);
  switch (plan.kind) {
    case 'scan':
      return plan.columns.map(({ column }) => column);
    case 'values':
    case 'setOperation':
      return plan.columns;
    case 'range':
      return [plan.column];
    case 'project':
      return computed;
    case 'aggregate':
      return [...plan.keys, ...computed];
    case 'join':
      return (plan.type === 'SEMI' || plan.type === 'ANTI' ? [plan.left] : inputsOf(plan)).flatMap(outputsOf);
    default:
      return [...inputsOf(plan).flatMap(outputsOf), ...computed];
  }
}

/** Every step of a plan and of its subqueries, each after those that it reads. */
export function stepsOf(plan: Plan): Plan[] {
  const subqueries = findAll(expressionsOf(plan), 'subquery').map((subquery) => subquery.plan);
  return [...[...inputsOf(plan), ...subqueries].flatMap(stepsOf), plan];
}
