import { dayIn, yesterdayIn } from '../base/days.js';
import { DataError, NoSuchInput } from '../base/errors.js';
import { fingerprintOrders, syncOrders } from '../orders/order-source.js';
import { tablesOf } from '../plan/graph.js';
import type { SourceStep } from '../plan/plan.js';
import type { StepOutcome } from '../runs/run.js';
import type { SourceAccess } from '../sources/contract.js';
import { fingerprintSource, syncSource } from '../sources/sync.js';
import { withScratch } from '../store/scratch.js';
import { isUndatedSource, whyRedefined } from '../warehouse/freshness.js';
import { type Layer, prefixOf } from '../warehouse/layer.js';
import { newVersion } from '../warehouse/warehouse.js';
import { check, publish } from './check-and-publish.js';
import { type Handover, outcomeOf, type StepContext } from './run-step.js';

/** A sync reads for this share of its call. The rest is for closing its files and checking them. */
const READING_SHARE = 0.7;

const KEPT = 'kept as it landed';

interface SyncProgress {
  startedAt: number;
  version: string;
  provisional?: boolean;
  cursor?: unknown;
}

/** Lands a source's day. One that is too large for a call hands its cursor to the next. */
export async function syncStep(context: StepContext<SourceStep>): Promise<StepOutcome | Handover> {
  const { services, run, step } = context;
  const { plan, store, runs, files, secrets } = services;
  const access: SourceAccess = { bizdate: run.bizdate, timezone: plan.timezone, files, secrets };

  const { current: earlier, run: switchedBy } = (await services.warehouse.seen(step.name, run.bizdate)).value ?? {};
  const today = dayIn(plan.timezone, new Date());
  // This run has already switched the pointer, and failed only afterwards.
  if (earlier && switchedBy === run.execution) return outcomeOf('published', earlier);
  if (earlier?.engine === 'load') return { ...outcomeOf('kept', earlier), reason: 'kept as it was loaded' };
  const kept = earlier && !run.resync ? await whyKept(context, earlier, access, today) : undefined;
  if (kept) return kept;

  const progress = (await runs.progress<SyncProgress>(run, step.name)) ?? {
    startedAt: Date.now(),
    version: newVersion(),
    provisional: run.bizdate >= today || undefined,
  };
  const reads = tablesOf(plan).flatMap((table) => [
    ...(table.kind === 'model' ? table.reads : []),
    ...table.checks.flatMap((each) => (each.kind === 'query' ? each.query.reads : [])),
  ]);
  const isRead = (column: string): boolean =>
    reads.some(({ table, columns }) => table === step.name && columns.includes(column.toLowerCase()));
  const place = { table: step.name, day: run.bizdate, version: progress.version };
  const result = await withScratch(services.scratchRoot, (scratch) => {
    const pauseAt = Date.now() + (services.deadline - Date.now()) * READING_SHARE;
    const job = { ...access, store, scratch, pauseAt, prefix: prefixOf(place), cursor: progress.cursor };
    return step.source ? syncSource(step.source, job, { isRead }) : syncOrders(services.orders, job);
  }).catch((error: unknown) => {
    if (!(error instanceof NoSuchInput)) throw error;
    const otherDay = step.dated ? ', or give another day with --date' : '';
    throw new DataError(`${error.reason} Check "from" of this source in daybook.yaml${otherDay}.`, error.place);
  });
  if ('cursor' in result) {
    await runs.putProgress(run, step.name, { ...progress, cursor: result.cursor });
    return { next: 'continue' };
  }

  const { warnings, columns = step.columns, ...landed } = result;
  if (!step.dated && run.bizdate < yesterdayIn(plan.timezone)) {
    warnings.push(`${step.origin} only shows the present, so this past day is filled with what it holds now.`);
  }
  const staged = {
    ...place,
    ...landed,
    columns,
    storage: step.storage,
    engine: 'sync' as const,
    hash: step.hash,
    inputs: {},
    provisional: progress.provisional,
  };
  const outcome = await publish(context, staged, await check(context, staged));
  return { ...outcome, warnings: [...warnings, ...(outcome.warnings ?? [])] };
}

/** Gives the step's outcome if the day that has landed is to be kept, or undefined if it is to be read again. */
async function whyKept(
  context: StepContext<SourceStep>,
  landed: Layer,
  access: SourceAccess,
  today: string,
): Promise<StepOutcome | undefined> {
  const { services, run, step } = context;
  // What was read before the day had ended is not yet what the day held.
  if (landed.provisional && landed.day < today) return undefined;
  if (run.missing) {
    const lastAttemptFailed = (await services.runs.day(run.bizdate))?.failures[step.name] !== undefined;
    const isStale = !isUndatedSource(step) && !landed.expired && whyRedefined(step, landed) !== undefined;
    if (!lastAttemptFailed && !isStale) return outcomeOf('current', landed);
  } else if (run.select.length > 0) {
    const redefined = whyRedefined(step, landed);
    return {
      ...outcomeOf('kept', landed),
      reason: KEPT,
      warnings: redefined ? [`Since this day landed, ${redefined}. ${replacedBy(context)}`] : [],
    };
  }
  return step.dated ? undefined : keep(context, landed, access);
}

/**
 * Says how to replace a kept day. It names the source, as a bare --resync would replace every other source's day too.
 */
const replacedBy = ({ run, step }: StepContext): string =>
  `"daybook run --date ${run.bizdate} --select ${step.name}+ --resync" replaces the day.`;

/**
 * Keeps a landed day, and warns if the source has changed since. Only --resync replaces it, as what a source showed on
 * a day cannot be read again.
 */
async function keep(context: StepContext<SourceStep>, landed: Layer, access: SourceAccess): Promise<StepOutcome> {
  const { services, step } = context;
  const fingerprint = await (step.source ? fingerprintSource(step.source, access) : fingerprintOrders(services.orders));
  const differs = fingerprint !== undefined && landed.fingerprint !== undefined && fingerprint !== landed.fingerprint;
  const changed = whyRedefined(step, landed)
    ? `The source's settings have`
    : differs
      ? `${step.origin} has`
      : undefined;
  return {
    ...outcomeOf('kept', landed),
    reason: KEPT,
    warnings: changed ? [`${changed} changed since this day landed. ${replacedBy(context)}`] : [],
  };
}
