// CREATE TABLE, in the forms of Spark, Hive and MaxCompute.
import { invalid } from '../faults.js';
import { type DataType, TIMESTAMP } from '../types/data-type.js';
import type { Node } from './ast.js';
import type { Cursor } from './cursor.js';
import { spells, type Token } from './lexer.js';
import { parseTableRef, type TableRef } from './table-name.js';
import { parseType } from './types.js';

export interface ColumnDefinition extends Node {
  name: string;
  type: DataType;
  comment?: string;
  /** For CHAR(n) and VARCHAR(n). */
  length?: { limit: number; padded: boolean };
  isKey?: boolean;
}

/**
 * A column of PARTITIONED BY. Without a type it names one of the table's columns, unless it is a transform: `days(at)`.
 */
export type PartitionColumn = Node & Partial<ColumnDefinition> & { name: string; transform?: boolean };

export interface CreateTable extends Node {
  kind: 'createTable';
  table: TableRef;
  ifNotExists: boolean;
  replaces: boolean;
  temporary: boolean;
  columns: ColumnDefinition[];
  partitionedBy: PartitionColumn[];
  comment?: string;
  /** What USING or STORED AS names, in lower case. */
  format?: string;
  serde?: string;
  delimited?: boolean;
  /** ROW FORMAT's separators under Hive's keys for them, and all options and properties. The keys are in lower case. */
  properties: Record<string, string>;
  primaryKey?: Token;
  location?: string;
  lifecycle?: number;
  like?: TableRef;
  query?: Token[];
}

const SEPARATORS = {
  'FIELDS TERMINATED BY': 'field.delim',
  'ESCAPED BY': 'escape.delim',
  'COLLECTION ITEMS TERMINATED BY': 'collection.delim',
  'MAP KEYS TERMINATED BY': 'mapkey.delim',
  'LINES TERMINATED BY': 'line.delim',
  'NULL DEFINED AS': 'serialization.null.format',
} as const;
const SEPARATOR_PHRASES = Object.keys(SEPARATORS) as (keyof typeof SEPARATORS)[];

const CONSTRAINT_STATES = ['NOT ENFORCED', 'DISABLE', 'NOVALIDATE', 'RELY', 'NORELY'];

function columnDefinition(cursor: Cursor): ColumnDefinition {
  const at = cursor.peek();
  const name = cursor.name();
  const limited = cursor.sees('CHAR', 'CHARACTER', 'VARCHAR');
  const length = limited ? { limit: Number(cursor.peek(2).raw), padded: !cursor.sees('VARCHAR') } : undefined;
  // MaxCompute's DATETIME is a timestamp with fewer digits.
  const column: ColumnDefinition = {
    at,
    name,
    type: cursor.accept('DATETIME') ? TIMESTAMP : parseType(cursor),
    length,
  };
  for (;;) {
    if (cursor.accept('NOT NULL', 'NULL', 'DEFAULT NULL', ...CONSTRAINT_STATES)) continue;
    if (cursor.accept('PRIMARY KEY')) {
      column.isKey = true;
      continue;
    }
    if (cursor.sees('DEFAULT', 'GENERATED'))
      throw invalid("a column's default is not filled in. Give the value in each INSERT.", cursor.peek());
    if (!cursor.accept('COMMENT')) return column;
    column.comment = cursor.string();
  }
}

function partitionColumn(cursor: Cursor): PartitionColumn {
  const at = cursor.peek();
  if ([',', ')'].some((mark) => spells(cursor.peek(1), mark))) return { at, name: cursor.name() };
  if (!spells(cursor.peek(1), '(')) return columnDefinition(cursor);
  cursor.index += cursor.pastGroup(1);
  return { at, name: at.raw, transform: true };
}

function properties(cursor: Cursor): Record<string, string> {
  const text = (): string => (cursor.peek().kind === 'string' ? cursor.next().value : cursor.dottedName().join('.'));
  return Object.fromEntries(
    cursor.tuple(() => {
      const key = text();
      cursor.accept('=');
      const value = cursor.next();
      return [key.toLowerCase(), value.kind === 'word' ? value.raw : value.value];
    }),
  );
}

/** Reads one clause of CREATE TABLE. An unknown one is skipped, as it only says how files are laid out. */
function readClause(cursor: Cursor, node: CreateTable): void {
  const separator = cursor.accept(...SEPARATOR_PHRASES);
  if (separator) node.properties[SEPARATORS[separator]] = cursor.string();
  else if (cursor.accept('PARTITIONED BY')) node.partitionedBy = cursor.tuple(() => partitionColumn(cursor));
  else if (cursor.accept('COMMENT')) node.comment = cursor.string();
  else if (cursor.accept('LOCATION')) node.location = cursor.string();
  else if (cursor.accept('LIFECYCLE')) node.lifecycle = cursor.integer();
  else if (cursor.accept('LIKE')) node.like = parseTableRef(cursor);
  else if (cursor.accept('ROW FORMAT DELIMITED')) node.delimited = true;
  else if (cursor.accept('ROW FORMAT SERDE')) node.serde = cursor.string();
  else if (cursor.accept('STORED AS INPUTFORMAT', 'STORED BY')) {
    const handler = cursor.next().value.toLowerCase();
    node.format = /parquet|orc|avro|iceberg|paimon|hudi|sequencefile/.exec(handler)?.[0] ?? 'textfile';
  } else if (cursor.accept('USING', 'STORED AS')) node.format = cursor.dottedName().at(-1)?.toLowerCase();
  else if (cursor.accept('TBLPROPERTIES', 'OPTIONS', 'WITH SERDEPROPERTIES'))
    Object.assign(node.properties, properties(cursor));
  else if (cursor.sees('INSERT', 'ALTER', 'CREATE', 'DROP', 'DELETE', 'UPDATE', 'MERGE', 'TRUNCATE', 'LOAD'))
    throw cursor.unexpected('";"');
  else cursor.index += cursor.sees('(') ? cursor.pastGroup() : 1;
}

/** Parses CREATE TABLE, from just after the word TABLE. */
export function parseCreateTable(cursor: Cursor, how: Pick<CreateTable, 'replaces' | 'temporary'>): CreateTable {
  const ifNotExists = cursor.accept('IF NOT EXISTS') !== undefined;
  const table = parseTableRef(cursor);
  const empty = { columns: [], partitionedBy: [], properties: {} };
  const node: CreateTable = { kind: 'createTable', at: table.at, table, ifNotExists, ...how, ...empty };
  const seesQuery = (): boolean =>
    cursor.sees('SELECT', '( SELECT', 'WITH', '( WITH') && !cursor.sees('WITH SERDEPROPERTIES');
  if (cursor.sees('(') && !seesQuery()) {
    cursor.tuple(() => {
      if (cursor.sees('CONSTRAINT') && spells(cursor.peek(2), 'PRIMARY')) cursor.index += 2;
      if (!cursor.sees('PRIMARY KEY')) return node.columns.push(columnDefinition(cursor));
      node.primaryKey = cursor.peek();
      cursor.index += cursor.pastGroup(2);
      while (cursor.accept(...CONSTRAINT_STATES));
      return undefined;
    });
    node.primaryKey ??= node.columns.find(({ isKey }) => isKey)?.at;
  }
  while (!cursor.done) {
    if (cursor.accept('AS') || seesQuery()) return { ...node, query: cursor.tokens.slice(cursor.index) };
    readClause(cursor, node);
  }
  return node;
}
