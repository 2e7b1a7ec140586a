// The name that Spark gives a selected expression that has no alias. It is only a label, so rare forms may differ.
import { itemAt } from '../../base/lists.js';
import { conversions } from '../operators/conditionals.js';
import type { Call, Expression, SortItem, WindowSpec } from '../parse/ast.js';
import { isInterval, typeName } from '../types/data-type.js';
import { intervalText } from '../types/interval-text.js';

const INFIX = new Set(['+', '-', '*', '/', '%', '&', '|', '^', '=', '<', '<=', '>', '>=', '<=>', 'div', 'and', 'or']);

const listed = (values: Expression[]): string => values.map(describe).join(', ');

function describeOrder({ value, descending, nullsFirst }: SortItem): string {
  return `${describe(value)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

function describeWindow({ partitionBy, orderBy, reference }: WindowSpec): string {
  const partition = partitionBy.length > 0 && `PARTITION BY ${listed(partitionBy)}`;
  const order = orderBy.length > 0 && `ORDER BY ${orderBy.map(describeOrder).join(', ')}`;
  return reference ?? `(${[partition, order].filter(Boolean).join(' ')})`;
}

function describeCall({ name, args, distinct, filter, over }: Call): string {
  const operands = args.map(describe);
  const [first = '', second = ''] = operands;
  if (INFIX.has(name) && args.length > 0) {
    return operands.reduce((left, right) => `(${left} ${name === 'div' ? name : name.toUpperCase()} ${right})`);
  }
  const special: Record<string, string> = {
    not: `(NOT ${first})`,
    negative: `(- ${first})`,
    positive: `(+ ${first})`,
    '~': `~${first}`,
    isnull: `(${first} IS NULL)`,
    isnotnull: `(${first} IS NOT NULL)`,
    like: `${first} LIKE ${second}`,
  };
  if (Object.hasOwn(special, name)) return special[name] ?? '';
  if (name === 'in') return `(${first} IN (${operands.slice(1).join(', ')}))`;
  if (name === 'if') return `(IF(${operands.join(', ')}))`;
  const inside = name === 'count' && first === '*' ? '1' : operands.join(', ');
  const call = `${name === 'rlike' ? 'RLIKE' : name}(${distinct ? 'DISTINCT ' : ''}${inside})`;
  return `${call}${filter ? ` FILTER (WHERE ${describe(filter)})` : ''}${over ? ` OVER ${describeWindow(over)}` : ''}`;
}

function describe(expression: Expression): string {
  switch (expression.kind) {
    case 'literal': {
      const { type, value } = expression;
      if (isInterval(type)) return intervalText({ type, count: BigInt(value ?? 0) });
      return type.kind === 'binary' ? `X'${value}'` : String(value ?? 'NULL');
    }
    case 'name':
      return itemAt(expression.parts, -1);
    case 'star':
      return '*';
    case 'call':
      return describeCall(expression);
    case 'cast':
      if (!expression.at.value.endsWith('CAST')) return `${expression.at.value} '${describe(expression.value)}'`;
      return `${expression.at.value}(${describe(expression.value)} AS ${typeName(expression.type).toUpperCase()})`;
    case 'subscript':
      return `${describe(expression.value)}[${describe(expression.index)}]`;
    case 'field':
      return `${describe(expression.value)}.${expression.name}`;
    case 'struct':
      return `struct(${listed(expression.items.map(({ value }) => value))})`;
    case 'lambda':
      return `lambdafunction(${describe(expression.body)})`;
    case 'subquery':
      return { scalar: 'scalarsubquery()', exists: 'exists()', in: `(${listed(expression.values)} IN (listquery()))` }[
        expression.form
      ];
    case 'case': {
      const branches = expression.branches.map(
        ({ when, result }) => ` WHEN ${describe(when)} THEN ${describe(result)}`,
      );
      return `CASE${branches.join('')}${expression.otherwise ? ` ELSE ${describe(expression.otherwise)}` : ''} END`;
    }
  }
}

/** Gives the name of a column or field reference, such as `b` for `a.b`. `struct(a.b)` names its field so. */
export function ownName(expression: Expression): string | undefined {
  if (expression.kind === 'field') return expression.name;
  return expression.kind === 'name' ? expression.parts.at(-1) : undefined;
}

/** Whether the function is another way to write CAST. */
export const isConversion = (name: string): boolean => name !== 'typeof' && Object.hasOwn(conversions, name);

/**
 * Gives the name of a select item that has no alias. A cast of a column keeps the column's name, whether it is written
 * `CAST(day AS DATE)` or `date(day)`.
 */
export function columnName(expression: Expression): string {
  const converted = expression.kind === 'call' && isConversion(expression.name) ? expression.args[0] : undefined;
  const operand = expression.kind === 'cast' ? expression.value : converted;
  return describe(operand?.kind === 'name' ? operand : expression);
}
