import { type Place, UsageError } from '../base/errors.js';
import type { SqlFile } from './compiled.js';

/** A character of a user's file. */
export interface Position {
  source: SqlFile;
  offset: number;
}

export const WAY_OUT = 'To run a model on Spark, set "engine: spark" for it under "models:" in daybook.yaml.';

export function placeOf({ source, offset }: Position): Place {
  const lines = source.text.slice(0, offset).split(/\r\n|\r|\n/);
  return { file: source.file, line: lines.length, column: [...(lines.at(-1) ?? '')].length + 1 };
}

/** Makes the error for SQL that Spark rejects too. Without a position, the nearest `located` call supplies one. */
export function invalid(reason: string, at?: Position): UsageError {
  return new UsageError(reason, at && placeOf(at));
}

/** Makes the error for SQL that Spark may accept, but for which DuckDB is not known to give Spark's answer. */
export function unsupported(what: string, at?: Position): UsageError {
  return invalid(`${what} is not supported on DuckDB. ${WAY_OUT}`, at);
}

/** Gives a position to the faults that `work` throws without one. */
export function located<T>(at: Position, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof RangeError && error.message.includes('call stack'))
      throw unsupported('an expression this long', at);
    throw error instanceof UsageError && !error.place ? invalid(error.reason, at) : error;
  }
}

/** Gives the result of `work`, or undefined if it throws a UsageError. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}
