// How much of a project may run at once.
import { parseDatabaseAddress } from '../sources/database/address.js';
import type { Plan, Step } from './plan.js';

/** The database server that a step connects to, as `host:port`. */
export function serverOf(step: Step): string | undefined {
  if (step.kind !== 'source' || !step.source || step.needs.network !== 'database') return undefined;
  const { host, port } = parseDatabaseAddress(step.source.config.from);
  return `${host.toLowerCase()}:${port}`;
}

/** The days that a backfill runs at once share the project's limits evenly, and each gets at least one of each. */
export function limitsOfDay({ concurrency }: Plan, daysAtOnce = 1): Plan['concurrency'] {
  const share = (limit: number): number => Math.max(1, Math.floor(limit / daysAtOnce));
  return { steps: share(concurrency.steps), connections: share(concurrency.connections) };
}
