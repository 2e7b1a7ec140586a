import { pMapIterable } from 'p-map';
import { probeKeyOf } from '../../core/pipeline/probe-key.js';
import type { Finding } from '../../core/pipeline/probe-step.js';
import type { Plan, Step } from '../../core/plan/plan.js';

/** Probes the steps that reach outside, within the project's limits. A secret that several share is reported once. */
export async function* probeEach(plan: Plan, probe: (step: Step) => Promise<Finding[]>): AsyncIterable<Finding> {
  const concurrency = Math.min(plan.concurrency.steps, plan.concurrency.connections);
  const seen = new Set<string>();
  for await (const findings of pMapIterable(plan.steps.filter(probeKeyOf), probe, { concurrency })) {
    for (const finding of findings) {
      if (!seen.has(JSON.stringify(finding))) yield finding;
      seen.add(JSON.stringify(finding));
    }
  }
}
