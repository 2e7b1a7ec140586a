// Reads one file of models/, and checks what can be checked without its query.
import type { SqlFile } from '../compiled.js';
import { invalid, type Position } from '../faults.js';
import { sameName } from '../lists.js';
import type { Token } from '../parse/lexer.js';
import { splitStatements } from '../parse/script.js';
import {
  type ColumnDefinition,
  type CreateTable,
  type Insert,
  parseStatement,
  type Statement,
} from '../parse/statements.js';
import type { DataType } from '../types/data-type.js';
import { holdsType, isInterval, typeName } from '../types/data-type.js';

export interface ModelFile {
  source: SqlFile;
  table: string;
  at: Position;
  create?: CreateTable;
  /** Without `dt`. Absent when the query gives the schema. */
  columns?: ColumnDefinition[];
  /** Absent in a file that only declares a source's table. */
  insert?: Insert;
  /** The SET and temporary view statements before the INSERT. */
  setup: { statement: Statement; tokens: Token[] }[];
}

export const isDt = ({ name }: { name: string }): boolean => sameName(name, 'dt');

const isStorable = (type: DataType): boolean => !isInterval(type) && type.kind !== 'interval' && type.kind !== 'void';

/** Parquet must carry each column to DuckDB, Spark and Athena alike. */
export function checkColumns(columns: { name: string; type: DataType; at: Position }[]): void {
  for (const [index, { name, type, at }] of columns.entries()) {
    if (columns.slice(0, index).some((other) => sameName(other.name, name))) {
      throw invalid(`the table has two columns named "${name}".`, at);
    }
    if (!/^[^\s,;{}()=`]+$/.test(name))
      throw invalid(`"${name}" cannot name a column. Give it a plain name with AS.`, at);
    if (holdsType(type, (inner) => !isStorable(inner))) {
      throw invalid(`"${name}" is ${typeName(type)}, which a table cannot store. Cast it to a number or a string.`, at);
    }
  }
}

function declaredColumns({ columns, partitionedBy, at }: CreateTable): ColumnDefinition[] | undefined {
  const odd = partitionedBy.find((key) => !isDt(key));
  if (odd) throw invalid(`tables are partitioned by dt alone. Make "${odd.name}" an ordinary column.`, odd.at);
  const dt = [...partitionedBy, ...columns].find(
    (column) => isDt(column) && column.type && column.type.kind !== 'string',
  );
  if (dt) throw invalid('dt must be a STRING, as it holds a day written yyyymmdd.', dt.at);
  if (columns.length === 0) return undefined;
  const own = columns.filter((column) => !isDt(column));
  if (own.length === 0) throw invalid('a table needs a column besides dt.', at);
  checkColumns(own);
  return own;
}

function checkInsert({ overwrite, partition, at }: Insert): void {
  if (!overwrite)
    throw invalid('write INSERT OVERWRITE: running a day again must replace its rows, not add to them.', at);
  for (const key of partition) {
    if (!isDt(key)) throw invalid(`tables are partitioned by dt alone, not by "${key.name}".`, key.at);
    if (key.value !== undefined && !/^\$\{bizdate\s*\}$/.test(key.value)) {
      throw invalid("a model writes the run's day only. Write PARTITION (dt = '${bizdate}').", key.at);
    }
  }
}

export function readModelFile(
  source: SqlFile,
  expand: (statement: Token[]) => Token[],
  sources: ReadonlySet<string>,
): ModelFile {
  const table = (source.file.split('/').at(-1) ?? '').replace(/\.sql$/i, '').toLowerCase();
  const model: ModelFile = { source, table, at: { source, offset: 0 }, setup: [] };
  for (const tokens of splitStatements(source).map(expand)) {
    const statement = parseStatement(tokens);
    const { kind, at } = statement;
    if (kind === 'set' || kind === 'view') {
      if (!model.insert) model.setup.push({ statement, tokens });
    } else if (kind === 'createTable') {
      // A script may declare the sources that it reads, and daybook.yaml has done so already.
      if (statement.table !== table && sources.has(statement.table) && !statement.query) continue;
      if (model.create)
        throw invalid('a model creates one table. Give each a file of its own, or use a temporary view.', at);
      Object.assign(model, { at, create: statement, columns: declaredColumns(statement) });
      if (statement.query)
        model.insert = {
          ...statement,
          kind: 'insert',
          overwrite: true,
          partition: [],
          columns: undefined,
          byName: false,
          query: statement.query,
        };
    } else if (kind === 'insert') {
      if (model.insert) throw invalid('a model has one INSERT. Join its queries with UNION ALL.', at);
      checkInsert(statement);
      Object.assign(model, { at, insert: statement });
    } else if (kind === 'query' && !model.insert) {
      throw invalid(
        `a model starts its query with INSERT OVERWRITE TABLE ${table} PARTITION (dt = '\${bizdate}').`,
        at,
      );
    }
  }
  const { create, insert } = model;
  if (create && insert && create.table !== insert.table) {
    throw invalid(`this file creates ${create.table} but writes ${insert.table}.`, insert.at);
  }
  const named = insert ?? create;
  if (!named) throw invalid('this file has no CREATE TABLE and no INSERT OVERWRITE.', model.at);
  if (!/^[a-z_]\w*$/.test(named.table))
    throw invalid('name a table with letters, digits and "_", a letter first.', named.at);
  return { ...model, table: named.table };
}
