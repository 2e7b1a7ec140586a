// How much of a project may run at once.
import { parseDatabaseAddress } from '../sources/database/address.js';
import { daysDependOnEachOther } from './graph.js';
import type { Plan, Step } from './plan.js';

/** The database server that a step connects to, as `host:port`. */
export function serverOf(step: Step): string | undefined {
  const isDatabase = step.kind === 'source' && step.needs.network === 'database';
  const read = isDatabase && step.source ? parseDatabaseAddress(step.source.config.from) : undefined;
  const address = step.kind === 'sink' && step.target.kind === 'database' ? step.target.address : read;
  return address && `${address.host.toLowerCase()}:${address.port}`;
}

/**
 * The days that a backfill runs at once. Each needs a step of its own, and a connection if the project has a database.
 */
export function backfillConcurrency(plan: Plan): number {
  const { steps, connections } = plan.concurrency;
  if (daysDependOnEachOther(plan)) return 1;
  return Math.min(plan.backfill.concurrency, steps, plan.steps.some(serverOf) ? connections : steps);
}

/** Gives one day's share of the project's limits, which the days that a backfill runs at once share evenly. */
export function limitsOfDay({ concurrency }: Plan, daysAtOnce = 1): Plan['concurrency'] {
  const share = (limit: number): number => Math.max(1, Math.floor(limit / daysAtOnce));
  return { steps: share(concurrency.steps), connections: share(concurrency.connections) };
}
