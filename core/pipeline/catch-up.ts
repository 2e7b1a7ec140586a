// Chooses the earlier days that a scheduled run fills before its own.
import { addDays, daysBetween, laterOf } from '../base/days.js';
import { tablesOf, withDescendants } from '../plan/graph.js';
import type { Services } from './services.js';
import { tableDays } from './status.js';

/**
 * Gives at most `schedule.catchUp` days to fill, oldest first. It chooses the days just before the run's first, since a
 * running total needs them. Then come the other missing days, newest first, so that one which can never be filled holds
 * up no other. Last come the stale days, and those whose exports failed or are behind.
 */
export async function daysToCatchUp(
  services: Pick<Services, 'plan' | 'warehouse' | 'runs' | 'catalog'>,
  bizdate: string,
): Promise<string[]> {
  const { plan, runs } = services;
  const { catchUp, start = '' } = plan.schedule;
  const [first] = catchUp > 0 ? await runs.days() : [];
  if (!first) return [];
  const frozen = withDescendants(plan, plan.frozen);
  const willRun = new Set(plan.steps.flatMap(({ name }) => (frozen.has(name) ? [] : name)));
  const days = daysBetween(laterOf(first, start), addDays(bizdate, -1));
  const due = (await tableDays(services, days, { willRun, sinks: true })).filter(
    ({ table, outdated }) => outdated && willRun.has(table),
  );

  const tables = new Set(tablesOf(plan).map(({ name }) => name));
  const missing = new Set(due.filter(({ table, layer }) => !layer && tables.has(table)).map(({ day }) => day));
  const latest = days.slice(days.findLastIndex((day) => !missing.has(day)) + 1);
  const chosen = new Set([...latest, ...[...missing].reverse(), ...due.map(({ day }) => day)]);
  return [...chosen].slice(0, catchUp).sort();
}
