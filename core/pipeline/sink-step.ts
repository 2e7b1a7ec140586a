import { setTimeout as sleep } from 'node:timers/promises';
import type { DuckDBConnection } from '@duckdb/node-api';
import { dayIn } from '../days.js';
import { identifier } from '../engine/quote.js';
import { DataError } from '../errors.js';
import { ORDER_SOURCE } from '../orders/order-source.js';
import { publishSink } from '../orders/sinks.js';
import { tableNamed } from '../project/graph.js';
import type { SinkStep } from '../project/plan.js';
import type { StepOutcome } from '../runs/run.js';
import { dayRead, inputOn } from '../warehouse/inputs.js';
import { inSession } from './check-and-publish.js';
import { confirmLock, type Handover, type StepContext } from './run-step.js';

/** How long one call waits for another day to finish with the sink, before the state machine calls again. */
const WAIT_MS = 60_000;

async function* textRows(
  connection: DuckDBConnection,
  { model, columns }: SinkStep,
): AsyncIterable<(string | null)[][]> {
  const values = columns.map((name) => `CAST(${identifier(name)} AS VARCHAR)`);
  // Not streamed: a stream that fails midway just ends, and the users after that would be removed from the table.
  const result = await connection.run(`SELECT ${values} FROM ${identifier(model)}`);
  yield* result.yieldRows() as AsyncIterable<(string | null)[][]>;
}

/** Writes a model's published day to its order table. A backfill's days share that table, so they take turns. */
export async function sinkStep(context: StepContext<SinkStep>): Promise<StepOutcome | Handover> {
  const { services, run, step } = context;
  const { warehouse, locks, orders } = services;
  const history = await warehouse.history(tableNamed(services.plan, step.model));
  if (!history.layerOn(run.bizdate)) throw new DataError(`${step.model} has no partition for ${run.bizdate}.`);

  const giveUpAt = Math.min(Date.now() + WAIT_MS, (Date.now() + services.deadline) / 2);
  while (await locks.take(step.name, run.execution)) {
    if (Date.now() > giveUpAt) return { next: 'continue' };
    await sleep(50 + Math.random() * 200);
  }
  try {
    await confirmLock(context);
    const asOf = (await warehouse.layer(ORDER_SOURCE.name, run.bizdate))?.publishedAt;
    // A mistyped date in the future must not keep every real day out until it comes.
    const today = dayIn(services.plan.timezone, new Date());
    const bizdate = [run.bizdate, today].sort()[0] ?? today;
    const result = await inSession(context, async (session) => {
      await session.attachInput(inputOn(dayRead(history.table), history, run.bizdate));
      return publishSink(orders, step.name, {
        bizdate,
        asOf,
        confirmLock: () => confirmLock(context, step.name),
        rows: textRows(session.connection, step),
      });
    });
    if ('newerDay' in result)
      return { status: 'kept', reason: `kept, as it holds the newer totals of ${result.newerDay}` };
    return { status: 'published', rows: result.rows };
  } finally {
    await locks.release(step.name, run.execution);
  }
}
