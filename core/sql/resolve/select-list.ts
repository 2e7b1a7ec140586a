// Resolves the items after SELECT: stars, aliases, and generators such as `explode`, which make several rows of one.
import { sameName } from '../../base/lists.js';
import { attempt, invalid, type Position } from '../faults.js';
import type { Generated } from '../functions/definition.js';
import { sql, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { elementType } from '../ir/nested.js';
import type { Item, Names, Plan } from '../ir/plan.js';
import type * as ast from '../parse/ast.js';
import { resolveGenerator } from './calls.js';
import { columnName } from './column-names.js';
import { expandStar, resolveArguments, resolveExpression } from './expressions.js';
import { holdsMembership } from './memberships.js';
import type { Field, Resolved, Scope } from './scope.js';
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

/** Resolves the items after SELECT. An item may use the aliases of those before it, and any generator's columns. */
export function resolveSelectList(items: ast.SelectItem[], scope: Scope): { outputs: Selected[]; unnests: Item[] } {
  const outputs: Selected[] = [];
  const aliases: Output[] = [];
  const unnests: Item[] = [];
  const generateFrom = ({ value, aliases: written }: ast.SelectItem): Selected[] | undefined => {
    const generated = resolveGenerator(value, { ...scope, aliases }, resolveArguments);
    const made = generated && generate(generated, written, scope.env.names, value.at);
    if (!made) return undefined;
    unnests.push(made.item);
    aliases.push(...made.outputs);
    return made.outputs;
  };
  // A generator that uses an alias has to wait for its turn.
  const early = items.map((item) => attempt(() => generateFrom(item)));
  for (const [index, item] of items.entries()) {
    const { value: expression, aliases: written } = item;
    const { at } = expression;
    const generated = early[index] ?? generateFrom(item);
    if (generated) {
      outputs.push(...generated);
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
      // Spark computes an alias ahead of the items that use it, so a NOT before the alias never reaches an IN inside.
      const apart = holdsMembership(value) ? typed(value.type, sql`${value}`) : value;
      if (written.length > 0) aliases.push({ ...output, value: apart });
    }
  }
  return { outputs, unnests };
}

/**
 * Outputs with one name and one value share a column, so that `SELECT a, a` leaves `a` unambiguous. Under two names
 * they stay two, since PIVOT and ROLLUP may treat them differently. A hidden output takes any column with its value.
 */
export function project(
  input: Plan,
  outputs: (Output & { hidden?: boolean })[],
  names: Names,
): Resolved & { items: Item[] } {
  const items: Item[] = [];
  const byValue = new Map<string, Field[]>();
  const fields = outputs.map(({ name, value, hidden }) => {
    const alike = byValue.get(value.key) ?? [];
    const same = alike.find((field) => hidden || value.volatile || sameName(field.name, name));
    if (same) return { name, column: same.column };
    const item = names.item(name, value);
    items.push(item);
    byValue.set(value.key, [...alike, { name, column: item.column }]);
    return { name, column: item.column };
  });
  return { plan: { kind: 'project', input, items }, fields, items };
}
