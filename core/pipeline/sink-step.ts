// Runs an export: it waits its turn, works out what the target should hold, and hands over to that kind of target.
import { Backoff } from '../base/backoff.js';
import { DataError } from '../base/errors.js';
import { asPermanent } from '../duckdb/engine-errors.js';
import type { ExportJob } from '../exports/job.js';
import { exportToOrderBoard } from '../exports/order-board.js';
import { losesExpiredRows, Progress, unitsOf } from '../exports/progress.js';
import { ORDER_SOURCE } from '../orders/order-source.js';
import { tableNamed } from '../plan/graph.js';
import type { SinkStep, TableStep } from '../plan/plan.js';
import { NOTHING_TO_REMOVE, type StepOutcome } from '../runs/run.js';
import { PREFIX } from '../store/layout.js';
import { duePieces } from '../warehouse/retention.js';
import { inSession } from './check-and-publish.js';
import { confirmLock, type Handover, type StepContext } from './run-step.js';
import type { Services } from './services.js';

/** How long one call waits for another day to finish with the target, before the state machine calls again. */
const WAIT_MS = 60_000;

/** Gives the name of an export's lock. An order table has one lock, whichever export fills it. */
const lockOf = ({ name, target }: SinkStep): string =>
  target.kind === 'orders' ? target.table : `${PREFIX.exports}${name}`;

async function send(job: ExportJob, { orders, warehouse }: Services): Promise<StepOutcome> {
  const { target } = job.step;
  switch (target.kind) {
    case 'database':
      return (await import('../exports/database/mirror.js')).exportToDatabase(job, target);
    case 'dynamodb':
      return (await import('../exports/dynamodb.js')).exportToDynamo(job, target);
    case 'file':
      return (await import('../exports/file.js')).exportFile(job, target);
    case 'module':
      return (await import('../exports/module.js')).exportToModule(job, target);
    case 'orders': {
      if (job.run.remove) return { status: 'kept', reason: 'kept until a newer day runs' };
      const synced = await warehouse.layer(ORDER_SOURCE.name, job.run.bizdate);
      return exportToOrderBoard(job, target, orders, synced?.publishedAt);
    }
  }
}

/**
 * Gives the latest day whose run has published the table, and has yet to apply its retention. What that will remove is
 * not exported, or the target would keep it until the next run. The run may be another than this one: if 4 March has
 * exported and is still running, 3 March must not send 2 March again. So each such run leaves word in the record.
 */
async function expiringDay(
  { services: { runs, locks }, run, step }: StepContext<SinkStep>,
  table: TableStep,
  progress: Progress,
): Promise<string | undefined> {
  if (!table.keepDays || !losesExpiredRows(step)) return undefined;
  const others = progress.expiring.filter(({ bizdate }) => bizdate !== run.bizdate);
  const inUse = await Promise.all(
    others.map((other) => locks.isInUseBy(other.bizdate, other.execution, run.execution)),
  );
  progress.expiring = others.filter((_, at) => inUse[at]);
  if ((await runs.step(run, table.name))?.status === 'published') {
    progress.expiring.push({ bizdate: run.bizdate, execution: run.execution });
    await progress.save();
  }
  return progress.expiring
    .map(({ bizdate }) => bizdate)
    .sort()
    .at(-1);
}

async function exportUnderLock(context: StepContext<SinkStep>): Promise<StepOutcome> {
  const { services, run, step } = context;
  const { warehouse, store, secrets, files } = services;
  await confirmLock(context);
  const table = tableNamed(services.plan, step.model);
  const progress = await Progress.read(store, step);
  // Whatever is in a target that was never written to is someone else's.
  if (run.remove && step.target.kind !== 'orders' && progress.versions.size === 0) return NOTHING_TO_REMOVE;
  // This comes before the history is read, so that the history shows the retention of any run that has ended.
  const expiring = await expiringDay(context, table, progress);
  const history = await warehouse.history(table);
  if (!run.remove && !history.layerOn(run.bizdate))
    throw new DataError(`${step.model} has no partition for ${run.bizdate}.`);
  const units = unitsOf(step, history, expiring ? duePieces(table, history, expiring) : []);
  const job = { step, run, history, units, progress, store, secrets, files };
  return inSession(context, (session) =>
    send({ ...job, session, confirmLock: () => confirmLock(context, lockOf(step)) }, services),
  ).catch((error: unknown) => {
    throw asPermanent(error);
  });
}

/** Runs an export under its target's lock. A backfill's days share the target, so they take turns. */
export async function sinkStep(context: StepContext<SinkStep>): Promise<StepOutcome | Handover> {
  const { services, run, step } = context;
  const until = Math.min(Date.now() + WAIT_MS, (Date.now() + services.deadline) / 2);
  const backoff = new Backoff({ firstMs: 100, longestMs: 250, until });
  while (await services.locks.take(lockOf(step), run.execution)) {
    if (!(await backoff.wait())) return { next: 'continue' };
  }
  try {
    return await exportUnderLock(context);
  } finally {
    await services.locks.release(lockOf(step), run.execution);
  }
}
