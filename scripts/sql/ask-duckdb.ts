import { tmpdir } from 'node:os';
import type { DuckDBConnection } from '@duckdb/node-api';
import { messageOf, UsageError } from '../../core/base/errors.js';
import { itemAt } from '../../core/base/lists.js';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { compileQuery } from '../../core/sql/compile-query.js';
import type { CompiledQuery } from '../../core/sql/compiled.js';
import { typeFromText } from '../../core/sql/parse/types.js';
import { plainText } from '../../core/sql/runtime/java/big-decimal.js';
import { prepareQuery } from '../../core/sql/runtime/prepare.js';
import { readerOf, type Value } from '../../core/sql/runtime/values.js';
import { type DataType, duckdbType, innerTypes, structOf } from '../../core/sql/types/data-type.js';
import { displayType } from '../../core/sql/types/display.js';
import type { Answer, Datum, Question } from './answers.js';

export type Ask = (question: Question) => Promise<Answer>;

function datumOf(value: Value, type: DataType): Datum {
  const inner = innerTypes(type);
  if (value === null || typeof value === 'boolean') return value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) {
    const entry = type.kind === 'map' ? structOf(inner.map((each) => ({ name: '', type: each }))) : undefined;
    return value.map((item, at) => datumOf(item, entry ?? inner[at] ?? itemAt(inner, 0)));
  }
  if (type.kind === 'decimal') return plainText({ digits: BigInt(value), scale: type.scale });
  return Object.is(value, -0) ? '-0' : String(value);
}

export function compileQuestion({ timezone, setup, query }: Question): Promise<CompiledQuery> {
  const scope = { timezone, tables: [], functions: { sql: [], modules: [] } };
  return compileQuery({ file: 'case', text: [...setup, query].join(';\n') }, scope, { display: true });
}

const bareType = (text: string): string =>
  text.replace(/["\s]/g, '').replaceAll('TIMESTAMPWITHTIMEZONE', 'TIMESTAMPTZ');

async function answer(connection: DuckDBConnection, question: Question): Promise<Answer> {
  try {
    const compiled = await compileQuestion(question);
    const sql = await prepareQuery(connection, compiled, { bizdate: '20250223', timezone: question.timezone });
    const result = await connection.runAndReadAll(sql);
    const types = compiled.columns.map(({ type }) => displayType(typeFromText(type)));
    const [declared, actual] = [types.map(duckdbType).join(), result.columnTypes().join()];
    if (bareType(declared) !== bareType(actual)) return { error: `DuckDB's types are ${actual}, not ${declared}` };
    const readers = types.map(readerOf);
    return {
      names: compiled.columns.map(({ name }) => name),
      types: compiled.columns.map(({ type }) => type),
      rows: result.getRows().map((row) => types.map((type, at) => datumOf(itemAt(readers, at)(row[at] ?? null), type))),
    };
  } catch (error) {
    return { error: messageOf(error).slice(0, 400), refused: error instanceof UsageError };
  }
}

export function withOwnEngine<T>(work: (ask: Ask) => Promise<T>): Promise<T> {
  return withDuckDb({ scratch: tmpdir(), timezone: 'UTC' }, (connection) =>
    work((question) => answer(connection, question)),
  );
}
