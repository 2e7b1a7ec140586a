import type * as z from 'zod';
import { addDays, daysBetween } from '../base/days.js';
import { UsageError } from '../base/errors.js';
import { backfillConcurrency } from '../plan/concurrency.js';
import { selectSteps } from '../plan/graph.js';
import type { Plan } from '../plan/plan.js';
import { BackfillInput, childName, type RunOptions } from '../runs/run.js';
import { parseInput } from './start-run.js';

/**
 * The most days in one backfill. A day adds about 10 events to the execution's history, which ends at 25,000, and 60
 * bytes to its 256 KiB of data.
 */
export const MAX_BACKFILL_DAYS = 1830;

export interface BackfillPlan {
  next: 'run';
  options: z.infer<typeof RunOptions> & { daysAtOnce: number };
  days: { bizdate: string; name: string }[];
}

export function backfillDays(from: string, to: string): string[] {
  if (to < from) throw new UsageError(`The range ends (${to}) before it starts (${from}).`);
  const last = addDays(from, MAX_BACKFILL_DAYS - 1);
  if (to > last)
    throw new UsageError(
      `A backfill takes at most ${MAX_BACKFILL_DAYS} days. End this one at ${last}, then start another.`,
    );
  return daysBetween(from, to);
}

export function planBackfill(plan: Plan, input: unknown, execution: string): BackfillPlan {
  const { from, to, ...options } = parseInput(BackfillInput, input);
  selectSteps(plan, options.select);
  const days = backfillDays(from, to).map((bizdate) => ({ bizdate, name: childName(execution, bizdate) }));
  return { next: 'run', options: { ...options, daysAtOnce: Math.min(days.length, backfillConcurrency(plan)) }, days };
}

export function finishBackfill(
  days: { failed?: string }[],
): { next: 'succeed'; days: number } | { next: 'fail'; reason: string } {
  const failed = days.flatMap((day) => day.failed ?? []);
  if (failed.length === 0) return { next: 'succeed', days: days.length };
  return { next: 'fail', reason: `${failed.length} of ${days.length} days failed: ${failed.join(' ')}` };
}
