import * as z from 'zod';
import { modelStep } from '../core/pipeline/model-step.js';
import { runStep } from '../core/pipeline/run-step.js';
import { publishFromSpark } from '../core/pipeline/spark-step.js';
import { stepNamed } from '../core/plan/graph.js';
import { StepEvent, step } from './step.js';

const ModelEvent = StepEvent.extend({ after: z.enum(['exhaustion', 'spark']).optional() });

export const handler = step(ModelEvent, (event, services) => {
  const context = { services, run: event.run, step: stepNamed(services.plan, 'model', event.step) };
  return runStep(context, () =>
    event.after === 'spark' ? publishFromSpark(context) : modelStep(context, event.after === 'exhaustion'),
  );
});
