// A table's columns and partition columns: from its CREATE TABLE, or else from the first query that fills it.

import { sameName } from '../../base/lists.js';
import { typedColumn } from '../columns.js';
import type { Column, Partitioning, TableFormat, TableSchema } from '../compiled.js';
import { invalid } from '../faults.js';
import type { ColumnDefinition, CreateTable } from '../parse/create-table.js';
import { typeFromText } from '../parse/types.js';
import type { Insert } from '../parse/writes.js';
import { partitioningOf } from '../partitioning.js';
import type { Field } from '../resolve/scope.js';
import { type DataType, holdsType, isIntegral, isInterval, STRING, typeName } from '../types/data-type.js';
import type { Draft } from './drafts.js';

export interface Shape {
  columns: ColumnDefinition[];
  keys: ColumnDefinition[];
  /** For Iceberg and its kin: all the columns' names, in their declared order. */
  order?: string[];
  /** Whether it is partitioned in a way that is not followed here, such as by `days(at)`. It then has no keys. */
  hidden?: boolean;
}

const TABLE_FORMATS = ['iceberg', 'delta', 'paimon', 'hudi'];

export const formatOf = ({ format, properties }: CreateTable): string | undefined =>
  properties.format?.toLowerCase() ?? format;

/** The open format that a CREATE TABLE asks for. After `USING iceberg`, the property `format` is that of the files. */
export function openFormatOf({ format, properties }: CreateTable): TableFormat | undefined {
  const named = [format, properties.format?.toLowerCase(), properties.table_type?.toLowerCase()];
  return named.find((name) => name === 'iceberg' || name === 'paimon');
}

const isDt = ({ name }: { name: string }): boolean => sameName(name, 'dt');
const isStorable = (type: DataType): boolean => !isInterval(type) && type.kind !== 'interval' && type.kind !== 'void';
const isKeyType = (type: DataType): boolean => type.kind === 'string' || type.kind === 'date' || isIntegral(type);

/** Gives the shape back, after checking that Parquet can carry each column to DuckDB, Spark and Athena alike. */
function checked(shape: Shape, { at }: { at: Insert['at'] }): Shape {
  const all = [...shape.columns, ...shape.keys];
  if (shape.columns.length === 0) throw invalid('a table needs a column besides its partition columns.', at);
  for (const [index, { name, type, at: where }] of all.entries()) {
    if (all.slice(0, index).some((other) => sameName(other.name, name)))
      throw invalid(`the table has two columns named "${name}".`, where);
    if (!/^[^\s,;{}()=`]+$/.test(name))
      throw invalid(`"${name}" cannot name a column. Give it a plain name with AS.`, where);
    if (holdsType(type, (inner) => !isStorable(inner)))
      throw invalid(
        `"${name}" is ${typeName(type)}, which a table cannot store. Cast it to a number or a string.`,
        where,
      );
  }
  const odd = shape.keys.find(({ type }) => !isKeyType(type));
  if (odd)
    throw invalid(
      `a partition column is a string, an integer or a date, and "${odd.name}" is ${typeName(odd.type)}.`,
      odd.at,
    );
  return shape;
}

/** Gives the shape that a CREATE TABLE declares. `given` are the columns that it lists, or those of its query. */
export function declaredShape(create: CreateTable, given = create.columns): Shape {
  const keys = create.partitionedBy.flatMap((key): ColumnDefinition[] => {
    const column = key.type ? { ...key, type: key.type } : given.find(({ name }) => sameName(name, key.name));
    if (column || key.transform) return key.transform || !column ? [] : [column];
    if (isDt(key)) return [{ ...key, type: STRING }];
    throw invalid(`unknown column "${key.name}" in PARTITIONED BY. Give its type.`, key.at);
  });
  const columns = given.filter(({ name }) => !keys.some((key) => sameName(key.name, name)));
  if (!TABLE_FORMATS.includes(create.format ?? '')) {
    const transform = create.partitionedBy.find((key) => key.transform);
    if (transform)
      throw invalid(`only Iceberg and its kin partition by ${transform.name}(…). Add USING iceberg.`, transform.at);
    return checked({ columns, keys }, create);
  }
  const all = [...given, ...keys.filter((key) => !given.some(({ name }) => sameName(key.name, name)))];
  const order = all.map(({ name }) => name);
  const hidden = keys.length < create.partitionedBy.length || keys.some(({ type }) => !isKeyType(type));
  return checked(hidden ? { columns: all, keys: [], order, hidden } : { columns, keys, order }, create);
}

/** Partitions the table by `dt` if an INSERT has `PARTITION (dt …)` and the table is declared with no partitions. */
export function withImpliedDay(shape: Shape, { changes }: Draft): Shape {
  const key = changes.flatMap(({ statement }) => (statement.kind === 'insert' ? statement.partition : [])).find(isDt);
  if (!key || shape.keys.length > 0 || shape.hidden) return shape;
  const dt = shape.columns.find(isDt) ?? { at: key.at, name: 'dt', type: STRING };
  return checked({ columns: shape.columns.filter((column) => column !== dt), keys: [dt] }, key);
}

export function columnsOfQuery({ at }: Insert, fields: Field[]): ColumnDefinition[] {
  return fields.map(({ name, column }) => ({ at, name, type: column.type }));
}

/**
 * Infers the shape of an undeclared table from its INSERT. In an INSERT OVERWRITE with no PARTITION clause, a last
 * column named `dt` is the partition column.
 */
export function inferredShape(insert: Insert, fields: Field[]): Shape {
  const { at, overwrite } = insert;
  const given = columnsOfQuery(insert, fields).map((each, index) => ({
    ...each,
    name: insert.columns?.[index] ?? each.name,
  }));
  const implied = insert.partition.length === 0 && overwrite && given.slice(-1).some(isDt);
  const partition = implied ? [{ at, name: 'dt', value: undefined }] : insert.partition;
  const dynamic = partition.filter(({ value }) => value === undefined);
  const columns = given.slice(0, given.length - dynamic.length);
  const keys = partition.map((key) => {
    const type = dynamic.includes(key) && !isDt(key) ? given[columns.length + dynamic.indexOf(key)]?.type : undefined;
    return { at: key.at, name: isDt(key) ? 'dt' : key.name, type: type ?? STRING };
  });
  const twice = columns.find(({ name }) => keys.some((key) => sameName(key.name, name)))?.name;
  if (twice)
    throw invalid(`the query gives ${twice}. Leave it out, or select it last and write PARTITION (${twice}).`, at);
  return checked({ columns, keys }, insert);
}

export const typedColumns = (columns: ColumnDefinition[]): Column[] =>
  columns.map(({ name, type, comment }) => typedColumn(name, type, comment));

/** Describes a shape, as in `(id bigint, shop string) by (dt string)`. Shapes with one description are the same. */
export function describeShape({ columns, keys }: Shape): string {
  const list = (some: ColumnDefinition[]): string =>
    `(${some.map(({ name, type }) => `${name} ${typeName(type)}`.toLowerCase()).join(', ')})`;
  return keys.length > 0 ? `${list(columns)} by ${list(keys)}` : list(columns);
}

/**
 * Gives a table's schema. `writes` allows any partition for now, as it is known only once every statement is compiled.
 */
export function schemaOf({ id, database, creates }: Draft, shape: Shape, dayPattern: string): TableSchema {
  const comment = creates.find(({ statement }) => statement.comment !== undefined)?.statement.comment;
  const partitioning: Partitioning = {
    keys: typedColumns(shape.keys),
    writes: [{}],
    ...(shape.order && { order: shape.order, keepsBlanks: true }),
    ...(shape.keys.length === 0 && { versionPattern: dayPattern }),
  };
  return {
    name: id,
    ...(database && { database }),
    ...(comment !== undefined && { comment }),
    columns: typedColumns(shape.columns),
    partitioning,
  };
}

export function shapeOfSchema(table: TableSchema, at: ColumnDefinition['at']): Shape {
  const defined = (columns: Column[]): ColumnDefinition[] =>
    columns.map(({ name, type, comment }) => ({ at, name, type: typeFromText(type), comment }));
  return { columns: defined(table.columns), keys: defined(partitioningOf(table).keys) };
}
