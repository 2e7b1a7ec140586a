import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';

export interface EngineSettings {
  /** A folder for spilled data. */
  scratch: string;
  timezone: string;
}

/** What this process may use: a Lambda's size, a container's cap, or the machine. */
function capacity(): { threads: number; megabytes: number } {
  const lambdaMb = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE);
  // Lambda gives one vCPU for each 1,769 MB.
  if (lambdaMb) return { threads: Math.ceil(lambdaMb / 1769), megabytes: lambdaMb };
  const bytes = Math.min(process.constrainedMemory() || Number.POSITIVE_INFINITY, totalmem());
  return { threads: availableParallelism(), megabytes: bytes / 2 ** 20 };
}

/** An empty in-memory DuckDB that can neither download nor load an extension. */
export interface Database {
  /** Runs `work` on a connection of its own. Several may run at once, and they share the limit on memory. */
  connected<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T>;
  close(): void;
}

export async function openDuckDb({ scratch, timezone }: EngineSettings): Promise<Database> {
  const { DuckDBInstance } = await import('./duckdb-api.js');
  const { threads, megabytes } = capacity();
  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    temp_directory: join(scratch, 'spill'),
    threads: String(threads),
    // Node.js and DuckDB's own uncounted buffers need the rest.
    memory_limit: `${Math.floor(megabytes * 0.6)}MiB`,
  });
  return {
    async connected(work) {
      const connection = await instance.connect();
      try {
        await connection.run('SET home_directory = $1', [scratch]);
        await connection.run('SET TimeZone = $1', [timezone]);
        return await work(connection);
      } finally {
        connection.closeSync();
      }
    },
    close: () => instance.closeSync(),
  };
}

/** Runs `work` on a database of its own. */
export async function withDuckDb<T>(
  settings: EngineSettings,
  work: (connection: DuckDBConnection) => Promise<T>,
): Promise<T> {
  const database = await openDuckDb(settings);
  return database.connected(work).finally(() => database.close());
}
