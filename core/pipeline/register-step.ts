import type { TableStep } from '../project/plan.js';
import { registerDay } from '../warehouse/catalog.js';
import type { StepContext } from './run-step.js';

/**
 * Makes the catalog and a raw table's fixed key follow the pointer. It also runs after a step that changed nothing,
 * which mends a run that was killed between its switch and this.
 */
export async function registerStep({ services, run, step }: StepContext<TableStep>): Promise<{ registered: boolean }> {
  const { runs, warehouse, catalog, locks } = services;
  if ((await runs.step(run, step.name))?.status === 'not selected') return { registered: false };
  if (!(await locks.isHeldBy(run.bizdate, run.execution))) return { registered: false };
  return { registered: await registerDay(warehouse, catalog, step, run.bizdate) };
}
