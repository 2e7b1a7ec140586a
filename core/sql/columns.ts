import type { Column } from './compiled.js';
import { typeFromText } from './parse/types.js';
import { quotedName } from './spark-quote.js';
import { type DataType, duckdbType, typeName } from './types/data-type.js';

function quoteIfNeeded(name: string): string {
  return /^[a-z_]\w*$/i.test(name) ? name : quotedName(name);
}

export function typedColumn(name: string, type: DataType, comment?: string): Column {
  const column = { name, type: typeName(type, quoteIfNeeded), duckdbType: duckdbType(type) };
  return comment === undefined ? column : { ...column, comment };
}

/** A column whose type is written as in Spark's DDL. Throws a UsageError if it is not one. */
export function columnOf(name: string, sparkType: string, comment?: string): Column {
  return typedColumn(name, typeFromText(sparkType), comment);
}
