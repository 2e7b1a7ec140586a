import { registerStep } from '../core/pipeline/register-step.js';
import { tableNamed } from '../core/plan/graph.js';
import { StepEvent, step } from './step.js';

export const handler = step(StepEvent, (event, services) =>
  registerStep({ services, run: event.run, step: tableNamed(services.plan, event.step) }),
);
