import * as z from 'zod';
import { probeStep } from '../core/pipeline/probe-step.js';
import { Day } from '../core/plan/config.js';
import { anyStepNamed } from '../core/plan/graph.js';
import { type Handler, step } from './step.js';

const probe = step(z.object({ probe: z.string(), bizdate: Day, execution: z.string() }), async (event, services) => ({
  findings: await probeStep(services, anyStepNamed(services.plan, event.probe), event),
}));

/** Lets `daybook doctor` call a step's function too, so that what the step needs is tried with its role and network. */
export function withProbe(work: Handler): Handler {
  return (event, invocation) => (Object.hasOwn(Object(event), 'probe') ? probe : work)(event, invocation);
}
