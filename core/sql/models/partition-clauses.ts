// The partitions that a statement names, in a PARTITION clause or in the condition of a DELETE.
import { fillBizdate, readDay } from '../../base/days.js';
import { itemAt, sameName } from '../../base/lists.js';
import { suggest } from '../../base/suggest.js';
import { looksLikeVariable } from '../../base/variables.js';
import { typedColumn } from '../columns.js';
import type { Comparison, PartitionFilter, PartitionSpec } from '../compiled.js';
import { attempt, invalid } from '../faults.js';
import { type Expr, node } from '../ir/expr.js';
import type { Expression } from '../parse/ast.js';
import type { ColumnDefinition } from '../parse/create-table.js';
import { spliced } from '../parse/lexer.js';
import { parseQuery } from '../parse/statements.js';
import type { PartitionValue, RowChange } from '../parse/writes.js';
import { domainOfKey, keyName, NULL_PARTITION } from '../partitioning.js';
import { limitOf } from '../resolve/limits.js';
import { strayVariable } from '../resolve/script.js';
import type { Shape } from './table-shape.js';

const BITS: Record<string, number> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };

const domainOf = ({ name, type }: ColumnDefinition): Comparison['as'] => domainOfKey(typedColumn(name, type));

/** Whether a value is written as its column's own are stored, so that comparing the two needs no cast. */
function isWellFormed(value: string, as: Comparison['as']): boolean {
  const sample = fillBizdate(value, '20250301');
  return as === 'text' || (as === 'number' ? /^-?\d+$/.test(sample) : sample.includes('-') && !!readDay(sample));
}

function keyOf(shape: Shape, table: string, { name, at }: PartitionValue): ColumnDefinition {
  const key = shape.keys.find((each) => sameName(each.name, name));
  if (key) return key;
  const names = shape.keys.map((each) => each.name);
  const has = names.length > 0 ? `is partitioned by ${names.join(', ')}` : 'has no partitions';
  throw invalid(`${table} ${has}, so "${name}" is no partition column.${suggest(name, names)}`, at);
}

function checkedValue(key: ColumnDefinition, { value, numeric, at }: PartitionValue & { value: string }): string {
  if (looksLikeVariable(value)) throw strayVariable(at, key.name, value);
  const as = domainOf(key);
  if (!isWellFormed(value, as)) {
    const form = as === 'date' ? "a date, written like '2025-03-01' or '${yyyy-mm-dd}'" : 'a whole number';
    throw invalid(`"${key.name}" is ${form}, and ${fillBizdate(value, '20250301')} is not.`, at);
  }
  const bits = BITS[key.type.kind];
  const number = bits && BigInt(fillBizdate(value, '20251231'));
  if (bits && number && BigInt.asIntN(bits, number) !== number)
    throw invalid(`${number} does not fit ${key.name} ${key.type.kind.toUpperCase()}.`, at);
  // A number has no leading zeros, so `month = 03` is the partition "3" even in a column of strings.
  return numeric || as === 'number'
    ? value.replace(/^0+(?=\d)/, '').replace(/^(\$\{bizdate[^:}]*:)([md])\2/, '$1$2')
    : value;
}

/** The keys that an INSERT's PARTITION clause gives values for. */
export function staticPartition(shape: Shape, table: string, clause: PartitionValue[]): PartitionSpec {
  const spec: PartitionSpec = {};
  for (const each of clause) {
    const [key, { value, op, at }] = [keyOf(shape, table, each), each];
    if (op !== '=') throw invalid(`write ${key.name} = a value.`, at);
    if (keyName(key) in spec) throw invalid(`"${key.name}" is given twice.`, at);
    if (value !== undefined) spec[keyName(key)] = value && checkedValue(key, { ...each, value });
  }
  return spec;
}

export function filterOfClause(shape: Shape, table: string, clause: PartitionValue[]): PartitionFilter {
  const filter: PartitionFilter = {};
  for (const each of clause) {
    const [key, { value, op, at }] = [keyOf(shape, table, each), each];
    if (value === undefined) continue;
    if (!value || value === NULL_PARTITION)
      throw invalid(`to remove the rows whose ${key.name} is empty or NULL, write a DELETE.`, at);
    const comparison = { op, value: checkedValue(key, { ...each, value }), as: domainOf(key) };
    filter[keyName(key)] = [[...(filter[keyName(key)]?.[0] ?? []), comparison]];
  }
  return filter;
}

const conjunctsOf = (test: Expression): Expression[] =>
  test.kind === 'call' && test.name === 'and' ? test.args.flatMap(conjunctsOf) : [test];

/** Gives the partitions that a DELETE empties, if it deletes only whole partitions. It then need not read a row. */
export function filterOfDelete(shape: Shape, change: RowChange): PartitionFilter | undefined {
  const { condition, action, at } = itemAt(change.clauses, 0);
  if (change.source || action !== 'delete') return undefined;
  if (!condition) return {};
  const end = { ...at, kind: 'end', raw: '', value: '' } as const;
  const query = attempt(() => parseQuery(spliced(at, 'SELECT 1 WHERE ', condition, [end])));
  if (query?.kind !== 'select' || !query.where) return undefined;

  const resolve = (name: Expression): Expr => {
    const [column = '', table] = name.kind === 'name' ? name.parts.toReversed() : [];
    const key = shape.keys.find((each) => sameName(each.name, column));
    if (!key || (table && !sameName(table, change.alias ?? change.table.name))) throw invalid('no partition column');
    return node({ kind: 'column', name: keyName(key) }, key.type);
  };
  const filter: PartitionFilter = {};
  for (const test of conjunctsOf(query.where)) {
    const found = test.kind === 'call' ? limitOf(test, resolve) : undefined;
    const isSound = ({ value, as }: Comparison): boolean => isWellFormed(value, as) && !looksLikeVariable(value);
    if (!found?.exact || !found.limit.flat().every(isSound)) return undefined;
    filter[found.column] = (filter[found.column] ?? [[]]).flatMap((one) =>
      found.limit.map((other) => [...one, ...other]),
    );
  }
  return filter;
}

/** The keys that a filter pins to one value each. */
export function specOfFilter(filter: PartitionFilter): PartitionSpec {
  return Object.fromEntries(
    Object.entries(filter).flatMap(([key, [all = [], ...others]]) => {
      const value = others.length === 0 ? all.find(({ op }) => op === '=')?.value : undefined;
      return value === undefined ? [] : [[key, value]];
    }),
  );
}
