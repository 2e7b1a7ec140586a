// Compiles the query that spells an export's values, so that they read as in `daybook query` and a run needs no parser.

import { compileQuery } from '../sql/compiler.js';
import type { Column, CompiledQuery } from '../sql/schema.js';
import { displayType, isNested, quotedName, typedColumn, typeFromText } from '../sql/schema.js';
import { NUMBERED_VIEW } from './values.js';

function sparkText({ name, type: written }: Column): string {
  const type = typeFromText(written);
  if (!isNested(type)) return `CAST(${name} AS STRING)`;
  // Left to itself, to_json would cut a timestamp to milliseconds.
  const shown = typedColumn(name, displayType(type)).type;
  return `to_json(CAST(${name} AS ${shown}), map('ignoreNullFields', 'false'))`;
}

/** For the columns `c0`, `c1`, … it gives each value, and its text as `t0`, `t1`, …. A nested value's text is JSON. */
export function compileTexts(columns: Column[], timezone: string): Promise<CompiledQuery> {
  const numbered = columns.map((column, at) => ({ ...column, name: `c${at}` }));
  const items = numbered.flatMap((column, at) => [column.name, `${sparkText(column)} AS t${at}`]);
  const table = { name: NUMBERED_VIEW, columns: numbered, partitioning: { keys: [], writes: [] } };
  return compileQuery(
    { file: 'export', text: `SELECT ${items.join(', ') || 'NULL'} FROM ${quotedName(NUMBERED_VIEW)}` },
    { timezone, tables: [table], functions: { sql: [], modules: [] } },
  );
}
