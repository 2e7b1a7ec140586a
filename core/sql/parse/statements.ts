// Statements keep their queries as tokens: a model that runs on Spark may hold syntax that is unknown here.
import { invalid } from '../faults.js';
import type { Node, Query } from './ast.js';
import { type CreateTable, parseCreateTable } from './create-table.js';
import { Cursor } from './cursor.js';
import { spells, type Token } from './lexer.js';
import { QueryParser } from './query-parser.js';
import { settingOf } from './script.js';
import { parseTableRef, type TableRef } from './table-name.js';
import { type DropPartitions, type Insert, parsePartition, parseWrites, type RowChange } from './writes.js';

export interface CreateView extends Node {
  kind: 'view';
  table: TableRef;
  temporary: boolean;
  columns?: string[];
  query: Token[];
}

export interface Setting extends Node {
  kind: 'set';
  key: string;
  value: string;
}

export type Statement =
  | CreateTable
  | CreateView
  | Insert
  | RowChange
  | DropPartitions
  | Setting
  | (Node & { kind: 'dropTable'; table: TableRef })
  | (Node & { kind: 'dropView'; table: TableRef })
  /** ADD PARTITION … LOCATION. */
  | (Node & { kind: 'addFiles'; table: TableRef })
  | (Node & { kind: 'use'; database: string })
  | (Node & { kind: 'query'; query: Token[] })
  /** Housekeeping of Spark's session or catalog. It changes no rows, and there is no need for it here. */
  | (Node & { kind: 'session' | 'catalog' });

const SESSION_UPKEEP = ['SET', 'REFRESH', 'UNCACHE', 'CLEAR CACHE', 'ADD JAR', 'ADD FILE', 'ADD ARCHIVE'];
const CATALOG_UPKEEP = [
  ...['MSCK', 'REPAIR', 'ANALYZE', 'SHOW', 'DESC', 'DESCRIBE', 'EXPLAIN', 'COMMENT ON', 'GRANT', 'REVOKE'],
  ...['OPTIMIZE', 'VACUUM', 'DROP FUNCTION', 'DROP TEMPORARY FUNCTION'],
  ...['DATABASE', 'SCHEMA', 'NAMESPACE'].flatMap((word) => [`CREATE ${word}`, `ALTER ${word}`]),
];
const TABLE_UPKEEP = [
  ...['RECOVER PARTITIONS', 'SET TBLPROPERTIES', 'UNSET TBLPROPERTIES', 'SET COMMENT', 'SET LIFECYCLE'],
  ...['SET FILEFORMAT', 'CONCATENATE', 'COMPACT', 'MERGE SMALLFILES', 'TOUCH', 'WRITE'],
];

const REFUSED: [phrases: string[], reason: string][] = [
  [
    ['LOAD DATA'],
    'LOAD DATA is not carried out. Remove it, and give the files as a source of that table in daybook.yaml.',
  ],
  [
    ['DROP DATABASE', 'DROP SCHEMA'],
    'DROP DATABASE is not carried out. Remove it, or drop each table before its CREATE TABLE.',
  ],
  [['ALTER VIEW'], 'ALTER VIEW is not carried out. Change the CREATE VIEW.'],
  [['RESET'], 'RESET is not carried out. SET the value that you want.'],
  [
    [
      'CREATE FUNCTION',
      'CREATE TEMPORARY FUNCTION',
      'CREATE OR REPLACE FUNCTION',
      'CREATE OR REPLACE TEMPORARY FUNCTION',
    ],
    'a script cannot make a function. Write it in SQL or TypeScript, in a file of udfs/.',
  ],
];

function createView(cursor: Cursor, temporary: boolean): CreateView {
  cursor.accept('IF NOT EXISTS');
  const table = parseTableRef(cursor);
  const comment = (): string | undefined => cursor.accept('COMMENT') && cursor.string();
  const listed = cursor.sees('(') && !cursor.sees('( SELECT', '( WITH');
  const columns = listed ? cursor.tuple(() => [cursor.name(), comment()][0] ?? '') : undefined;
  comment();
  if (cursor.accept('TBLPROPERTIES', 'OPTIONS')) cursor.index += cursor.pastGroup();
  cursor.accept('AS');
  return { kind: 'view', at: table.at, table, temporary, columns, query: cursor.tokens.slice(cursor.index) };
}

function create(cursor: Cursor): Statement {
  const replaces = cursor.expect('CREATE OR REPLACE', 'CREATE', 'REPLACE') !== 'CREATE';
  const temporary = cursor.accept('GLOBAL TEMPORARY', 'GLOBAL TEMP', 'TEMPORARY', 'TEMP') !== undefined;
  if (cursor.expect('TABLE', 'EXTERNAL TABLE', 'TRANSACTIONAL TABLE', 'VIEW') === 'VIEW')
    return createView(cursor, temporary);
  return parseCreateTable(cursor, { replaces, temporary });
}

function alterTable(cursor: Cursor): Statement {
  const table = parseTableRef(cursor);
  const { at } = table;
  if (cursor.accept('DROP IF EXISTS') || (cursor.sees('DROP PARTITION') && cursor.accept('DROP'))) {
    const specs = cursor.list(() => {
      if (!cursor.sees('PARTITION (') || cursor.sees('PARTITION ( )')) throw cursor.unexpected('PARTITION (…)');
      return parsePartition(cursor);
    });
    cursor.accept('PURGE');
    cursor.expectEnd();
    return { kind: 'dropPartitions', at, table, specs };
  }
  if (cursor.sees('ADD IF NOT EXISTS PARTITION', 'ADD PARTITION')) {
    const location = cursor.tokens.find((token, index) => index > cursor.index && spells(token, 'LOCATION'));
    return location ? { kind: 'addFiles', at: location, table } : { kind: 'catalog', at };
  }
  parsePartition(cursor);
  if (cursor.sees(...TABLE_UPKEEP)) return { kind: 'catalog', at };
  const wayOut = cursor.sees('RENAME', 'EXCHANGE')
    ? 'Write the rows to their place with INSERT OVERWRITE.'
    : 'Change the CREATE TABLE: stored days are read with the columns that it has now.';
  throw invalid(`this ALTER TABLE is not carried out. ${wayOut}`, cursor.peek());
}

function parseOne(cursor: Cursor): Statement | undefined {
  const at = cursor.peek();
  const setting = settingOf(cursor.tokens);
  if (setting) return { kind: 'set', at, ...setting };
  const refusal = REFUSED.find(([phrases]) => cursor.sees(...phrases));
  if (refusal) throw invalid(refusal[1], at);
  if (cursor.sees(...SESSION_UPKEEP)) return { kind: 'session', at };
  if (cursor.sees(...CATALOG_UPKEEP)) return { kind: 'catalog', at };
  if (cursor.sees('CREATE', 'REPLACE TABLE')) return create(cursor);
  if (cursor.accept('ALTER TABLE')) return alterTable(cursor);
  if (cursor.accept('CACHE TABLE', 'CACHE LAZY TABLE'))
    return cursor.tokens.some((token) => spells(token, 'SELECT')) ? createView(cursor, true) : { kind: 'session', at };

  let statement: Statement;
  if (cursor.accept('USE')) {
    if (cursor.peek(1).kind !== 'end') cursor.accept('DATABASE', 'SCHEMA', 'NAMESPACE');
    statement = { kind: 'use', at, database: parseTableRef(cursor).name };
  } else if (cursor.sees('DROP TABLE', 'DROP VIEW')) {
    const kind = cursor.accept('DROP TABLE', 'DROP VIEW') === 'DROP TABLE' ? 'dropTable' : 'dropView';
    cursor.accept('IF EXISTS');
    statement = { kind, at, table: parseTableRef(cursor) };
    cursor.accept('PURGE');
  } else if (cursor.accept('TRUNCATE TABLE', 'TRUNCATE')) {
    statement = { kind: 'dropPartitions', at, table: parseTableRef(cursor), specs: [parsePartition(cursor)] };
  } else return undefined;
  cursor.expectEnd();
  return statement;
}

const CHANGES = ['INSERT INTO', 'INSERT OVERWRITE', 'DELETE FROM', 'MERGE INTO', 'TRUNCATE TABLE', 'LOAD DATA'];
const DEFINITIONS = ['CREATE TABLE', 'CREATE EXTERNAL', 'CREATE OR REPLACE', 'DROP TABLE', 'ALTER TABLE'];

/** Refuses a second statement that follows a skipped one without a ";". It would otherwise be skipped too. */
function refuseRunOn(tokens: Token[]): void {
  const cursor = new Cursor(tokens);
  if (cursor.accept('EXPLAIN', 'SHOW CREATE TABLE')) cursor.index += cursor.sees('EXTENDED', 'FORMATTED') ? 2 : 1;
  else cursor.next();
  for (; !cursor.done; cursor.next()) {
    const updates = cursor.sees('UPDATE') && [2, 3, 4, 5, 6].some((ahead) => spells(cursor.peek(ahead), 'SET'));
    if (updates || cursor.sees(...CHANGES, ...DEFINITIONS)) throw cursor.unexpected('";"');
  }
}

/** Parses one statement. An INSERT into several tables gives a statement for each. */
export function parseStatements(tokens: Token[]): Statement[] {
  const statements = parseAll(tokens);
  const unread: Statement['kind'][] = ['set', 'session', 'catalog', 'addFiles', 'query', 'view'];
  if (statements.some(({ kind }) => unread.includes(kind))) refuseRunOn(tokens);
  return statements;
}

function parseAll(tokens: Token[]): Statement[] {
  const cursor = new Cursor(tokens);
  const statement = parseOne(cursor);
  if (statement) return [statement];
  if (!cursor.sees('SELECT', 'WITH', 'VALUES', 'TABLE', 'FROM', '(', 'INSERT', 'DELETE', 'UPDATE', 'MERGE'))
    throw cursor.unexpected('a query, SET, CREATE, DROP, INSERT, DELETE, UPDATE or MERGE');
  const writes = parseWrites(new Cursor(tokens));
  if (writes) return writes;
  if (cursor.accept('INSERT')) cursor.expect('OVERWRITE', 'INTO');
  if (cursor.accept('DELETE')) cursor.expect('FROM');
  if (cursor.accept('MERGE')) cursor.expect('INTO');
  return [{ kind: 'query', at: cursor.peek(), query: tokens }];
}

export function parseQuery(tokens: Token[]): Query {
  const cursor = new Cursor(tokens);
  const query = new QueryParser(cursor).query();
  cursor.expectEnd();
  return query;
}
