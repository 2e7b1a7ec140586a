// What the mirror asks of each kind of database.
import type { Field } from '../values.js';

export type Family =
  | 'text'
  | 'integer'
  | 'decimal'
  | 'float'
  | 'double'
  | 'boolean'
  | 'date'
  /** A time on a wall clock, without a zone. */
  | 'datetime'
  | 'instant'
  | 'binary'
  | 'json'
  /** An enum, a UUID or an IP address. It takes text, and the server refuses what is no such value. */
  | 'other'
  /**
   * A type such as MONEY, TIME or BIT, which is not known to keep a value unchanged. No column may be exported to it.
   */
  | 'unknown';

export interface RemoteColumn {
  name: string;
  /** The column's type, as the server writes it. */
  type: string;
  family: Family;
  /** The most characters of text, or bytes of binary. */
  length?: number;
  /** Whether the length of a text counts its bytes, as in MySQL's TINYTEXT. */
  inBytes?: boolean;
  /** The members of a MySQL ENUM, which would take another text as a member's number. */
  members?: string[];
  /** Whether the server fills a value up to that length, as in CHAR(n). */
  padded?: boolean;
  /** Digits after the point, of a number or of seconds. */
  scale?: number;
  nullable: boolean;
  /** Whether an INSERT may leave it out. */
  optional: boolean;
}

/** A column of the target, with what fills it. */
export interface Fitted {
  field: Field;
  column: RemoteColumn;
  /** DuckDB's SQL for the text that the server is sent: hex digits for bytes, and an instant in UTC. */
  sent: string;
  /** Whether that text may hold characters that need escaping. */
  isFreeText: boolean;
}

/** The rows in which each of these columns has exactly this value. */
export type Match = [column: RemoteColumn, value: string | null][];

/** How many rows have these values in the partition columns. */
export interface Count {
  values: (string | null)[];
  rows: number;
}

/** Reads a row of a GROUP BY, whose last column is the count. */
export const asCount = (row: (string | Buffer | null | undefined)[]): Count => ({
  values: row.slice(0, -1).map((value) => value?.toString() ?? null),
  rows: Number(row.at(-1)?.toString()),
});

/** A table on a server, through one connection. Closing it undoes all that was not committed. */
export interface RemoteTable {
  /** What the server cannot store in any column. */
  readonly lacks: 'NaN' | 'NUL';
  /** Starts the transaction, once no other export is writing the table. */
  begin(): Promise<void>;
  /** Gives the table's columns, or undefined if the table is absent. */
  columns(): Promise<RemoteColumn[] | undefined>;
  /** The type that a column is created with. */
  typeFor(field: Field, isPartitionKey: boolean): string;
  create(fields: Field[], keys: Field[]): Promise<void>;
  /** Counts the rows of each combination of values in these columns, which it compares byte for byte. */
  count(keys: RemoteColumn[]): Promise<Count[]>;
  /** Counts what a commit would leave. It may give `expected` back, where that is quicker to confirm than to count. */
  recount(keys: RemoteColumn[], expected: Count[]): Promise<Count[]>;
  remove(matches: Match[]): Promise<void>;
  /** DuckDB's SQL for a row as one line of the file that `load` takes. */
  line(columns: Fitted[]): string;
  load(columns: Fitted[], path: string): Promise<void>;
  commit(): Promise<void>;
  close(): void;
}

/**
 * DuckDB's SQL for text with a backslash before each of these characters, where `n` stands for a line feed and so on.
 */
export function escaped(text: string, escapes: [code: number, letter: string][]): string {
  const replaced = escapes.reduce(
    (sql, [code, letter]) => `replace(${sql}, chr(${code}), '\\${letter.replace("'", "''")}')`,
    String.raw`replace(${text}, '\', '\\')`,
  );
  // Few values have any of them, and one search is quicker than a pass for each.
  const wanted = escapes.map(([code]) => `\\x{${code.toString(16)}}`).join('');
  return String.raw`CASE WHEN regexp_matches(${text}, '[\\${wanted}]') THEN ${replaced} ELSE ${text} END`;
}
