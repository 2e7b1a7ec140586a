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
