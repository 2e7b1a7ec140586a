import { yesterdayIn } from '../base/days.js';
import { tableNamed } from '../plan/graph.js';
import type { Plan, SinkStep } from '../plan/plan.js';
import type { ExportAccess } from './job.js';

/**
 * Reaches an export's target and checks it, without writing. It gives what it found, such as "the table is absent, and
 * will be created", and throws what a run would fail with.
 */
export async function probeExport(step: SinkStep, access: ExportAccess & { plan: Plan }): Promise<string> {
  const { target } = step;
  const table = tableNamed(access.plan, step.model);
  switch (target.kind) {
    case 'database':
      return (await import('./database/mirror.js')).probeDatabase(step, target, table, access);
    case 'dynamodb':
      return (await import('./dynamodb.js')).probeDynamo(target, table);
    case 'file':
      return (await import('./file.js')).probeFile(target, yesterdayIn(access.plan.timezone), access);
    case 'module':
      return (await import('./module.js')).probeModule(target, access);
    case 'orders':
      return `${target.table} is the project's own table`;
  }
}
