import { invalid, type Position } from '../faults.js';
import type { Generated } from '../functions/definition.js';
import type { Expr } from '../ir/expr.js';
import { elementType } from '../ir/nested.js';
import type { Item, Names, Plan } from '../ir/plan.js';
import type * as ast from '../parse/ast.js';
import { resolveGenerator } from './calls.js';
import { columnName } from './column-names.js';
import { expandStar, resolveArguments, resolveExpression } from './expressions.js';
import type { Resolved, Scope } from './scope.js';
import { isTimeWindow } from './time-windows.js';

export interface Output {
  name: string;
  value: Expr;
}

export interface Selected extends Output {
  at: Position;
}

/** The step that unnests a generator's array, and the columns that it gives. */
export function generate(generated: Generated, aliases: string[], names: Names, at: Position) {
  const item: Item = { column: names.column('element', elementType(generated.array)), value: generated.array };
  const columns = generated.columns(item.column);
  if (aliases.length > 0 && aliases.length !== columns.length) {
    throw invalid(`this generator gives ${columns.length} columns, but ${aliases.length} are named.`, at);
  }
  return {
    item,
    outputs: columns.map(([name, value], index): Selected => ({ at, name: aliases[index] ?? name, value })),
  };
}

/** An item may use the aliases of those before it. */
export function resolveSelectList(items: ast.SelectItem[], scope: Scope): { outputs: Selected[]; unnest?: Item } {
  const outputs: Selected[] = [];
  const aliases: Output[] = [];
  let unnest: Item | undefined;
  for (const { value: expression, aliases: written } of items) {
    const { at } = expression;
    const generated = resolveGenerator(expression, { ...scope, aliases }, resolveArguments);
    if (generated) {
      if (unnest) throw invalid('a SELECT has at most one generator. Use LATERAL VIEW for more.', at);
      const made = generate(generated, written, scope.env.names, at);
      unnest = made.item;
      outputs.push(...made.outputs);
    } else if (written.length > (expression.kind === 'star' ? 0 : 1)) {
      throw invalid('this item cannot take these names.', at);
    } else if (expression.kind === 'star') {
      outputs.push(...expandStar(expression, scope).map(([name, value]) => ({ at, name, value })));
    } else {
      const value = resolveExpression(expression, { ...scope, aliases });
      if (value.kind === 'callback') throw invalid('a lambda cannot be selected.', at);
      const output = {
        at,
        name: written[0] ?? (isTimeWindow(expression) ? expression.name : columnName(expression)),
        value,
      };
      outputs.push(output);
      if (written.length > 0) aliases.push(output);
    }
  }
  return { outputs, unnest };
}

/** Outputs with one value share a column, so that `SELECT a, a` leaves `a` unambiguous. */
export function project(input: Plan, outputs: Output[], names: Names): Resolved & { items: Item[] } {
  const items = new Map<string, Item>();
  const fields = outputs.map(({ name, value }) => {
    const item = items.get(value.key) ?? names.item(name, value);
    items.set(value.key, item);
    return { name, column: item.column };
  });
  return { plan: { kind: 'project', input, items: [...items.values()] }, fields, items: [...items.values()] };
}
