// The state of tables and runs, for people: `daybook status`, a backfill's plan, catching up, and the dashboard.
import pMap from 'p-map';
import { dayIn, daysBetween } from '../base/days.js';
import { daysBehind } from '../exports/progress.js';
import { tablesOf } from '../plan/graph.js';
import type { Plan, SinkStep, TableStep } from '../plan/plan.js';
import type { IsRunning } from '../runs/locks.js';
import type { RunRecord } from '../runs/run.js';
import type { RunLog } from '../runs/run-log.js';
import type { TableRead } from '../sql/schema.js';
import { asRead, isRebuiltDaily, mayShow, readsOwnDayOnly } from '../sql/schema.js';
import { lagOf } from '../table-formats/open-tables.js';
import { isUndatedSource, whyRedefined, whyStale } from '../warehouse/freshness.js';
import type { History } from '../warehouse/history.js';
import { FilledFilters, type Input, inputsByDay } from '../warehouse/inputs.js';
import type { Outline } from '../warehouse/layer.js';
import { lastExpiredDay } from '../warehouse/retention.js';
import type { Services } from './services.js';

export interface TableDay {
  table: string;
  day: string;
  state: 'published' | 'provisional' | 'stale' | 'failed' | 'missing' | 'expired';
  reason?: string;
  /** A warning about a published day, which stands until the day is built again. */
  warning?: string;
  /** The layer that readers see. A failed day may still have an earlier one. */
  layer?: Outline;
  /** Whether `--missing` would run it. */
  outdated: boolean;
}

export interface StatusOptions {
  /** The tables that are about to run. Staleness then passes only through these, and from their missing days too. */
  willRun?: Set<string>;
  /** Whether to bring the tables' indexes up to date on the way. */
  save?: boolean;
  /** Whether to add the cells of exports. One that fills an order table has a cell only where it failed. */
  sinks?: boolean;
}

function warningOf(table: TableStep, layer: Outline): string | undefined {
  const redefined = isUndatedSource(table) ? whyRedefined(table, layer) : undefined;
  if (redefined) return `since it landed, ${redefined}`;
  return layer.gaps?.map((gap) => `built without ${gap.table} for ${gap.days}`).join('; ');
}

/** Judges one table's days, one after another. */
class Assessor {
  /** The days that are about to change, in order. */
  readonly changing: string[] = [];
  private readonly lastExpired: string | undefined;
  private readonly loadedAt: string | undefined;
  private readonly faults: Map<string, string>;
  private readonly reads: { read: TableRead; from: Assessor; ownDayOnly: boolean; on(day: string): Input }[] = [];

  constructor(
    readonly table: TableStep,
    readonly history: History,
    private readonly today: string,
    /** The day on which to show that the table's Iceberg or Paimon metadata is behind, if it is. */
    readonly lag?: { day: string; reason: string },
  ) {
    this.lastExpired = lastExpiredDay(table, history, today);
    this.loadedAt = history.layers.findLast(({ engine }) => engine === 'load')?.day;
    this.faults = new Map(history.faults.map(({ day, message }) => [day, message]));
  }

  link(all: Map<string, Assessor>, filled: FilledFilters): void {
    for (const read of this.table.kind === 'model' ? this.table.reads : []) {
      const from = all.get(read.table) as Assessor;
      const ownDayOnly = !read.before && (readsOwnDayOnly(read, from.table) || isRebuiltDaily(read, from.table));
      this.reads.push({ read, from, ownDayOnly, on: inputsByDay(read, from.history, this.table.name, filled) });
    }
  }

  /** The first input that will change before this day is built, if `--missing` runs. */
  private changingInput(day: string, inputs: Input[]): string | undefined {
    return this.reads.find(({ read, from, ownDayOnly }, at) => {
      if (ownDayOnly || from.changing.length === 0) return from.changing.at(-1) === day;
      const { asOf = day, filters = [] } = inputs[at]?.selection ?? {};
      const table = asRead(from.table, read);
      return from.changing.findLast((each) => each <= asOf && mayShow(table, each, filters)) !== undefined;
    })?.read.table;
  }

  assess(day: string, failure = this.faults.get(day)): TableDay {
    const { table, history, today } = this;
    const layer = history.layerOn(day);
    const cell: TableDay = {
      table: table.name,
      day,
      state: 'published',
      layer,
      outdated: false,
      reason: undefined,
      warning: undefined,
    };
    // Nothing is owed for a day that is too old to keep, or that a later load has taken the place of.
    const isPast =
      day < (this.loadedAt ?? '') || (layer ? layer.expired !== undefined : day <= (this.lastExpired ?? ''));
    if (isPast) return { ...cell, state: 'expired' };
    if (!layer) return { ...cell, state: failure ? 'failed' : 'missing', reason: failure, outdated: true };

    const inputs = this.reads.map(({ on }) => on(day));
    const changing = layer.engine === 'load' ? undefined : this.changingInput(day, inputs);
    const stale = whyStale(table, layer, { today, inputs, own: history }) ?? (changing && `${changing} is stale`);
    cell.state = failure ? 'failed' : stale ? 'stale' : layer.provisional ? 'provisional' : 'published';
    cell.reason = failure ?? stale;
    cell.warning = warningOf(table, layer);
    cell.outdated = stale !== undefined;
    return cell;
  }
}

/** Marks a day as stale for its Iceberg or Paimon metadata, unless more than that is wrong with it. */
function lagging(cell: TableDay, reason: string): TableDay {
  return needsFixing(cell) ? cell : { ...cell, state: 'stale', reason, outdated: true };
}

/** Gives an export's state on a day. It is up to date if its target matches the table, even if the table is stale. */
function exportCell({ name }: SinkStep, ofTable: TableDay, lag?: 'stale' | 'missing', failure?: string): TableDay {
  const cell = { table: name, day: ofTable.day };
  if (failure) return { ...cell, state: 'failed', reason: failure, outdated: true };
  const reason = lag === 'stale' ? `the target is behind ${ofTable.table}` : undefined;
  if (lag) return { ...cell, state: lag, reason, outdated: true };
  const state = ofTable.state === 'expired' ? 'expired' : ofTable.layer ? 'published' : 'missing';
  return { ...cell, state, outdated: false };
}

/**
 * Gives the state of every table on each of the days, which must be in order. Staleness passes down to descendants
 * within these days. It reads one listing and one index for each table, and one record for each day that has run.
 * An Iceberg or Paimon table takes two reads more.
 */
export async function tableDays(
  services: Pick<Services, 'plan' | 'warehouse' | 'runs' | 'catalog'>,
  days: string[],
  { willRun, save, sinks }: StatusOptions = {},
): Promise<TableDay[]> {
  const { plan, warehouse, runs } = services;
  const today = dayIn(plan.timezone, new Date());
  const assessorOf = async (table: TableStep): Promise<Assessor> => {
    const history = await warehouse.history(table, { save });
    return new Assessor(table, history, today, await lagOf(services, table, history));
  };
  const [assessors, records] = await Promise.all([
    pMap(tablesOf(plan), assessorOf, { concurrency: 8 }),
    pMap(days, (day) => runs.day(day), { concurrency: 32 }),
  ]);
  const byName = new Map(assessors.map((assessor) => [assessor.table.name, assessor]));
  const filled = new FilledFilters();
  for (const assessor of assessors) assessor.link(byName, filled);

  const withLag = async (step: SinkStep) => {
    const { history } = byName.get(step.model) as Assessor;
    return { step, behind: await daysBehind(warehouse.store, step, history) };
  };
  const exports = await pMap(sinks ? plan.steps.filter((step) => step.kind === 'sink') : [], withLag, {
    concurrency: 8,
  });

  const cells: TableDay[] = [];
  for (const [at, day] of days.entries()) {
    const ofDay = new Map<string, TableDay>();
    for (const assessor of assessors) {
      const cell = assessor.assess(day, records[at]?.failures[assessor.table.name]);
      if (cell.outdated && (willRun ? willRun.has(cell.table) : cell.layer)) assessor.changing.push(day);
      // Catching the metadata up changes no row, so this does not pass to descendants.
      cells.push(assessor.lag?.day === day ? lagging(cell, assessor.lag.reason) : cell);
      if (exports.length > 0) ofDay.set(cell.table, cell);
    }
    for (const { step, behind } of exports) {
      const cell = exportCell(
        step,
        ofDay.get(step.model) as TableDay,
        behind.get(day),
        records[at]?.failures[step.name],
      );
      if (cell.state === 'failed' || step.target.kind !== 'orders') cells.push(cell);
    }
  }
  return cells;
}

/** Every day from the first that has run to the newest. Past today, only the days that have run count. */
export function daysSinceFirst(ran: string[], today: string): string[] {
  const [first, last] = [ran[0], ran.findLast((day) => day <= today)];
  return [...(first && last ? daysBetween(first, last) : []), ...ran.filter((day) => day > today)];
}

export const needsFixing = ({ state }: TableDay): boolean =>
  state === 'missing' || state === 'stale' || state === 'failed';

/**
 * Gives a day's last run. An unfinished one shows its steps so far, and counts as failed if its execution has ended.
 */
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
