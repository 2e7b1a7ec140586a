import * as z from 'zod';
import { finishRun } from '../core/pipeline/finish-run.js';
import { Run } from '../core/runs/run.js';
import { step } from './step.js';

export const handler = step(z.object({ run: Run }), ({ run }, services) => finishRun(services, run));
