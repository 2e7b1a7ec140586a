// Rows of a test as Spark SQL, so that their text is read by the same casts as any other.
import { type Place, UsageError } from '../base/errors.js';
import { sameName } from '../base/lists.js';
import { suggest } from '../base/suggest.js';
import type { Column, PartitionSpec } from '../sql/schema.js';
import { type DataType, isNested, quotedName, stringLiteral, typeFromText, typeName } from '../sql/schema.js';
import type { Row } from './test-file.js';

function member(written: object, names: string[]): (name: string) => unknown {
  const stray = Object.keys(written).find((key) => !names.some((name) => sameName(name, key)));
  if (stray !== undefined) throw new UsageError(`unknown column "${stray}".${suggest(stray, names)}`);
  return (name) => Object.entries(written).find(([key]) => sameName(key, name))?.[1];
}

function valueSql(value: unknown, type: DataType, where: string): string {
  const typeText = typeName(type, quotedName);
  const typed = (text: string): string => `CAST(${text} AS ${typeText})`;
  if (value === null || value === undefined) return typed('NULL');
  if (typeof value === 'string' && !isNested(type)) {
    const complaint = stringLiteral(`${where}: "${value}" is no ${typeName(type)}.`);
    return `coalesce(try_cast(${stringLiteral(value)} AS ${typeText}), raise_error(${complaint}))`;
  }
  if (Array.isArray(value) && type.kind === 'array') {
    return typed(`array(${value.map((item) => valueSql(item, type.element, where))})`);
  }
  if (typeof value === 'object' && !Array.isArray(value)) {
    if (type.kind === 'map') {
      const entries = Object.entries(value).map(([key, item]) => [
        valueSql(key, type.key, where),
        valueSql(item, type.value, where),
      ]);
      return typed(`map(${entries})`);
    }
    if (type.kind === 'struct') {
      const field = member(
        value,
        type.fields.map(({ name }) => name),
      );
      return typed(`struct(${type.fields.map((each) => valueSql(field(each.name), each.type, where))})`);
    }
  }
  throw new UsageError(`${JSON.stringify(value)} is no ${typeName(type)}.`);
}

/**
 * Gives a query for a test's rows. A column that a row leaves out is NULL, unless `defaults` has its name in lower
 * case.
 */
export function rowsQuery(
  rows: Row[],
  columns: Column[],
  defaults: PartitionSpec,
  placeOf: (row: number) => Place,
): string {
  const names = columns.map(({ name }) => name);
  const tuples = (rows.length > 0 ? rows : [{}]).map((row, at) => {
    const place = placeOf(at);
    try {
      const cell = member(row, names);
      const values = columns.map(({ name, type }) =>
        valueSql(
          cell(name) ?? new Map(Object.entries(defaults)).get(name.toLowerCase()),
          typeFromText(type),
          `line ${place.line}`,
        ),
      );
      return `(0, ${values})`;
    } catch (error) {
      throw error instanceof UsageError ? new UsageError(error.reason, place) : error;
    }
  });
  const list = names.map(quotedName);
  return `SELECT ${list} FROM VALUES ${tuples} AS given(\`row number\`, ${list}) LIMIT ${rows.length}`;
}
