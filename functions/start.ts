import { refusal, startRun } from '../core/pipeline/start-run.js';
import { StartEvent, step } from './step.js';

export const handler = step(StartEvent, ({ input, execution }, services) =>
  startRun(services, input, execution).catch(refusal),
);
