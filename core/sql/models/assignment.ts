// Matches a query's columns to its table's, and casts them as Spark's INSERT does.

import { sameName } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { storesAs } from '../casts/coerce.js';
import { invalid, unsupported } from '../faults.js';
import { choose, firstPresent, isPresent, nullOf, raise, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import type { ColumnDefinition } from '../parse/create-table.js';
import type { Insert } from '../parse/writes.js';
import type { Field } from '../resolve/scope.js';
import { holdsType, isFloating, isNested, isNumeric, STRING, sameType, typeName, VOID } from '../types/data-type.js';
import { widerTypeKeepingStrings } from '../types/widening.js';

/** The query's value for each of the named columns. */
export function matchColumns(insert: Insert, names: string[], fields: Field[]): Expr[] {
  const order = insert.columns ?? (insert.byName ? fields.map(({ name }) => name) : names);
  if (fields.length !== order.length) {
    const counts = `${insert.table.name} takes ${order.length} columns (${order.join(', ')}), but the query gives ${fields.length}`;
    throw invalid(`${counts}.`, insert.at);
  }
  const unknown = order.find((name) => !names.some((own) => sameName(own, name)));
  if (unknown !== undefined) throw invalid(`unknown column "${unknown}" in ${insert.table.name}.`, insert.at);
  return names.map((name) => fields[order.findIndex((each) => sameName(each, name))]?.column ?? nullOf(VOID));
}

function withinLength(value: Expr, { name, length, at }: ColumnDefinition): Expr {
  if (!length) return value;
  if (length.padded) throw unsupported('a CHAR column, which pads values and comparisons (STRING does neither),', at);
  const tooLong = raise(STRING, text(`a value is too long for ${name} VARCHAR(${length.limit})`));
  return choose(
    [[sql`length(rtrim(${value}, ' ')) > ${length.limit}`, tooLong]],
    typed(STRING, sql`${value}[:${length.limit}]`),
  );
}

/**
 * Casts a value to its column's type, as INSERT does. A number that does not fit fails the run. With `hiveCasts` it is
 * an ordinary CAST, which gives no such error.
 */
export function storeAs(value: Expr, column: ColumnDefinition, hiveCasts: boolean): Expr {
  const { name, type, at } = column;
  if (hiveCasts) return withinLength(cast(value, type), column);
  const [from, to] = [typeName(value.type), typeName(type)];
  if (!storesAs(value.type, type)) {
    throw invalid(
      `"${name}" is ${to}, and Spark does not store ${from} in it unasked. Write CAST(… AS ${to.toUpperCase()}), or for Hive's casts SET spark.sql.storeAssignmentPolicy = LEGACY.`,
      at,
    );
  }
  const common = widerTypeKeepingStrings(value.type, type);
  const narrows =
    holdsType(type, (inner) => isNumeric(inner) && !isFloating(inner)) && !(common && sameType(common, type));
  if (!narrows) return withinLength(cast(value, type), column);
  const stored = cast(value, type, false);
  const overflow = raise(type, sql`${cast(value, STRING)} || ${text(` does not fit ${name} ${to.toUpperCase()}`)}`);
  if (!isNested(type)) return firstPresent(stored, choose([[isPresent(value), overflow]]));
  const nulls = (each: Expr) => sql`len(string_split(${cast(each, STRING)}, 'null'))`;
  return choose([[sql`${nulls(stored)} > ${nulls(value)}`, overflow]], stored);
}
