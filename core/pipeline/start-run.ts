import type * as z from 'zod';
import { yesterdayIn } from '../base/days.js';
import { DaybookError, UsageError } from '../base/errors.js';
import { limitsOfDay } from '../plan/concurrency.js';
import { selectSteps } from '../plan/graph.js';
import { childName, DailyInput, type Run, runIdOf } from '../runs/run.js';
import { PREFIX } from '../store/layout.js';
import { encodeRecord, readRecord } from '../store/records.js';
import { daysToCatchUp } from './catch-up.js';
import type { Services } from './services.js';
import { markForSweep } from './sweep.js';

/** `workers` has a number for each worker, for the form of the machine that has them. */
type Running = { run: Run; workers: number[] };

/** Each of the days runs as an execution of `machine`, which is the daily machine itself. */
type CatchingUp = Running & { next: 'catch up'; machine: string; days: { bizdate: string; name: string }[] };

export type Started =
  (Running & { next: 'run' }) | CatchingUp | { next: 'wait' } | { next: 'skip' | 'fail'; reason: string };

/** Parses an execution's input. It may have been typed into the console, so a mistake gives a plain error. */
export function parseInput<T>(schema: z.ZodType<T>, input: unknown): T {
  const parsed = schema.safeParse(input);
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues.map(({ path, message }) => [...path, message].join(': '));
  throw new UsageError(`The input is wrong: ${faults.join('; ')}.`);
}

export function refusal(error: unknown): { next: 'fail'; reason: string } {
  if (error instanceof DaybookError) return { next: 'fail', reason: error.message };
  throw error;
}

/** Works out the day of the run, and takes its lock. */
export async function startRun(services: Services, input: unknown, execution: string): Promise<Started> {
  const { plan, locks, runs, store } = services;
  const given = parseInput(DailyInput, input);
  const selected = selectSteps(plan, given.select);
  if (given.remove && !(given.rollback && given.bizdate))
    throw new UsageError('"remove" needs "rollback": true, and a "bizdate".');
  if (given.rollback && !given.remove && given.select.length === 0)
    throw new UsageError('A rollback needs "select" to name its tables.');
  const bizdate = given.bizdate ?? yesterdayIn(plan.timezone, new Date(given.scheduledTime ?? Date.now()));
  const run: Run = { ...given, bizdate, execution };

  if (run.scheduledTime) {
    services.monitor.scheduleFired();
    const reason = await whyNotScheduled(services, run);
    if (reason) return { next: 'skip', reason };
  }

  const startedAt = new Date().toISOString();
  const holder = await locks.take(bizdate, execution);
  if (holder?.brief) throw new Error(`Another run is removing the old files of ${bizdate}.`); // So it is retried.
  if (holder) {
    // Nobody watches a scheduled run, so it waits its turn. A person is told.
    if (run.scheduledTime) return { next: 'wait' };
    const reason = `${bizdate} is held by the run ${runIdOf(holder.execution)}, since ${holder.since}. Try again when it has ended.`;
    await runs.putRun({ run, state: 'failed', startedAt, finishedAt: startedAt, reason, steps: [] });
    return { next: 'fail', reason };
  }
  await markForSweep(store, bizdate);
  await runs.putRun({ run, state: 'running', startedAt, steps: [] });
  await runs.putDay(bizdate, { failures: {}, ...(await runs.day(bizdate)), lastRun: execution });
  const earlier = run.scheduledTime ? await daysToCatchUp(services, bizdate) : [];
  const workers = selected.slice(0, limitsOfDay(plan, run.daysAtOnce).steps).map((_, worker) => worker);
  if (earlier.length === 0) return { next: 'run', run, workers };
  const machine = execution.replace(/:execution:([^:]+):.*/, ':stateMachine:$1');
  return {
    next: 'catch up',
    run,
    workers,
    machine,
    days: earlier.map((day) => ({ bizdate: day, name: childName(execution, day) })),
  };
}

/**
 * Says why a scheduled run should be skipped, if it should. The start and end dates are checked here because the
 * schedule itself refuses a start in the past, which would fail later deploys.
 */
async function whyNotScheduled({ plan, store }: Services, { bizdate, execution }: Run): Promise<string | undefined> {
  const { start = bizdate, end = bizdate } = plan.schedule;
  if (bizdate < start || bizdate > end) return `${bizdate} lies outside the schedule's dates.`;
  // The schedule delivers at least once. The first delivery claims the day.
  const key = `${PREFIX.runs}${bizdate}/scheduled.json`;
  await store.swap(key, encodeRecord({ execution }), undefined);
  const first = (await readRecord<{ execution: string }>(store, key))?.value.execution ?? execution;
  return first === execution ? undefined : `The schedule has already started ${bizdate}, as the run ${runIdOf(first)}.`;
}
