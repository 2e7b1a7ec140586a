import type { CompiledQuery } from '../sql/schema.js';

export type Check = { name: string; blocking: boolean } & (
  | { kind: 'has rows' }
  /** The row count lies between `min` and `max` times the mean of the seven days before. */
  | { kind: 'row count'; min: number; max: number }
  /** The query finds no offending rows. With `ofDay` it is given only the day's partition of a daily table. */
  | { kind: 'query'; query: CompiledQuery; ofDay: boolean }
);
