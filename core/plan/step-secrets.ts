import type { SecretRef } from '../base/secrets.js';
import { secretsOf } from './export-target.js';
import type { Step } from './plan.js';

/** The secrets that a step reads. Its role is granted these, and `daybook doctor` tries them. */
export function secretsNeededBy(step: Step): SecretRef[] {
  return step.kind === 'source' ? step.needs.secrets : step.kind === 'sink' ? secretsOf(step.target) : [];
}
