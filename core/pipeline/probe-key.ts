import type { Step } from '../plan/plan.js';

/**
 * Gives the key of the function that probes a step for `daybook doctor`. A step that needs nothing from outside has
 * none.
 */
export function probeKeyOf(step: Step): string | undefined {
  if (step.kind === 'sink') return step.target.kind === 'orders' ? undefined : `export/${step.target.kind}`;
  return step.kind === 'source' && step.source ? `source/${step.needs.network}` : undefined;
}
