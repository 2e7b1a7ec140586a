// What it takes to run a compiled query in DuckDB, and to read its rows as Spark's values.
export { prepareQuery, type QueryRun } from './runtime/prepare.js';
export { readRows } from './runtime/rows.js';

/** Casts stored columns to a table's new types. Few reads need it, and it loads much of the compiler. */
export const loadRecast = (): Promise<typeof import('./recast.js')> => import('./recast.js');
