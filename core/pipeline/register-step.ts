import { DataError } from '../base/errors.js';
import type { TableStep } from '../plan/plan.js';
import { followPointers } from '../table-formats/open-tables.js';
import { registerDay } from '../warehouse/catalog.js';
import type { StepContext } from './run-step.js';

/**
 * Makes the catalog, a raw table's fixed key and any Iceberg or Paimon metadata follow the pointer. It also runs after
 * a step that changed nothing, which fixes a run that was killed between its switch and this.
 */
export async function registerStep({ services, run, step }: StepContext<TableStep>): Promise<{ registered: boolean }> {
  const { runs, warehouse, catalog, locks } = services;
  const result = await runs.step(run, step.name);
  if (result?.status === 'not selected') return { registered: false };
  if (!(await locks.isHeldBy(run.bizdate, run.execution))) return { registered: false };
  const registered = await registerDay(warehouse, catalog, step, run.bizdate);
  try {
    await followPointers(services, step);
  } catch (error) {
    // Some other day of the table cannot be read. To fail this one would stop the very backfill that fixes it.
    if (!(error instanceof DataError) || !result) throw error;
    await runs.putStep(run, { ...result, warnings: [...new Set([...(result.warnings ?? []), error.message])] });
  }
  return { registered };
}
