import type * as DuckDB from '@duckdb/node-api';
import { type Cell, Numeric, type Rows, toJson } from '../../base/cells.js';
import { fillBizdate } from '../../base/days.js';
import { itemAt } from '../../base/lists.js';
import type { CompiledQuery } from '../compiled.js';
import { plainText } from './java/big-decimal.js';
import { floatingText } from './java/floating-text.js';
import { prepareQuery, type QueryRun } from './prepare.js';

type CellReader = (value: DuckDB.DuckDBValue) => Cell;

function doubleText(value: number): string {
  const size = Math.abs(value);
  // In this range JavaScript has the same digits, and finds them sooner.
  if (size >= 1e-3 && size < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  return floatingText(value);
}

function presentReader(type: DuckDB.DuckDBType, ids: typeof DuckDB.DuckDBTypeId): (value: never) => Cell {
  switch (type.typeId) {
    case ids.BIGINT:
      return (value: bigint) => new Numeric(String(value));
    case ids.DOUBLE:
      return (value: number) => new Numeric(doubleText(value));
    case ids.FLOAT:
      return (value: number) => new Numeric(floatingText(value, true));
    case ids.DECIMAL:
      return ({ value, scale }: DuckDB.DuckDBDecimalValue) => new Numeric(plainText({ digits: value, scale }));
    case ids.BLOB:
      return ({ bytes }: DuckDB.DuckDBBlobValue) => Buffer.from(bytes).toString();
    case ids.LIST: {
      const read = cellReader(type.valueType, ids);
      return ({ items }: DuckDB.DuckDBListValue) => items.map(read);
    }
    case ids.MAP: {
      const [readKey, read] = [cellReader(type.keyType, ids), cellReader(type.valueType, ids)];
      const keyText = (key: Cell): string =>
        typeof key === 'string' || key instanceof Numeric ? String(key) : toJson(key);
      return ({ entries }: DuckDB.DuckDBMapValue) =>
        Object.fromEntries(entries.map(({ key, value }) => [keyText(readKey(key)), read(value)]));
    }
    case ids.STRUCT: {
      const readers = type.entryTypes.map((entry) => cellReader(entry, ids));
      return ({ entries }: DuckDB.DuckDBStructValue) =>
        Object.fromEntries(type.entryNames.map((name, at) => [name, itemAt(readers, at)(entries[name] ?? null)]));
    }
    default:
      return (value: Cell) => value;
  }
}

function cellReader(type: DuckDB.DuckDBType, ids: typeof DuckDB.DuckDBTypeId): CellReader {
  const read = presentReader(type, ids);
  return (value) => (value === null ? null : read(value as never));
}

/** Streams a query that was compiled for `display`. Numbers keep every digit; bytes are read as UTF-8. */
export function readRows(connection: DuckDB.DuckDBConnection, query: CompiledQuery, run: QueryRun): Rows {
  async function* batches(): AsyncIterable<Cell[][]> {
    const { DuckDBTypeId, ResultReturnType } = await import('../../duckdb/duckdb-api.js');
    const sql = await prepareQuery(connection, query, run);
    const result = await connection.stream(sql);
    const readers = result.columnTypes().map((type) => cellReader(type, DuckDBTypeId));
    for await (const chunk of result) {
      yield chunk.getRows().map((row) => row.map((value, at) => itemAt(readers, at)(value)));
    }
    // A stream that fails midway just ends. Only a whole run tells why.
    if (result.returnType === ResultReturnType.INVALID) {
      await connection.run(`SELECT max(hash(result)) FROM (${sql}) AS result`);
      throw new Error('The query failed after some of its rows were read.');
    }
  }
  return { columns: query.columns.map(({ name }) => fillBizdate(name, run.bizdate)), batches: batches() };
}
