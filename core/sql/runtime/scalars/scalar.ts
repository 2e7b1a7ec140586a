import type { DataType } from '../../types/data-type.js';
import type { Value } from '../values.js';

export interface ScalarContext {
  args: DataType[];
  returns: DataType;
  timezone: string;
  dataFolder?: string | undefined;
}

/** A function that DuckDB calls for each row. runtime/values.ts says how each type crosses over. */
export interface Scalar {
  /** Called once for a query, so that the function it returns can keep a cache. */
  bind(context: ScalarContext): ((...args: never[]) => Value) | Promise<(...args: never[]) => Value>;
  /** Without this, a NULL argument gives NULL and the function is not called. */
  takesNulls?: boolean;
}

/** A scalar that needs nothing but its arguments. */
export function plain(run: (...args: never[]) => Value): Scalar {
  return { bind: () => run };
}

/** Where the bytes of each row's value lie. */
export interface Spans {
  bytes: Buffer;
  startOf(row: number): number;
  lengthOf(row: number): number;
}

/** One argument, for the rows of a batch. Strings, bytes and numbers of 32 or 64 bits have `spans`. */
export interface InputColumn {
  isNull(row: number): boolean;
  /** Gives a row's value. Call it only for a row that is not NULL. */
  valueAt(row: number): Value;
  spans?: Spans;
}

/** Arithmetic that SQL is too slow or too inexact for. It takes a whole batch of rows in one loop, at DuckDB's pace. */
export interface BatchScalar {
  /** Computes the results of a batch. `numbers` are laid out as DuckDB holds the result's type. */
  batch(
    columns: InputColumn[],
    rows: number,
    context: ScalarContext,
  ): { numbers: ArrayBufferView; isNull(row: number): boolean };
}
