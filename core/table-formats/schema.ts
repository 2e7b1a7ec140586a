// An open table's schema, and which changes of it keep the earlier snapshots.
import type { Column, TableSchema } from '../sql/schema.js';
import { allColumns, type DataType, innerTypes, keyName, partitioningOf, typeFromText } from '../sql/schema.js';
import type { Field, Schema } from './inventory.js';

const WIDENINGS = [
  ['tinyint', 'smallint', 'int', 'bigint'],
  ['float', 'double'],
];
const DECIMAL = /^decimal\((\d+),(\d+)\)$/;

/** Whether both formats' readers take a column that is stored as one type for the other, as Spark's CAST would. */
export function widensTo(stored: string, wanted: string): boolean {
  if (stored === wanted) return true;
  const [from, to] = [DECIMAL.exec(stored), DECIMAL.exec(wanted)];
  if (from && to) return from[2] === to[2] && Number(from[1]) < Number(to[1]);
  return WIDENINGS.some((types) => types.includes(stored) && types.indexOf(stored) < types.indexOf(wanted));
}

export function hasNarrowerColumn(stored: Column[], { columns }: TableSchema): boolean {
  return stored.some(({ name, type }) =>
    columns.some((column) => column.name === name && column.type !== type && widensTo(type, column.type)),
  );
}

export const keysOf = ({ fields, keys }: Schema): Field[] =>
  keys.flatMap((key) => fields.filter(({ name }) => name === key));

/**
 * Whether files that are listed under `schema` give the table's rows as it is declared now. Columns may be added,
 * dropped, moved and widened. But a column that returns is not new: Daybook reads its old values again, by its name.
 */
export function evolvesTo(schema: Schema, table: TableSchema, storedNames: string[]): boolean {
  const described = (keys: Column[]): string => JSON.stringify(keys.map(({ name, type }) => [name, type]));
  if (described(keysOf(schema)) !== described(partitioningOf(table).keys)) return false;
  return table.columns.every((column) => {
    const field = schema.fields.find(({ name }) => name === column.name);
    return field ? widensTo(field.type, column.type) : !storedNames.includes(keyName(column));
  });
}

const idsIn = (type: DataType): number => innerTypes(type).reduce((sum, inner) => sum + idsIn(inner), 1);

/** The schema that follows `earlier`, or `earlier` itself if nothing has changed. */
export function nextSchema(table: TableSchema, id: number, earlier?: Schema): Schema {
  let lastFieldId = earlier?.lastFieldId ?? 0;
  const fields = allColumns(table).map((column): Field => {
    const known = earlier?.fields.find(({ name }) => name === column.name);
    if (known) return { ...column, id: known.id };
    const field = { ...column, id: lastFieldId + 1 };
    lastFieldId += idsIn(typeFromText(column.type));
    return field;
  });
  const keys = partitioningOf(table).keys.map(({ name }) => name);
  const schema = { id, fields, keys, lastFieldId, comment: table.comment };
  return earlier && JSON.stringify({ ...schema, id: earlier.id }) === JSON.stringify(earlier) ? earlier : schema;
}
