// What the compiler takes and gives. Its output is plain JSON: it ships to Lambda, and the parser does not.
import type { UserModule } from '../user-modules.js';
import type { DataType } from './types/data-type.js';

export interface Column {
  name: string;
  /** In lower case, as Spark's DDL and Glue write it: `string`, `decimal(38,4)`, `array<bigint>`. */
  type: string;
  /** The type that holds it in DuckDB: `VARCHAR`, `DECIMAL(38,4)`, `BIGINT[]`. */
  duckdbType: string;
  comment?: string;
}

export interface TableSchema {
  /** In lower case. */
  name: string;
  comment?: string;
  /** Without `dt`, the string partition column that every table has last. */
  columns: Column[];
}

/** Days after the run's `bizdate` (0 or fewer, as a rule), or a fixed yyyymmdd. */
export type DayBound = number | string;

/** Both ends are included. A missing end is open, so `{}` is every day. */
export interface DayRange {
  from?: DayBound;
  to?: DayBound;
}

/** A table that a query reads. `days` may cover more than the query needs, never less: it keeps its own filter. */
export interface TableRead {
  table: string;
  days: DayRange[];
}

/** A TypeScript function that DuckDB must be given before a query runs. */
export interface ScriptCall {
  /** Its name in the SQL. */
  id: string;
  /** Its name in runtime/scalars, or among the exports of `module`. */
  name: string;
  args: DataType[];
  returns: DataType;
  module?: UserModule;
  /** Where the files that it reads are: a full path, or one from the root of Daybook's package. */
  dataFolder?: string;
}

export interface CompiledQuery {
  /** One DuckDB SELECT. It reads each table as a view of that name, which has the table's columns and then `dt`. */
  sql: string;
  columns: Column[];
  reads: TableRead[];
  scripts?: ScriptCall[];
  /** The Spark functions for which it calls TypeScript on every row. */
  slow?: string[];
  /** Present when the script sets a zone other than the project's. */
  timezone?: string;
}

export interface ColumnRef {
  table: string;
  column: string;
}

export interface CompiledModel extends TableSchema {
  file: string;
  /** The file as written. */
  text: string;
  /** Changes when the result may: with the SQL or a function that it calls, not with comments or spacing. */
  hash: string;
  reads: TableRead[];
  /** Whether the query gives `dt` too, as its last column: the `PARTITION (dt)` form. */
  dynamicPartition: boolean;
  /** Gives the table's columns under their names and types. Absent for a model that is marked to run on Spark. */
  duckdb?: CompiledQuery;
  /**
   * The model's own text, with `${bizdate}` left in and the user's SQL functions expanded: the SET and temporary view
   * statements, then the query under the INSERT. Absent when it calls a function that only DuckDB has.
   */
  spark?: { setup: string[]; query: string };
  /** For each column, the columns that its value is computed from. */
  lineage: Record<string, ColumnRef[]>;
}

export interface SqlFile {
  /** From the project's folder, with forward slashes. */
  file: string;
  text: string;
}

/** What a query may name. */
export interface SqlScope {
  timezone: string;
  tables: TableSchema[];
  /** The files of `udfs/`, and the folder from which the packages that functions need are found. */
  functions: { sql: SqlFile[]; modules: UserModule[]; projectDir?: string };
}

export interface CompiledModels {
  /** Each after the tables that it reads. */
  models: CompiledModel[];
  notices: string[];
}
