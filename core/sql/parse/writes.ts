// The statements that change rows. Their queries and expressions stay tokens.
import { invalid } from '../faults.js';
import type { Node } from './ast.js';
import { Cursor } from './cursor.js';
import { isName, spells, type Token } from './lexer.js';
import { parseTableRef, type TableRef } from './table-name.js';

export interface PartitionValue extends Node {
  name: string;
  op: '=' | '!=' | '<' | '<=' | '>' | '>=';
  /** The partition's value. It is absent for a dynamic partition, whose value the query gives. */
  value?: string | null;
  /** Whether it is written as a number, so that leading zeros do not count. */
  numeric?: boolean;
}

export interface Insert extends Node {
  kind: 'insert';
  table: TableRef;
  overwrite: boolean;
  partition: PartitionValue[];
  columns?: string[];
  byName: boolean;
  query: Token[];
}

/** ALTER TABLE … DROP PARTITION, or TRUNCATE. An empty spec stands for every partition. */
export interface DropPartitions extends Node {
  kind: 'dropPartitions';
  table: TableRef;
  specs: PartitionValue[][];
}

export interface Assignment extends Node {
  /** Absent in `INSERT VALUES (…)`, which goes by position. */
  column?: string[];
  value: Token[];
}

export interface MergeClause extends Node {
  when: 'matched' | 'source only' | 'target only';
  condition?: Token[];
  action: 'update' | 'delete' | 'insert';
  /** Absent for DELETE, and for `*`. */
  assignments?: Assignment[];
}

/** A MERGE, DELETE or UPDATE. The last two are a MERGE without a source, in which every row is "target only". */
export interface RowChange extends Node {
  kind: 'rowChange';
  table: TableRef;
  /** The table's name as it is written. */
  target: Token[];
  alias?: string;
  /** A WITH clause before the statement. */
  prefix: Token[];
  source?: { relation: Token[]; on: Token[] };
  clauses: MergeClause[];
}

function partitionValue(cursor: Cursor): PartitionValue {
  const [at, name] = [cursor.peek(), cursor.name()];
  const written = cursor.accept('=', '==', '!=', '<>', '<=', '>=', '<', '>');
  const op = written === '<>' ? '!=' : written === undefined || written === '==' ? '=' : written;
  if (!written) return { at, name, op };
  if (cursor.accept('NULL')) return { at, name, op, value: null };
  if (cursor.peek(1).kind === 'string') cursor.accept('DATE');
  const sign = cursor.accept('-') ?? '';
  const token = cursor.peek();
  const numeric = token.kind === 'number';
  const value = token.kind === 'string' ? cursor.string() : sign + cursor.next().raw;
  if ((!numeric && token.kind !== 'string') || !cursor.sees(',', ')')) {
    const wayOut = `Write a variable such as '\${bizdate-1}', or PARTITION (${name}) and select the value last.`;
    throw invalid(`a partition's value must be a constant. ${wayOut}`, token);
  }
  return { at, name, op, value, numeric };
}

export const parsePartition = (cursor: Cursor): PartitionValue[] =>
  cursor.accept('PARTITION') ? cursor.tuple(() => partitionValue(cursor)) : [];

/** Passes tokens up to one of the phrases, outside parentheses and CASE, and gives them. */
function until(cursor: Cursor, ...phrases: string[]): Token[] {
  const start = cursor.index;
  for (let cases = 0; !cursor.done && !(cases === 0 && cursor.sees(')', ...phrases)); ) {
    const isField = spells(cursor.peek(-1), '.') && cursor.index > start;
    if (!isField && cursor.sees('CASE')) cases++;
    else if (!isField && cases > 0 && cursor.sees('END')) cases--;
    cursor.index += cursor.sees('(') ? cursor.pastGroup() : 1;
  }
  if (cursor.index === start) throw cursor.unexpected('an expression');
  return cursor.tokens.slice(start, cursor.index);
}

const INSERTS = ['INSERT OVERWRITE', 'INSERT INTO'];

function parseInsert(cursor: Cursor, before: Token[]): Insert {
  const overwrite = cursor.expect(...INSERTS) === 'INSERT OVERWRITE';
  if (cursor.sees('DIRECTORY', 'LOCAL DIRECTORY') && !cursor.sees('DIRECTORY SELECT'))
    throw invalid(
      'a script writes tables, not folders. Write a table, and read it with "daybook query".',
      cursor.peek(),
    );
  cursor.accept('TABLE');
  const table = parseTableRef(cursor);
  const partition = parsePartition(cursor);
  if (cursor.sees('IF NOT EXISTS', 'REPLACE WHERE')) {
    const wayOut = 'Write a plain INSERT OVERWRITE, or a DELETE and an INSERT INTO.';
    throw invalid(`this form of INSERT is not carried out. ${wayOut}`, cursor.peek());
  }
  const listed = cursor.sees('(') && !cursor.sees('( SELECT', '( WITH', '( (', '( VALUES', '( FROM');
  const columns = listed ? cursor.tuple(() => cursor.name()) : undefined;
  const byName = cursor.accept('BY NAME') !== undefined;
  const start = cursor.index;
  while (!cursor.done && !cursor.sees(...INSERTS)) cursor.next();
  const end: Token = cursor.done ? cursor.peek() : { ...cursor.peek(), kind: 'end', raw: '', value: '' };
  const query = [...cursor.tokens.slice(start, cursor.index), end];
  const [first = end] = query;
  // Spark's grammar has no WITH straight after another, so a second one continues the first.
  const continues = spells(before[0], 'WITH') && spells(first, 'WITH');
  query[0] = { ...first, lead: first.lead || ' ', ...(continues && { kind: 'symbol', raw: ',', value: ',' }) };
  return { kind: 'insert', at: table.at, table, overwrite, partition, columns, byName, query: [...before, ...query] };
}

/** `FROM t INSERT … SELECT a INSERT … SELECT b` is two statements, each of which starts its query with `FROM t`. */
function parseInserts(cursor: Cursor, before: Token[]): Insert[] {
  const outside = new Cursor([...before, cursor.peek(cursor.tokens.length)]);
  if (before.length > 0 && !outside.sees('FROM', 'SELECT')) until(outside, 'FROM', 'SELECT');
  if (outside.sees('SELECT')) throw cursor.unexpected('";"');
  const inserts = [parseInsert(cursor, before)];
  if (!cursor.done && !outside.sees('FROM')) throw cursor.unexpected('";"');
  while (!cursor.done) inserts.push(parseInsert(cursor, before));
  return inserts;
}

function assignments(cursor: Cursor): Assignment[] {
  return cursor.list(() => {
    const [at, column] = [cursor.peek(), cursor.dottedName()];
    cursor.expect('=');
    return { at, column, value: until(cursor, ',', 'WHERE', 'WHEN', 'FROM') };
  });
}

function insertedValues(cursor: Cursor): Assignment[] {
  const columns = cursor.sees('(') ? cursor.tuple(() => cursor.dottedName()) : undefined;
  const at = cursor.peek();
  cursor.expect('VALUES');
  const values = cursor.tuple(() => until(cursor, ','));
  if (columns && columns.length !== values.length)
    throw invalid(`this INSERT names ${columns.length} columns, and gives ${values.length} values.`, at);
  return values.map((value, index) => ({ at: value[0] ?? at, column: columns?.[index], value }));
}

function mergeClause(cursor: Cursor): MergeClause {
  const at = cursor.peek();
  const phrase = cursor.expect('WHEN MATCHED', 'WHEN NOT MATCHED BY SOURCE', 'WHEN NOT MATCHED');
  const when = phrase === 'WHEN MATCHED' ? 'matched' : phrase.endsWith('SOURCE') ? 'target only' : 'source only';
  if (when === 'source only') cursor.accept('BY TARGET');
  const clause = { at, when, condition: cursor.accept('AND') && until(cursor, 'THEN') } as const;
  cursor.expect('THEN');
  if (when === 'source only') {
    cursor.expect('INSERT');
    return { ...clause, action: 'insert', assignments: cursor.accept('*') ? undefined : insertedValues(cursor) };
  }
  if (cursor.expect('DELETE', 'UPDATE SET') === 'DELETE') return { ...clause, action: 'delete' };
  const all = when === 'matched' && cursor.accept('*');
  return { ...clause, action: 'update', assignments: all ? undefined : assignments(cursor) };
}

function parseRowChange(cursor: Cursor, prefix: Token[]): RowChange {
  const verb = cursor.expect('DELETE FROM', 'UPDATE', 'MERGE INTO');
  const start = cursor.index;
  const table = parseTableRef(cursor);
  const target = cursor.tokens.slice(start, cursor.index);
  const aliased = cursor.accept('AS') || (isName(cursor.peek()) && !cursor.sees('WHERE', 'SET', 'USING'));
  const { at } = table;
  const alias = aliased ? cursor.name() : undefined;
  const change: RowChange = { kind: 'rowChange', at, table, target, alias, prefix, clauses: [] };
  if (verb === 'MERGE INTO') {
    cursor.expect('USING');
    const relation = until(cursor, 'ON');
    cursor.expect('ON');
    change.source = { relation, on: until(cursor, 'WHEN') };
    do change.clauses.push(mergeClause(cursor));
    while (!cursor.done);
  } else {
    const set = verb === 'UPDATE' ? cursor.expect('SET') && assignments(cursor) : undefined;
    const condition = cursor.accept('WHERE') && until(cursor);
    change.clauses.push({ at, when: 'target only', condition, action: set ? 'update' : 'delete', assignments: set });
  }
  cursor.expectEnd();
  return change;
}

/** Parses INSERT, DELETE, UPDATE or MERGE, after any WITH or FROM clause. Gives undefined for another statement. */
export function parseWrites(cursor: Cursor): (Insert | RowChange)[] | undefined {
  const changes = ['DELETE FROM', 'MERGE INTO', 'UPDATE'];
  const hasPrefix = cursor.sees('WITH');
  const seesChange = (): boolean =>
    cursor.sees(...changes) && (cursor.index === 0 || (hasPrefix && spells(cursor.peek(-1), ')')));
  while (!cursor.done && !cursor.sees(...INSERTS) && !seesChange()) {
    if (cursor.sees('SELECT') && hasPrefix && !cursor.tokens.some((token) => spells(token, 'INSERT'))) return undefined;
    cursor.index += cursor.sees('(') ? cursor.pastGroup() : 1;
  }
  const before = cursor.tokens.slice(0, cursor.index);
  if (cursor.done) return undefined;
  return seesChange() ? [parseRowChange(cursor, before)] : parseInserts(cursor, before);
}
