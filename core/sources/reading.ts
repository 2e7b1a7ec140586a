import type { Shape, TableRecord } from '../formats/record.js';
import type { SourceAccess } from './contract.js';
import type { SourcePlan } from './source-plan.js';

/** One pass over a source, or over as much of it as there is time for. */
export interface Reading {
  source: SourcePlan;
  access: SourceAccess;
  scratch: string;
  pauseAt: number;
  /** Where to start. The reader leaves here where to go on, or nothing once it has reached the end. */
  position?: unknown;
  /** Set by a reader that went from start to end. */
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
