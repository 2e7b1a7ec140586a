import type { Shape, TableRecord } from '../formats/record.js';
import type { SourceAccess } from './contract.js';
import type { SourcePlan } from './source-plan.js';

/** One pass over a source, or over as much of it as there is time for. */
export interface Reading {
  source: SourcePlan;
  access: SourceAccess;
  scratch: string;
  pauseAt: number;
  /**
   * Where to start. The reader sets it to where a later call should resume, or to undefined once it has reached the
   * end.
   */
  position?: unknown;
  /** The source's fingerprint. It is set only by a reader that went from start to end. */
  fingerprint?: string;
  warn(warning: string): void;
}

export interface Batch<Output = TableRecord[]> {
  /** What messages call the file or table that it comes from. */
  file: string;
  output: Output;
  /** A database states its columns even when it has no rows. */
  shape?: Shape;
}
