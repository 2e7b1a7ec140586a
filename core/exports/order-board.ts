// Writes a day's totals to one of the order board's two daily tables.
import type { DuckDBConnection } from '@duckdb/node-api';
import { dayIn, earlierOf } from '../base/days.js';
import { identifier } from '../duckdb/quote.js';
import { publishSink } from '../orders/sinks.js';
import type { OrderTables } from '../orders/tables.js';
import type { OrdersTarget } from '../plan/export-target.js';
import type { SinkStep } from '../plan/plan.js';
import type { StepOutcome } from '../runs/run.js';
import { dayRead, inputOn } from '../warehouse/inputs.js';
import type { ExportJob } from './job.js';

async function* orderRows(
  connection: DuckDBConnection,
  { model, columns }: SinkStep,
): AsyncIterable<(string | null)[][]> {
  const values = columns.map((name) => `CAST(${identifier(name)} AS VARCHAR)`);
  // Not streamed: a stream that fails midway just ends, and the users after that would be removed from the table.
  const result = await connection.run(`SELECT ${values} FROM ${identifier(model)}`);
  yield* result.yieldRows() as AsyncIterable<(string | null)[][]>;
}

/** Exports a day's rows to an order table. `asOf` is when the day's orders were synced. */
export async function exportToOrderBoard(
  { session, history, run, step, confirmLock }: ExportJob,
  { table }: OrdersTarget,
  orders: OrderTables,
  asOf: string | undefined,
): Promise<StepOutcome> {
  // A mistyped date in the future must not keep every real day out until it comes.
  const bizdate = earlierOf(run.bizdate, dayIn(session.settings.timezone, new Date()));
  await session.attachInput(inputOn(dayRead(history.table), history, run.bizdate));
  const rows = orderRows(session.connection, step);
  const result = await publishSink(orders, table, { bizdate, asOf, confirmLock, rows });
  if ('newerDay' in result)
    return { status: 'kept', reason: `kept, as it holds the newer totals of ${result.newerDay}` };
  return { status: 'published', rows: result.rows };
}
