import { DataError, DaybookError, messageOf } from '../base/errors.js';

/** Whether the work was too large for this process's memory or disk. */
export function isExhaustion(error: unknown): boolean {
  return /^Out of Memory Error|No space left on device|ENOSPC/i.test(messageOf(error));
}

/** Turns DuckDB's error into a DataError, which is not retried, unless it is about input, output or an interrupt. */
export function asPermanent(error: unknown, file?: string): unknown {
  const match = /^(?!IO |INTERRUPT )[\w ]+ Error: (.*)/.exec(messageOf(error));
  if (error instanceof DaybookError || !match?.[1]) return error;
  return new DataError(match[1], file === undefined ? undefined : { file });
}
