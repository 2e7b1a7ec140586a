import type { Column } from '../sql/compiled.js';

/** What a source's CREATE TABLE says of it, as for one of Hive's external tables. */
export interface SourceDeclaration {
  /** Without the partition columns. */
  columns: Column[];
  /** The column that holds the day. */
  partitionColumn?: string;
  comment?: string;
  /** In lower case, from STORED AS or USING: textfile, parquet, orc, json, csv and so on. */
  storedAs?: string;
  /** The class that ROW FORMAT SERDE names. */
  serde?: string;
  /** Whether it has ROW FORMAT DELIMITED. */
  delimited?: boolean;
  /**
   * With keys in lower case: field.delim, collection.delim, mapkey.delim, escape.delim, line.delim and
   * serialization.null.format from ROW FORMAT, and all of SERDEPROPERTIES, OPTIONS and TBLPROPERTIES.
   */
  properties: Record<string, string>;
}
