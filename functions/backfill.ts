import * as z from 'zod';
import { finishBackfill, planBackfill } from '../core/pipeline/backfill.js';
import { refusal } from '../core/pipeline/start-run.js';
import { StartEvent, step } from './step.js';

const FinishEvent = z.object({ outcomes: z.array(z.object({ failed: z.string().optional() })) });

export const handler = step(z.union([FinishEvent, StartEvent]), (event, { plan }) => {
  if ('outcomes' in event) return finishBackfill(event.outcomes);
  try {
    return planBackfill(plan, event.input, event.execution);
  } catch (error) {
    return refusal(error);
  }
});
