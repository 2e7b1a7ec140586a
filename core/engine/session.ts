import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import pMap from 'p-map';
import type { Rows } from '../base/cells.js';
import { DataError, isError } from '../base/errors.js';
import { type EngineSettings, withDuckDb } from '../duckdb/duckdb.js';
import { identifier } from '../duckdb/quote.js';
import { readRows } from '../sql/runtime.js';
import type { CompiledQuery, TableSchema } from '../sql/schema.js';
import { asRead } from '../sql/schema.js';
import type { DataFile } from '../store/data-files.js';
import type { ObjectStore } from '../store/object-store.js';
import type { Rowset } from '../warehouse/history.js';
import { type Input, rowsetsOf } from '../warehouse/inputs.js';
import { damagedFile } from '../warehouse/pointer-index.js';
import { tableQuery } from './table-view.js';

export interface SessionSettings extends EngineSettings {
  store: ObjectStore;
  bizdate: string;
}

/** A DuckDB connection on which tables can be read by name. */
export class Session {
  constructor(
    readonly connection: DuckDBConnection,
    readonly settings: SessionSettings,
  ) {}

  /**
   * Gives a file's local path, and fetches it unless it is in the scratch folder. Throws if it is gone or the wrong
   * size.
   */
  private async pathOf({ key, bytes }: DataFile): Promise<string> {
    const { store, scratch } = this.settings;
    if (statSync(join(scratch, key), { throwIfNoEntry: false })?.size === bytes) return join(scratch, key);
    const path = await store.localPath(key, scratch).catch((error: unknown) => {
      if (!isError(error, 'ENOENT', 'NoSuchKey', 'NotFound')) throw error;
    });
    const size = path && statSync(path).size;
    if (path && size === bytes) return path;
    throw new DataError(damagedFile(store, { key, bytes }, path ? Number(size) : undefined));
  }

  /** Makes a table's name stand for these rows, fetching their files if need be. */
  async attach(table: TableSchema, rowsets: Rowset[]): Promise<void> {
    const local = await pMap(
      rowsets.filter(({ rows }) => rows > 0),
      async (rowset) => ({
        ...rowset,
        paths: await pMap(rowset.files, (file) => this.pathOf(file), { concurrency: 2 }),
      }),
      { concurrency: 8 },
    );
    const query = await tableQuery(this.connection, table, local, this.settings);
    await this.connection.run(`CREATE OR REPLACE VIEW ${identifier(table.name)} AS ${query}`);
  }

  async attachInput(input: Input): Promise<void> {
    await this.attach(asRead(input.history.table, input.read), rowsetsOf(input));
  }

  /** Runs a query and gives its rows. `inputs` are the pieces that its reads see. */
  async select(query: CompiledQuery, inputs: Input[]): Promise<Rows> {
    for (const input of inputs) await this.attachInput(input);
    return readRows(this.connection, query, this.settings);
  }
}

export function withSession<T>(settings: SessionSettings, work: (session: Session) => Promise<T>): Promise<T> {
  return withDuckDb(settings, (connection) => work(new Session(connection, settings)));
}
