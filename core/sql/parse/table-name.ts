import type { Node } from './ast.js';
import type { Cursor } from './cursor.js';

/** A table or view as a statement names it, in lower case. */
export interface TableRef extends Node {
  name: string;
  database?: string;
}

/**
 * Makes a reference from a dotted name. A catalog's name before the database's is dropped: a project has one catalog.
 */
export function refOf(parts: string[], { at }: Node): TableRef {
  return { at, name: (parts.at(-1) ?? '').toLowerCase(), database: parts.at(-2)?.toLowerCase() };
}

/** Parses a table's name. As in Hive, one pair of back quotes may hold the database too, as in `ods.orders`. */
export function parseTableRef(cursor: Cursor): TableRef {
  const at = cursor.peek();
  return refOf(
    cursor.dottedName().flatMap((part) => (part.includes('${') ? part : part.split('.'))),
    { at },
  );
}
