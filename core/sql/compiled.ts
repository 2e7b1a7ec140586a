// What the compiler takes and gives. Its output is plain JSON: it ships to Lambda, and the parser does not.
import type { Place } from '../base/errors.js';
import type { UserModule } from '../base/user-modules.js';
import type { Variables } from '../base/variables.js';
import type { Token } from './parse/lexer.js';
import type { DataType } from './types/data-type.js';

export interface Column {
  name: string;
  /** Spark's type in lower case, as its DDL and Glue write it: `string`, `decimal(38,4)`, `array<bigint>`. */
  type: string;
  /** The type that holds it in DuckDB: `VARCHAR`, `DECIMAL(38,4)`, `BIGINT[]`. */
  duckdbType: string;
  comment?: string;
}

/**
 * The values of some or all partition columns, as text, by their names in lower case. Compiled ones hold placeholders.
 */
export type PartitionSpec = Record<string, string | null>;

export interface Partitioning {
  /** The partition columns. The list is empty for a table without partitions. */
  keys: Column[];
  /**
   * Present for a daily table, whose runs write only their own day: the column that holds the day, and its placeholder.
   */
  day?: { column: string; spelling: string };
  /** A day's run changes only partitions that agree with one of these. `{}` stands for any. */
  writes: PartitionSpec[];
  /**
   * Whether its scripts only overwrite `dt`, with values from a query. What it has stored then shows if it is daily.
   */
  mayBeDaily?: boolean;
  /** Whether a day may add rows to a partition that an earlier day wrote. */
  appends?: boolean;
  /** The names of all columns, where the keys are not the last: Iceberg keeps the declared order. */
  order?: string[];
  /** Whether an empty partition value stays empty, as in Iceberg. Hive reads it back as NULL. */
  keepsBlanks?: boolean;
  /** For a table without partitions: how `dt` is spelled in a query that asks for each day's version. */
  versionPattern?: string;
}

export type TableFormat = 'iceberg' | 'paimon';

export interface TableSchema {
  /** The table's name in lower case. It is `database.table` only where two databases have a table of that name. */
  name: string;
  database?: string;
  /**
   * The name that it would have if a table of the same name in another database were added or removed: `sales` or
   * `dwd.sales`. It is absent if some table has that name now.
   */
  otherName?: string;
  comment?: string;
  /** The columns, without the partition columns. */
  columns: Column[];
  /** How it is partitioned. By default by the string `dt`, which holds the run's day as yyyymmdd. */
  partitioning?: Partitioning;
  /** The open format whose metadata follows its pointers. */
  format?: TableFormat;
}

/** A condition on a partition column. */
export interface Comparison {
  op: '=' | '!=' | '<' | '<=' | '>' | '>=';
  /** The value to compare with. It may hold placeholders such as `${bizdate}`. */
  value: string;
  /** What the two sides are compared as. */
  as: 'text' | 'number' | 'date';
  /** Only this many characters from the start of the column's value count. */
  length?: number;
}

/**
 * A condition on one column, as an OR of ANDs: a value passes if it meets all the comparisons of one of the lists. NULL
 * never does.
 */
export type Limit = Comparison[][];

/** A limit for each partition column, by its name in lower case. `{}` lets every partition through. */
export type PartitionFilter = Record<string, Limit>;

/** A table that a query reads. */
export interface TableRead {
  table: string;
  /**
   * A partition is read if it passes one of these. They may let extra ones through, as the query keeps its own filter.
   */
  filters: PartitionFilter[];
  /** The columns that the query uses, in lower case. */
  columns: string[];
  /** Whether it reads each day's version of a table without partitions, with that day as `dt`. */
  byDay?: boolean;
  /** Whether it reads the table as the days before left it, without what the run's own day has published. */
  before?: boolean;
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
  /** One DuckDB SELECT. It reads each table as a view of the table's name, which has its partition columns too. */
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

export interface StatementRead extends TableRead {
  /** The ids of the earlier statements whose changes the read sees on top of the stored rows, in their order. */
  after: number[];
  /** Whether the read sees no stored rows: the table is scratch, or the first of those statements empties it. */
  fresh?: boolean;
}

/** What becomes of a row in a DELETE, UPDATE or MERGE. Its query gives this in the column after the values. */
export const ROW_ACTION = { keep: 0, update: 1, delete: 2, insert: 3 } as const;

/** One statement's change of one table: first its `drops`, then the rows of its query, if it has one. */
export interface CompiledStatement {
  /** Unique in the project. */
  id: number;
  table: string;
  place: Place;
  drops: PartitionFilter[];
  reads: StatementRead[];
  /** It runs only on the table's first day, as CREATE TABLE IF NOT EXISTS … AS does. */
  once?: boolean;
  write?: {
    /**
     * `overwrite` replaces the partitions that get rows, and `append` adds to them. `rewrite` is DELETE, UPDATE or
     * MERGE: its query goes on with a ROW_ACTION, a number for the stored row, and that row's keys.
     */
    mode: 'overwrite' | 'append' | 'rewrite';
    /** The keys that PARTITION gives. The query gives the table's columns, and then the other keys. */
    partition: PartitionSpec;
    /** Whether the rows are cast as Hive does it, which is Spark's LEGACY policy. */
    hiveCasts?: boolean;
    /** The query for DuckDB. It is absent for a model that is marked to run on Spark. */
    duckdb?: CompiledQuery;
    /**
     * The user's own text, with placeholders left in and SQL functions expanded: the SET and view statements, then the
     * query. Absent when it calls a function that only DuckDB has.
     */
    spark?: { setup: string[]; query: string };
  };
}

/** All that a day's run does for one table. */
export interface CompiledModel extends TableSchema {
  /** The first file that writes it. */
  file: string;
  /** The files that write it, as written. */
  text: string;
  /** A hash of the SQL and the functions that it calls. Comments and spacing do not change it. */
  hash: string;
  /** A second hash, of what format 1 did not record: the partitioning, the types that it reads, and what it drops. */
  basis: string;
  /** What its statements read of stored tables. */
  reads: TableRead[];
  /**
   * The statements to run, in order. Those of other tables make scratch or a table's midway state, and are not
   * published.
   */
  statements: CompiledStatement[];
  /** The statements whose changes make up the day. */
  result: number[];
  scratch: TableSchema[];
  /** Its script drops it, which is ignored on a day that writes no other partition than its own. */
  emptiesUnlessOwnDay?: boolean;
  /** For each column, the columns that its value is computed from. */
  lineage: Record<string, ColumnRef[]>;
}

export interface SqlFile {
  /** The path from the project's folder, with forward slashes. */
  file: string;
  text: string;
}

export interface ViewDefinition {
  name: string;
  database?: string;
  columns?: string[];
  query: Token[];
  /** The database that was in use where it was made. */
  using?: string;
}

/** What a query may name. */
export interface SqlScope {
  timezone: string;
  tables: TableSchema[];
  /** The files of `udfs/`, and the folder from which the packages that functions need are found. */
  functions: { sql: SqlFile[]; modules: UserModule[]; projectDir?: string };
  variables?: Variables;
  views?: ViewDefinition[];
}
