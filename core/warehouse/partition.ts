import type { Column } from '../sql/compiled.js';

export type Storage =
  | { format: 'parquet' }
  | {
      /** Hive text in UTF-8, each line ended by LF. */
      format: 'text';
      /**
       * Between fields. `\N` is NULL, and a backslash escapes itself, the separator, LF (`\n`) and CR (`\r`).
       * Without a separator the one column is the whole line, and nothing is escaped.
       */
      separator?: string;
      /** Where the published day also lies as one file, with `${bizdate}` in it. */
      fixedKey: string;
    };

export interface DataFile {
  key: string;
  bytes: number;
}

/** Records that a sync could not read. */
export interface Malformed {
  count: number;
  /** Whether they are in the table too. */
  kept: boolean;
  firstLine?: number;
  /** JSON Lines files that hold each record with its line number and reason. */
  files: DataFile[];
}

export interface CheckResult {
  name: string;
  blocking: boolean;
  passed: boolean;
  /** What was wrong, with some offending rows. */
  detail?: string;
}

/** The rows of one day of one table, as files that never change. */
export interface PartitionData {
  table: string;
  day: string;
  storage: Storage;
  /** As they were when it was written. A column added since reads as NULL. */
  columns: Column[];
  files: DataFile[];
  rows: number;
}

export interface Partition extends PartitionData {
  /** Unique, and the last part of the prefix that holds the files. */
  version: string;
  bytes: number;
  publishedAt: string;
  engine: 'sync' | 'duckdb' | 'spark';
  /** The hash of the model's SQL, or of the source's settings. */
  hash: string;
  /** For each table read, a digest of the versions of its days. */
  inputs: Record<string, string>;
  checks: CheckResult[];
  malformed?: Malformed;
  /** How the source looked when it was read. */
  fingerprint?: string;
  /** Equal for equal rows, where the sync can tell. */
  contentHash?: string;
}
