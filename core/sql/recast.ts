// Reads stored columns under new types. It brings the compiler's casts with it, so it is loaded only when needed.

import { zip } from '../base/lists.js';
import { cast } from './casts/cast.js';
import type { Column, CompiledQuery, TableSchema } from './compiled.js';
import { attempt } from './faults.js';
import { finishQuery } from './finish-query.js';
import { raise, text } from './ir/build.js';
import { Names } from './ir/plan.js';
import { typeFromText } from './parse/types.js';

/** A query that casts each column of the table `stored` to the type of its partner in `wanted`, as CAST does. */
export function recastQuery(stored: TableSchema, wanted: Column[], owner: string, timezone: string): CompiledQuery {
  const names = new Names();
  const columns = stored.columns.map(({ name, type }) => ({ name, column: names.column(name, typeFromText(type)) }));
  const values = zip(columns, zip(stored.columns, wanted)).map(([{ column }, [from, to]]) => {
    const type = typeFromText(to.type);
    // This fails only a query that uses the column.
    const fault = `${owner}.${to.name} is stored as ${from.type} on some days, which cannot be cast to ${to.type}. Build those days again.`;
    return attempt(() => cast(column, type)) ?? raise(type, text(fault));
  });
  const plan = { kind: 'scan', table: stored.name, columns } as const;
  return finishQuery({ plan, names, timezone, tableNamed: () => stored }, values, wanted, timezone);
}
