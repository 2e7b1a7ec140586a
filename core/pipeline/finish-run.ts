import pMap from 'p-map';
import { dayIn, describeDays } from '../base/days.js';
import { DataError } from '../base/errors.js';
import { ORDER_SOURCE } from '../orders/order-source.js';
import { selectSteps, tablesOf } from '../plan/graph.js';
import type { Step } from '../plan/plan.js';
import { RELEASED_EXPORTS } from '../plan/released-names.js';
import type { Run, RunRecord, StepResult } from '../runs/run.js';
import { expirePieces } from '../table-formats/open-tables.js';
import { duePieces } from '../warehouse/retention.js';
import { futureDays, removedBy } from './future-days.js';
import type { Services } from './services.js';
import { sweep } from './sweep.js';

export type Finished = { next: 'succeed'; bizdate: string } | { next: 'fail'; reason: string };

/** The cause of a failed execution holds 32,768 characters, so it names only this many steps. */
const MOST_NAMED = 50;

/** Gathers the steps' results into the run's record, clears old files and frees the day. */
export async function finishRun(services: Services, run: Run): Promise<Finished> {
  const { plan, runs, locks } = services;
  const selected = new Set(selectSteps(plan, run.select));
  const resultOf = async (step: Step): Promise<StepResult> => {
    const idle = { step: step.name, seconds: 0 };
    if (!selected.has(step)) return { ...idle, status: 'not selected' };
    return (await runs.step(run, step.name)) ?? { ...idle, status: 'failed', reason: 'It ended without a result.' };
  };
  const steps = await pMap(plan.steps, resultOf, { concurrency: 32 });
  await warnOfUnfilledSinks(services, run, steps);
  await warnOfFutureDays(services, run, steps);
  const failed = steps.filter(({ status }) => status === 'failed').map(({ step }) => step);
  // Reasons may quote rows, so the execution's history gets only the names.
  const more = failed.length > MOST_NAMED ? ` and ${failed.length - MOST_NAMED} more` : '';
  const reason =
    failed.length > 0
      ? `${failed.slice(0, MOST_NAMED).join(', ')}${more} failed on ${run.bizdate}. "daybook status" says why.`
      : undefined;
  const finishedAt = new Date().toISOString();
  const startedAt = (await runs.run(run))?.startedAt ?? finishedAt;
  const record: RunRecord = { run, state: reason ? 'failed' : 'succeeded', startedAt, finishedAt, reason, steps };

  if (await locks.isHeldBy(run.bizdate, run.execution)) {
    const failures = { ...(await runs.day(run.bizdate))?.failures };
    for (const { step, status, reason = '' } of steps) {
      // A rollback that is refused has changed nothing, so the day is as good as it was.
      if (status === 'failed' && !run.rollback) failures[step] = reason;
      else if (!['failed', 'not selected', 'frozen', 'blocked'].includes(status)) delete failures[step];
    }
    await runs.putDay(run.bizdate, { lastRun: run.execution, failures });
    await runs.putRun(record);
    const isClean = run.remove && !reason && Object.keys(failures).length === 0;
    if (isClean && !(await isPublished(services, run.bizdate))) await runs.forgetDay(run.bizdate);
    await sweep(services, run);
    await applyRetention(services, run, steps);
    await locks.release(run.bizdate, run.execution);
  }
  services.monitor.runEnded(record);
  return reason ? { next: 'fail', reason } : { next: 'succeed', bizdate: run.bizdate };
}

/** Whether any table still has the day. */
async function isPublished({ plan, warehouse }: Services, day: string): Promise<boolean> {
  const days = await pMap(tablesOf(plan), ({ name }) => warehouse.days(name), { concurrency: 8 });
  return days.some((some) => some.includes(day));
}

/** Warns of each step of the run whose rows no reader sees, because a future day hides them. */
async function warnOfFutureDays(services: Services, run: Run, steps: StepResult[]): Promise<void> {
  if (run.bizdate > dayIn(services.plan.timezone, new Date())) return;
  const future = await futureDays(services);
  for (const result of steps.filter(({ status }) => status !== 'not selected')) {
    const days = future.filter(({ hiding }) => hiding.includes(result.step)).map(({ day }) => day);
    const newest = days.at(-1);
    if (!newest) continue;
    const warning = `It holds ${describeDays(days)}, which is in the future, so readers see that and not the present.`;
    result.warnings = [...(result.warnings ?? []), `${warning} ${removedBy(newest)}`];
  }
}

/**
 * Warns of an order table that was once filled and has lost its model, since it would keep its last totals for good.
 */
async function warnOfUnfilledSinks({ plan, locks }: Services, run: Run, steps: StepResult[]): Promise<void> {
  const result = plan.orders ? steps.find(({ step }) => step === ORDER_SOURCE.name) : undefined;
  for (const [name, { table: model, to }] of run.rollback ? [] : Object.entries(RELEASED_EXPORTS)) {
    if (
      !result ||
      plan.steps.some((step) => step.kind === 'sink' && step.address === to) ||
      !(await locks.wasEverTaken(name))
    )
      continue;
    const warning = `Nothing fills ${name} any more, so it keeps its last totals. A model named ${model} would fill it.`;
    result.warnings = [...(result.warnings ?? []), warning];
  }
}

/**
 * Expires the old partitions of the tables that the run published. Days are counted back from the run's, so that a
 * backfill of old days keeps what its next day needs.
 */
async function applyRetention(services: Services, run: Run, steps: StepResult[]): Promise<void> {
  const { plan, warehouse } = services;
  for (const table of tablesOf(plan).filter(({ keepDays }) => keepDays)) {
    if (!steps.some(({ step, status }) => step === table.name && status === 'published')) continue;
    const due = duePieces(table, await warehouse.history(table), run.bizdate);
    await expirePieces(services, table, due).catch((error: unknown) => {
      // A day that another run has just switched is left for the next time.
      if (!(error instanceof DataError)) throw error;
    });
  }
}
