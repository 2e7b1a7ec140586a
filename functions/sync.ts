import { runStep } from '../core/pipeline/run-step.js';
import { syncStep } from '../core/pipeline/sync-step.js';
import { stepNamed } from '../core/plan/graph.js';
import { withProbe } from './probe.js';
import { StepEvent, step } from './step.js';

export const handler = withProbe(
  step(StepEvent, (event, services) => {
    const context = { services, run: event.run, step: stepNamed(services.plan, 'source', event.step) };
    return runStep(context, () => syncStep(context));
  }),
);
