import * as z from 'zod';
import { dispatch } from '../core/pipeline/dispatch.js';
import { Run } from '../core/runs/run.js';
import { step } from './step.js';

const DispatchEvent = z.object({ run: Run, worker: z.int(), finished: z.string(), token: z.string() });

export const handler = step(DispatchEvent, async ({ run, ...request }, services) => {
  await dispatch(services, run, request);
  return {};
});
