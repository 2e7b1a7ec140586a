// What the reader of tables and queries asks of each kind of database.
import { DataError, messageOf } from '../../base/errors.js';
import type { SourceConfig } from '../config.js';

/** How a source or an export reaches its server. */
export interface DatabaseAccess {
  config: Pick<SourceConfig, 'password' | 'tls' | 'timeoutSeconds'>;
  /** The certificates that `tls.ca` names. */
  authorities?: string;
}

/** How a connection's errors begin: with the address, and what cannot be done to it. */
export interface Subject {
  file: string;
  cannotBe: 'read' | 'written';
}

/** A value as the server spelled it, so that nothing is rounded or moved to another zone. */
export type Raw = Buffer | string;
export type RawRow = (Raw | null)[];

export interface DatabaseField {
  name: string;
  /** Spark's type. */
  type: string;
  /** The value as the text that a column of that type takes. */
  text(value: Raw): string;
  /** The value as SQL, for the types whose order a comparison follows exactly. */
  literal?(value: Raw): string;
}

/** A result's rows, in batches. There is always at least one batch, and the last may be empty. */
export type RowBatches = AsyncIterable<{ fields: DatabaseField[]; rows: RawRow[] }>;

export interface TableOutline {
  columns: string[];
  /** The columns of the primary key. The list is empty if there is none. */
  key: string[];
  /** A key that the server added by itself, and that `SELECT *` leaves out. */
  hidden?: string;
}

/** One read-only snapshot of a database. */
export interface Snapshot {
  outline(table: string): Promise<TableOutline>;
  /** Reads a table in the order of its key. With `after`, it starts after the row whose key has these SQL literals. */
  table(table: string, outline: TableOutline, after?: string[]): RowBatches;
  query(sql: string): RowBatches;
  close(): void;
}

/** Wraps a driver's error. A lasting fault becomes a DataError for the user, and any other an Error that is retried. */
export function databaseFault(
  error: Error & { code?: string },
  { file, cannotBe }: Subject,
  isLasting: boolean,
  way = '',
): Error {
  const reason = `cannot be ${cannotBe}: ${(messageOf(error) || (error.code ?? '')).replace(/\.$/, '')}.`;
  return isLasting ? new DataError(`${reason} ${way}`.trim(), { file }) : new Error(`${file}  ${reason}`);
}

export const passwordAdvice = (variable: string): string =>
  `The password comes from "password: { env: NAME, secret: NAME }" in daybook.yaml, or else from ${variable}.`;
