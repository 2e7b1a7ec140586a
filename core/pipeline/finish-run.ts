import type { Run, RunRecord, StepResult } from '../runs/run.js';
import type { Services } from './services.js';
import { sweep } from './sweep.js';

export type Finished = { next: 'succeed'; bizdate: string } | { next: 'fail'; reason: string };

/** Gathers the steps' results into the run's record, clears old files and frees the day. */
export async function finishRun(services: Services, run: Run): Promise<Finished> {
  const { plan, runs, locks } = services;
  const steps = await Promise.all(
    plan.steps.map(
      async ({ name }): Promise<StepResult> =>
        (await runs.step(run, name)) ?? {
          step: name,
          status: 'failed',
          seconds: 0,
          reason: 'It ended without a result.',
        },
    ),
  );
  const failed = steps.filter(({ status }) => status === 'failed').map(({ step }) => step);
  // Reasons may quote rows, so the execution's history gets only the names.
  const reason =
    failed.length > 0 ? `${failed.join(', ')} failed on ${run.bizdate}. "daybook status" says why.` : undefined;
  const finishedAt = new Date().toISOString();
  const startedAt = (await runs.run(run))?.startedAt ?? finishedAt;
  const record: RunRecord = { run, state: reason ? 'failed' : 'succeeded', startedAt, finishedAt, reason, steps };

  if (await locks.isHeldBy(run.bizdate, run.execution)) {
    const failures = { ...(await runs.day(run.bizdate))?.failures };
    for (const { step, status, reason = '' } of steps) {
      if (status === 'failed') failures[step] = reason;
      else if (!['not selected', 'frozen', 'blocked'].includes(status)) delete failures[step];
    }
    await runs.putDay(run.bizdate, { lastRun: run.execution, failures });
    await runs.putRun(record);
    await sweep(services, run);
    await locks.release(run.bizdate, run.execution);
  }
  services.monitor.runEnded(record);
  return reason ? { next: 'fail', reason } : { next: 'succeed', bizdate: run.bizdate };
}
