import type { DuckDBConnection } from '@duckdb/node-api';
import pMap from 'p-map';
import type { Rows } from '../cells.js';
import type { CompiledQuery, TableSchema } from '../sql/compiled.js';
import { readRows } from '../sql/runtime/rows.js';
import type { PartitionData } from '../warehouse/partition.js';
import { covers, type Warehouse } from '../warehouse/warehouse.js';
import { type EngineSettings, withDuckDb } from './duckdb.js';
import { identifier } from './quote.js';
import { type LocalPartition, tableQuery } from './table-view.js';

export interface SessionSettings extends EngineSettings {
  warehouse: Warehouse;
  tables: TableSchema[];
  bizdate: string;
}

/** A DuckDB connection on which the project's tables can be read by name. */
export class Session {
  constructor(
    readonly connection: DuckDBConnection,
    readonly settings: SessionSettings,
  ) {}

  /** Makes a table's name stand for these partitions, fetching their files if need be. */
  async attach(table: string, partitions: (PartitionData | LocalPartition)[]): Promise<void> {
    const { warehouse, scratch, tables } = this.settings;
    const fetch = async (partition: PartitionData | LocalPartition): Promise<LocalPartition> => {
      if ('paths' in partition) return partition;
      const paths = await pMap(partition.files, ({ key }) => warehouse.store.localPath(key, scratch), {
        concurrency: 2,
      });
      return { ...partition, paths };
    };
    const schema = tables.find(({ name }) => name === table);
    if (!schema) throw new Error(`The plan has no table ${table}.`);
    const query = tableQuery(schema, await pMap(partitions, fetch, { concurrency: 4 }));
    await this.connection.run(`CREATE OR REPLACE VIEW ${identifier(table)} AS ${query}`);
  }

  /** Runs a query over the published days that it reads. `staged` stands in for the published day of its table. */
  async select(query: CompiledQuery, staged?: PartitionData | LocalPartition): Promise<Rows> {
    const { warehouse, bizdate, timezone } = this.settings;
    for (const { table, days } of query.reads) {
      let partitions: PartitionData[] = await warehouse.partitions(table, days, bizdate);
      if (staged?.table === table && covers(days, bizdate, staged.day)) {
        partitions = [...partitions.filter(({ day }) => day !== staged.day), staged];
      }
      await this.attach(table, partitions);
    }
    return readRows(this.connection, query, { bizdate, timezone });
  }
}

export function withSession<T>(settings: SessionSettings, work: (session: Session) => Promise<T>): Promise<T> {
  return withDuckDb(settings, (connection) => work(new Session(connection, settings)));
}
