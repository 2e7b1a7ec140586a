// What the compiler takes and gives. Its output is plain JSON: it ships to Lambda, and the parser does not.
import type { Place } from '../base/errors.js';
import type { UserModule } from '../base/user-modules.js';
import type { Variables } from '../base/variables.js';
import type { Token } from './parse/lexer.js';
import type { DataType } from './types/data-type.js';

export interface Column {
  name: string;
  /** In lower case, as Spark's DDL and Glue write it: `string`, `decimal(38,4)`, `array<bigint>`. */
  type: string;
  /** The type that holds it in DuckDB: `VARCHAR`, `DECIMAL(38,4)`, `BIGINT[]`. */
  duckdbType: string;
  comment?: string;
}

/** The values of some or all partition columns, as text, by their names in lower case. Compiled ones hold placeholders. */
export type PartitionSpec = Record<string, string | null>;

export interface Partitioning {
  /** None for a table without partitions. */
  keys: Column[];
  /** Present if a day's run puts rows only where this key is the run's day, which it spells as this placeholder. */
  day?: { column: string; spelling: string };
  /** A day's run changes only partitions that agree with one of these. `{}` stands for any. */
  writes: PartitionSpec[];
  /** Its scripts only overwrite `dt`, with values from a query. Whether it is daily shows in what it has stored. */
  mayBeDaily?: boolean;
  /** Whether a day may add rows to a partition that an earlier day wrote. */
  appends?: boolean;
  /** The names of all columns, where the keys are not the last: Iceberg keeps the declared order. */
  order?: string[];
  /** Hive reads an empty partition value back as NULL, and Iceberg does not. */
  keepsBlanks?: boolean;
  /** For a table without partitions: how `dt` is spelled in a query that asks for each day's version. */
  versionPattern?: string;
}

export type TableFormat = 'iceberg' | 'paimon';

export interface TableSchema {
  /** In lower case. It is `database.table` only where two databases have a table of that name. */
  name: string;
  database?: string;
  /** The name that it has when another table of its name comes or goes, unless a table has that name now. */
  otherName?: string;
  comment?: string;
  /** Without the partition columns. */
  columns: Column[];
  /** By default the string `dt`, which holds the run's day as yyyymmdd. */
  partitioning?: Partitioning;
  /** The open format whose metadata follows its pointers. */
  format?: TableFormat;
}

/** A condition on a partition column. */
export interface Comparison {
  op: '=' | '!=' | '<' | '<=' | '>' | '>=';
  /** It may hold placeholders. */
  value: string;
  /** What the two sides are compared as. */
  as: 'text' | 'number' | 'date';
  /** Only this many characters from the start of the column's value count. */
  length?: number;
}

/** A value passes if it meets all the comparisons of one of the lists. NULL never does. */
export type Limit = Comparison[][];

/** By partition column, in lower case. `{}` lets every partition through. */
export type PartitionFilter = Record<string, Limit>;

/** A table that a query reads. */
export interface TableRead {
  table: string;
  /** A partition is read if it passes one of them. That may be more than is needed, as the query keeps its own filter. */
  filters: PartitionFilter[];
  /** The columns that the query uses, in lower case. */
  columns: string[];
  /** Each day's version of a table without partitions, with that day as `dt`. */
  byDay?: boolean;
  /** The table as the days before left it, without what the run's own day has published. */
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
  /** The statements whose changes lie over what is stored, in their order. */
  after: number[];
  /** Nothing that is stored shows: the table is scratch, or the first of those statements empties it. */
  fresh?: boolean;
}

/** What the column after a rewrite's values says of each row. */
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
    /** Absent for a model that is marked to run on Spark. */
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
  /** Changes when the result may: with the SQL or a function that it calls, not with comments or spacing. */
  hash: string;
  /** The same for what format 1 did not record: the partitioning, the types that it reads, and what it drops. */
  basis: string;
  /** What its statements read of stored tables. */
  reads: TableRead[];
  /** In their order. Those of other tables make scratch, or a state that a table has midway, and are not published. */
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
  /** From the project's folder, with forward slashes. */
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
