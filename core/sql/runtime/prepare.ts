import type { DuckDBConnection } from '@duckdb/node-api';
import { fillBizdate } from '../../base/days.js';
import type { CompiledQuery } from '../compiled.js';

export interface QueryRun {
  bizdate: string;
  timezone: string;
}

/** Gives the connection the zone and the functions that a query needs, and returns its SELECT for that day. */
export async function prepareQuery(connection: DuckDBConnection, query: CompiledQuery, run: QueryRun): Promise<string> {
  const timezone = query.timezone ?? run.timezone;
  await connection.run('SET TimeZone = $1', [timezone]);
  for (const call of query.scripts ?? []) {
    const { registerScript } = await import('./register.js');
    await registerScript(connection, call, timezone);
  }
  return fillBizdate(query.sql, run.bizdate);
}
