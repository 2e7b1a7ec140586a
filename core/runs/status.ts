// The state of tables and runs, for people: `daybook status`, a backfill's plan and the dashboard.
import pMap from 'p-map';
import { tablesOf } from '../project/graph.js';
import type { Plan, TableStep } from '../project/plan.js';
import { resolveInputs, whyStale } from '../warehouse/inputs.js';
import type { Partition } from '../warehouse/partition.js';
import { covers, Warehouse } from '../warehouse/warehouse.js';
import type { IsRunning } from './locks.js';
import type { RunRecord } from './run.js';
import type { RunLog } from './run-log.js';

export interface TableDay {
  table: string;
  day: string;
  state: 'published' | 'stale' | 'failed' | 'missing';
  reason?: string;
  /** What readers see. A failed day may still have an earlier one. */
  partition?: Partition;
  /** Whether `--missing` would run it. */
  outdated: boolean;
}

/** Reads each pointer and listing once, since neighbouring days and tables ask for the same ones. */
class Snapshot extends Warehouse {
  private readonly answers = new Map<string, Promise<unknown>>();

  override partition(table: string, day: string): Promise<Partition | undefined> {
    return this.once(`${table}/${day}`, () => super.partition(table, day));
  }

  override days(table: string): Promise<string[]> {
    return this.once(table, () => super.days(table));
  }

  private once<T>(key: string, ask: () => Promise<T>): Promise<T> {
    if (!this.answers.has(key)) this.answers.set(key, ask());
    return this.answers.get(key) as Promise<T>;
  }
}

/**
 * Every table on each of the days, which must be in order. Staleness passes down to descendants within these days.
 * With `willRun`, it passes only through those tables, and from their missing days too.
 */
export async function tableDays(
  { plan, warehouse, runs }: { plan: Plan; warehouse: Warehouse; runs: RunLog },
  days: string[],
  willRun?: Set<string>,
): Promise<TableDay[]> {
  const snapshot = new Snapshot(warehouse.store);
  const assess = async (table: TableStep, day: string, failure: string | undefined): Promise<TableDay> => {
    const partition = await snapshot.partition(table.name, day);
    const stale =
      partition && table.kind === 'model'
        ? whyStale(partition, table, await resolveInputs(snapshot, table, day))
        : undefined;
    const state = failure ? 'failed' : !partition ? 'missing' : stale ? 'stale' : 'published';
    return {
      table: table.name,
      day,
      state,
      reason: failure ?? stale,
      partition,
      outdated: !partition || stale !== undefined,
    };
  };
  const assessDay = async (day: string): Promise<TableDay[]> => {
    const failures = (await runs.day(day))?.failures ?? {};
    return Promise.all(tablesOf(plan).map((table) => assess(table, day, failures[table.name])));
  };
  const cells = (await pMap(days, assessDay, { concurrency: 8 })).flat();

  const changing = new Map(tablesOf(plan).map(({ name }): [string, string[]] => [name, []]));
  for (const cell of cells) {
    const step = plan.steps.find(({ name }) => name === cell.table);
    const reads = step?.kind === 'model' && !cell.outdated ? step.reads : [];
    const input = reads.find((read) => changing.get(read.table)?.some((day) => covers(read.days, cell.day, day)));
    if (input) {
      cell.outdated = true;
      if (cell.state === 'published') Object.assign(cell, { state: 'stale', reason: `${input.table} is stale` });
    }
    if (cell.outdated && (willRun ? willRun.has(cell.table) : cell.partition)) changing.get(cell.table)?.push(cell.day);
  }
  return cells;
}

/** A day's last run. One that is unfinished shows the steps so far, and has failed if its execution has ended. */
export async function lastRun(
  { plan, runs, isRunning }: { plan: Plan; runs: RunLog; isRunning: IsRunning },
  bizdate: string,
): Promise<RunRecord | undefined> {
  const execution = (await runs.day(bizdate))?.lastRun;
  const first = execution === undefined ? undefined : await runs.run({ bizdate, execution });
  if (first?.state !== 'running') return first;
  const alive = await isRunning(first.run.execution);
  const record = (await runs.run(first.run)) ?? first; // It may have finished meanwhile.
  if (record.state !== 'running') return record;
  const steps = (await Promise.all(plan.steps.map(({ name }) => runs.step(record.run, name)))).filter(
    (step) => step !== undefined,
  );
  return alive
    ? { ...record, steps }
    : { ...record, steps, state: 'failed', reason: 'The run was stopped before it finished.' };
}
