// Statements keep their queries as tokens: a model that runs on Spark may hold syntax that is unknown here.
import { invalid } from '../faults.js';
import type { DataType } from '../types/data-type.js';
import type { Node, Query } from './ast.js';
import { Cursor } from './cursor.js';
import { spells, type Token } from './lexer.js';
import { QueryParser } from './query-parser.js';
import { settingOf } from './script.js';
import { parseType } from './types.js';

export interface ColumnDefinition extends Node {
  name: string;
  type: DataType;
  comment?: string;
  /** For CHAR(n) and VARCHAR(n). */
  length?: { limit: number; padded: boolean };
}

export interface CreateTable extends Node {
  kind: 'createTable';
  table: string;
  columns: ColumnDefinition[];
  partitionedBy: (Node & { name: string; type?: DataType })[];
  comment?: string;
  /** What USING, STORED AS or the `format` property names. */
  format?: string;
  location?: string;
  query?: Token[];
}

export interface Insert extends Node {
  kind: 'insert';
  table: string;
  overwrite: boolean;
  partition: (Node & { name: string; value?: string })[];
  columns?: string[];
  byName: boolean;
  query: Token[];
}

export interface CreateView extends Node {
  kind: 'view';
  name: string;
  columns?: string[];
  query: Token[];
}

export type Statement =
  | CreateTable
  | Insert
  | CreateView
  | (Node & { kind: 'set'; key: string; value: string })
  | (Node & { kind: 'query'; query: Token[] })
  /** Housekeeping of Spark's session or catalog, for which there is no need here. */
  | (Node & { kind: 'session' | 'catalog' });

const SESSION_UPKEEP = ['USE', 'REFRESH', 'UNCACHE', 'DROP VIEW'];
const CATALOG_UPKEEP = ['MSCK', 'REPAIR', 'ANALYZE', 'DROP TABLE', 'CREATE DATABASE', 'CREATE SCHEMA'];

const rest = (cursor: Cursor): Token[] => cursor.tokens.slice(cursor.index);

/** The database is dropped from a name: a project has one. */
const tableName = (cursor: Cursor): string => (cursor.dottedName().at(-1) ?? '').toLowerCase();

const comment = (cursor: Cursor): string | undefined => cursor.accept('COMMENT') && cursor.string();

function parseColumnDefinition(cursor: Cursor): ColumnDefinition {
  const at = cursor.peek();
  const name = cursor.name();
  const limited = cursor.sees('CHAR', 'CHARACTER', 'VARCHAR');
  const length = limited ? { limit: Number(cursor.peek(2).raw), padded: !cursor.sees('VARCHAR') } : undefined;
  const type = parseType(cursor);
  cursor.accept('NOT NULL');
  return { at, name, type, length, comment: comment(cursor) };
}

function tableProperties(cursor: Cursor): Map<string, string> {
  const text = (): string => (cursor.peek().kind === 'string' ? cursor.next().value : cursor.dottedName().join('.'));
  return new Map(
    cursor.tuple(() => {
      const key = text();
      cursor.accept('=');
      return [key.toLowerCase(), cursor.next().value];
    }),
  );
}

function createTable(cursor: Cursor): CreateTable {
  cursor.accept('IF NOT EXISTS');
  const at = cursor.peek();
  const table = tableName(cursor);
  const columns = cursor.sees('(') ? cursor.tuple(() => parseColumnDefinition(cursor)) : [];
  const node: CreateTable = { kind: 'createTable', at, table, columns, partitionedBy: [] };
  while (!cursor.done) {
    if (cursor.accept('PARTITIONED BY')) {
      node.partitionedBy = cursor.tuple(() =>
        [',', ')'].some((mark) => spells(cursor.peek(1), mark))
          ? { at: cursor.peek(), name: cursor.name() }
          : parseColumnDefinition(cursor),
      );
    } else if (cursor.sees('COMMENT')) node.comment = comment(cursor);
    else if (cursor.accept('LOCATION')) node.location = cursor.string();
    else if (cursor.accept('USING', 'STORED AS')) node.format = cursor.name().toLowerCase();
    else if (cursor.accept('TBLPROPERTIES')) node.format = tableProperties(cursor).get('format') ?? node.format;
    else if (cursor.sees('LIKE')) throw invalid('list the columns: CREATE TABLE … LIKE is not read.', cursor.peek());
    else if (cursor.accept('AS') || cursor.sees('SELECT')) {
      if (cursor.peek().kind !== 'string') return { ...node, query: rest(cursor) };
    } else if (cursor.sees('INSERT', 'ALTER', 'CREATE')) throw cursor.unexpected('";"');
    // The other clauses say how files are laid out, which is not the model's to choose.
    else cursor.index += cursor.sees('(') ? cursor.pastGroup() : 1;
  }
  return node;
}

function createView(cursor: Cursor): CreateView {
  cursor.accept('IF NOT EXISTS');
  const at = cursor.peek();
  const name = cursor.name().toLowerCase();
  const listed = cursor.sees('(') && !cursor.sees('( SELECT', '( WITH');
  const columns = listed ? cursor.tuple(() => [cursor.name(), comment(cursor)][0] ?? '') : undefined;
  comment(cursor);
  cursor.accept('AS');
  return { kind: 'view', at, name, columns, query: rest(cursor) };
}

/** `before` is a WITH or FROM clause that stood before INSERT, and belongs to its query. */
function insert(cursor: Cursor, before: Token[]): Insert {
  const overwrite = cursor.expect('INSERT OVERWRITE', 'INSERT INTO') === 'INSERT OVERWRITE';
  if (cursor.sees('DIRECTORY', 'LOCAL DIRECTORY'))
    throw invalid('a model writes a table, not a folder.', cursor.peek());
  cursor.accept('TABLE');
  const at = cursor.peek();
  const table = tableName(cursor);
  const partition = cursor.accept('PARTITION')
    ? cursor.tuple(() => ({ at: cursor.peek(), name: cursor.name(), value: cursor.accept('=') && cursor.next().value }))
    : [];
  const listed = cursor.sees('(') && !cursor.sees('( SELECT', '( WITH', '( (', '( VALUES', '( FROM');
  const columns = listed ? cursor.tuple(() => cursor.name()) : undefined;
  const byName = cursor.accept('BY NAME') !== undefined;
  const query = rest(cursor).map((token, index) => (index === 0 ? { ...token, lead: token.lead || ' ' } : token));
  const second = query.find((_, index) => startsInsert(query, index));
  if (second) throw invalid('a model has one INSERT. Give each table a file of its own.', second);
  // Spark's grammar has no WITH straight after another, so a second one continues the first.
  const [first] = query;
  if (first && spells(before[0], 'WITH') && spells(first, 'WITH')) {
    query[0] = { ...first, kind: 'symbol', raw: ',', value: ',' };
  }
  return { kind: 'insert', at, table, overwrite, partition, columns, byName, query: [...before, ...query] };
}

function startsInsert(tokens: Token[], at: number): boolean {
  return spells(tokens[at], 'INSERT') && (spells(tokens[at + 1], 'OVERWRITE') || spells(tokens[at + 1], 'INTO'));
}

export function parseStatement(tokens: Token[]): Statement {
  const cursor = new Cursor(tokens);
  const at = cursor.peek();
  const setting = settingOf(tokens);
  if (setting) return { kind: 'set', at, ...setting };
  if (cursor.sees(...SESSION_UPKEEP)) return { kind: 'session', at };
  if (cursor.sees(...CATALOG_UPKEEP)) return { kind: 'catalog', at };
  if (cursor.accept('ALTER TABLE')) {
    tableName(cursor);
    cursor.expect(
      'ADD IF NOT EXISTS PARTITION',
      'ADD PARTITION',
      'DROP IF EXISTS PARTITION',
      'RECOVER PARTITIONS',
      'SET TBLPROPERTIES',
    );
    return { kind: 'catalog', at };
  }
  if (cursor.accept('CACHE TABLE', 'CACHE LAZY TABLE')) {
    return tokens.some((token) => spells(token, 'SELECT')) ? createView(cursor) : { kind: 'session', at };
  }
  if (cursor.accept('CREATE')) {
    cursor.accept('OR REPLACE');
    const what = cursor.expect('TABLE', 'EXTERNAL TABLE', 'TEMPORARY VIEW', 'TEMP VIEW');
    return what.endsWith('VIEW') ? createView(cursor) : createTable(cursor);
  }
  const insertAt = tokens.findIndex((_, index) => startsInsert(tokens, index));
  if (insertAt >= 0) {
    cursor.index = insertAt;
    return insert(cursor, tokens.slice(0, insertAt));
  }
  if (cursor.sees('SELECT', 'WITH', 'VALUES', 'TABLE', 'FROM', '(')) return { kind: 'query', at, query: tokens };
  throw cursor.unexpected('a query, SET, CREATE TABLE, CREATE TEMPORARY VIEW or INSERT OVERWRITE');
}

export function parseQuery(tokens: Token[]): Query {
  const cursor = new Cursor(tokens);
  const query = new QueryParser(cursor).query();
  cursor.expectEnd();
  return query;
}
