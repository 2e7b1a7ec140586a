// What is known of the files that hold a table's rows.

export type Storage =
  | { format: 'parquet' }
  | {
      /** Hive text in UTF-8, each line ended by LF. */
      format: 'text';
      /**
       * What separates the fields. `\N` is NULL, and a backslash escapes itself, the separator, LF (`\n`) and CR
       * (`\r`). Without a separator the one column is the whole line, and nothing is escaped.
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
