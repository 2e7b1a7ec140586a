import * as z from 'zod';
import { failureStep } from '../core/pipeline/failure-step.js';
import { anyStepNamed } from '../core/plan/graph.js';
import { StepEvent, step } from './step.js';

const text = z.string().optional().catch(undefined);
const FailureEvent = StepEvent.extend({ caught: z.object({ Error: text, Cause: text }) });

export const handler = step(FailureEvent, (event, services) =>
  failureStep({ services, run: event.run, step: anyStepNamed(services.plan, event.step) }, event.caught),
);
