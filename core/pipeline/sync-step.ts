import { yesterdayIn } from '../days.js';
import { fingerprintOrders, syncOrders } from '../orders/order-source.js';
import type { SourceStep } from '../project/plan.js';
import type { StepOutcome } from '../runs/run.js';
import type { SourceAccess } from '../sources/contract.js';
import { fingerprintSource, syncSource } from '../sources/sync.js';
import { withScratch } from '../store/scratch.js';
import type { Partition } from '../warehouse/partition.js';
import { newVersion, prefixOf } from '../warehouse/warehouse.js';
import { check, publish } from './check-and-publish.js';
import { type Handover, outcomeOf, type StepContext } from './run-step.js';

/** A sync reads for this share of its call. The rest is for closing its files and checking them. */
const READING_SHARE = 0.7;

const KEPT = 'kept as it landed; --resync reads it again';

interface SyncProgress {
  startedAt: number;
  version: string;
  cursor?: unknown;
}

/** Lands a source's day. One that is too large for a call hands its cursor to the next. */
export async function syncStep(context: StepContext<SourceStep>): Promise<StepOutcome | Handover> {
  const { services, run, step } = context;
  const { plan, store, runs, files, secrets } = services;
  const access: SourceAccess = { bizdate: run.bizdate, timezone: plan.timezone, files, secrets };

  const earlier = await services.warehouse.pointer(step.name, run.bizdate);
  // This run has already switched the pointer, and failed only afterwards.
  if (earlier?.value.run === run.execution) return outcomeOf('published', earlier.value.current);
  if (earlier && !run.resync) {
    const landed = earlier.value.current;
    if (run.missing) {
      const lastAttemptFailed = (await runs.day(run.bizdate))?.failures[step.name] !== undefined;
      if (!lastAttemptFailed) return outcomeOf('current', landed);
    } else if (run.select.length > 0) {
      return { ...outcomeOf('kept', landed), reason: KEPT };
    }
    if (!step.dated) return keep(context, landed, access);
  }

  const progress = (await runs.progress<SyncProgress>(run, step.name)) ?? {
    startedAt: Date.now(),
    version: newVersion(),
  };
  const place = { table: step.name, day: run.bizdate, version: progress.version };
  const result = await withScratch(services.scratchRoot, (scratch) => {
    const pauseAt = Date.now() + (services.deadline - Date.now()) * READING_SHARE;
    const job = { ...access, store, scratch, pauseAt, prefix: prefixOf(place), cursor: progress.cursor };
    return step.source ? syncSource(step.source, job) : syncOrders(services.orders, job);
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
  };
  return { ...(await publish(context, staged, await check(context, staged))), warnings };
}

/** What a source showed on a day cannot be read again later, so only --resync replaces it. */
async function keep(
  { services, step }: StepContext<SourceStep>,
  landed: Partition,
  access: SourceAccess,
): Promise<StepOutcome> {
  const fingerprint = await (step.source ? fingerprintSource(step.source, access) : fingerprintOrders(services.orders));
  const differs = fingerprint !== undefined && landed.fingerprint !== undefined && fingerprint !== landed.fingerprint;
  const changed = landed.hash !== step.hash ? `The source's settings have` : differs ? `${step.origin} has` : undefined;
  return {
    ...outcomeOf('kept', landed),
    reason: KEPT,
    warnings: changed ? [`${changed} changed since this day landed. Give --resync to replace the day.`] : [],
  };
}
