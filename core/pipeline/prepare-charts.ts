// What the charts' function does on AWS, where the API has 30 seconds and may not read the tables.
import { addDays } from '../base/days.js';
import { DataError } from '../base/errors.js';
import { ChartCache } from '../charts/cache.js';
import { newestDay, type Question, questionOf } from '../charts/question.js';
import { type Workplace, workOut } from '../charts/work-out.js';
import type { Chart } from '../plan/chart.js';
import { tablesOf } from '../plan/graph.js';
import { withScratch } from '../store/scratch.js';
import { Snapshot } from '../warehouse/warehouse.js';
import type { Services } from './services.js';

type Needs = Pick<Services, 'plan' | 'store' | 'warehouse' | 'scratchRoot' | 'deadline'>;

/** The time that is kept back from a query, for storing its outcome. */
const MARGIN_MS = 10_000;

/**
 * Works out a chart's rows and caches them. With `isShared` the chart has only part of the function's time, so running
 * out of it is not recorded as a failure.
 */
async function prepare(question: Question, place: Workplace, isShared: boolean): Promise<void> {
  if (await place.cache.find(question)) return;
  // Whoever asks meanwhile waits, and does not start the same work. Should this function die, the mark lapses.
  await place.cache.keep(question, { state: 'working' }, place.deadline + MARGIN_MS);
  const outcome = await workOut(question, place).catch(async (error: unknown) => {
    await place.cache.keep(question, { state: 'working' }, 0);
    throw error;
  });
  if (isShared && outcome.state === 'failed' && Date.now() >= place.deadline)
    await place.cache.keep(question, { state: 'working' }, 0);
}

/** Prepares the charts one at a time, as each query uses every core. They share a folder, so files are fetched once. */
async function prepareAll(services: Needs, snapshot: Snapshot, wanted: [Chart, string][]): Promise<void> {
  const { plan, store, scratchRoot, deadline } = services;
  const failures: unknown[] = [];
  await withScratch(scratchRoot, async (scratch) => {
    const place = { store, scratch, cache: new ChartCache(store), deadline: deadline - MARGIN_MS };
    // What there is no time for is worked out when it is first asked for.
    for (const [chart, day] of wanted) {
      if (Date.now() >= place.deadline) break;
      try {
        // One slow chart may take half of the time that is left, and so cannot starve the others.
        const isShared = wanted.length > 1;
        const own = { ...place, deadline: isShared ? (Date.now() + place.deadline) / 2 : place.deadline };
        await prepare(await questionOf(snapshot, plan.timezone, chart, day), own, isShared);
      } catch (error) {
        // The API meets the same unreadable pointer, and reports it in the chart's frame.
        if (!(error instanceof DataError)) failures.push(error);
      }
    }
  });
  if (failures.length > 0) throw failures[0];
}

/** Prepares one chart, which the API was asked for and did not find in the cache. */
export function prepareChart(services: Needs, chart: Chart, day: string): Promise<void> {
  return prepareAll(services, new Snapshot(services.warehouse, tablesOf(services.plan)), [[chart, day]]);
}

/** Prepares every chart after a run: for the run's day, and for the newest day, whose trends may have changed too. */
export async function prepareDay(services: Needs, day: string): Promise<void> {
  const { plan, warehouse, store } = services;
  const snapshot = new Snapshot(warehouse, tablesOf(plan));
  const wanted: [Chart, string][] = [];
  for (const chart of plan.pages.flatMap(({ charts }) => charts)) {
    const days = new Set([day, (await newestDay(snapshot, chart)) ?? day, ...(chart.change ? [addDays(day, -1)] : [])]);
    for (const each of days) wanted.push([chart, each]);
  }
  await prepareAll(services, snapshot, wanted);
  await new ChartCache(store).prune();
}
