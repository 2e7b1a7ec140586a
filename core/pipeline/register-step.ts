import type { TableStep } from '../project/plan.js';
import { registerPartition } from '../warehouse/catalog.js';
import type { StepContext } from './run-step.js';

/**
 * Makes the catalog and a raw table's fixed key follow the pointer. It also runs after a step that changed nothing,
 * which mends a run that was killed between its switch and this.
 */
export async function registerStep({ services, run, step }: StepContext<TableStep>): Promise<{ registered: boolean }> {
  const { runs, warehouse, store, catalog, locks } = services;
  if ((await runs.step(run, step.name))?.status === 'not selected') return { registered: false };
  if (!(await locks.isHeldBy(run.bizdate, run.execution))) return { registered: false };
  const partition = await warehouse.partition(step.name, run.bizdate);
  if (partition) await registerPartition(store, catalog, partition);
  return { registered: partition !== undefined };
}
