// What every step of a run has in common: whether it should run at all, and recording how it ended.
import { DaybookError } from '../base/errors.js';
import { selectSteps, tablesOf, withDescendants } from '../plan/graph.js';
import type { Step } from '../plan/plan.js';
import { NOTHING_TO_REMOVE, type Run, type StepOutcome } from '../runs/run.js';
import { changedInput } from '../warehouse/freshness.js';
import { resolveInputs } from '../warehouse/inputs.js';
import type { Layer } from '../warehouse/layer.js';
import { Snapshot } from '../warehouse/warehouse.js';
import type { Services } from './services.js';

/** Tells the state machine that the step is not over. */
export type Handover = { next: 'continue' } | { next: 'spark'; job: string };
export type StepReply = Handover | { next: 'done'; status: StepOutcome['status'] };

export interface StepContext<S extends Step = Step> {
  services: Services;
  run: Run;
  step: S;
}

export function outcomeOf(status: StepOutcome['status'], { rows, engine, malformed, checks }: Layer): StepOutcome {
  return { status, rows, engine, malformed, checks };
}

export const snapshotOf = ({ warehouse, plan }: Pick<Services, 'warehouse' | 'plan'>): Snapshot =>
  new Snapshot(warehouse, tablesOf(plan));

/**
 * Runs a step's work, if it should run, and records how it ended. A permanent failure is recorded and returned. Any
 * other error is thrown, for the state machine to retry.
 */
export async function runStep(context: StepContext, work: () => Promise<StepOutcome | Handover>): Promise<StepReply> {
  const { services, run, step } = context;
  const earlier = await services.runs.step(run, step.name);
  if (earlier) return { next: 'done', status: earlier.status };

  const startedAt = (await services.runs.progress<{ startedAt: number }>(run, step.name))?.startedAt ?? Date.now();
  let outcome: StepOutcome | Handover;
  try {
    outcome = (await whyNotRun(context)) ?? (await (run.rollback && step.kind !== 'sink' ? rollBack(context) : work()));
  } catch (error) {
    if (!(error instanceof DaybookError)) throw error;
    outcome = { status: 'failed', reason: error.message };
  }
  return 'next' in outcome ? outcome : endStep(context, outcome, (Date.now() - startedAt) / 1000);
}

export async function endStep(
  { services, run, step }: StepContext,
  outcome: StepOutcome,
  seconds: number,
): Promise<StepReply> {
  const result = { step: step.name, seconds, ...outcome };
  await services.runs.putStep(run, result);
  services.monitor.stepEnded(run.bizdate, result);
  return { next: 'done', status: outcome.status };
}

/**
 * Throws unless the run still holds the lock. A Lambda can outlive its execution, and another run may then have the
 * day.
 */
export async function confirmLock({ services, run }: StepContext, lock = run.bizdate): Promise<void> {
  if (!(await services.locks.isHeldBy(lock, run.execution)))
    throw new DaybookError(`This run no longer holds ${lock}.`);
}

async function whyNotRun({ services: { plan, runs }, run, step }: StepContext): Promise<StepOutcome | undefined> {
  const selected = new Set(selectSteps(plan, run.select).map(({ name }) => name));
  if (!selected.has(step.name)) return { status: 'not selected' };
  const frozen = plan.frozen.find((name) => withDescendants(plan, [name]).has(step.name));
  // A frozen table can still be rolled back, since one repair often needs both.
  if (frozen && !run.rollback)
    return { status: 'frozen', reason: frozen === step.name ? 'frozen' : `held, as ${frozen} is frozen` };
  for (const parent of step.parents.filter((name) => selected.has(name))) {
    const result = await runs.step(run, parent);
    if (result?.status === 'blocked') return { status: 'blocked', reason: result.reason };
    if (!result || result.status === 'failed') return { status: 'blocked', reason: `not run, as ${parent} failed` };
  }
  return undefined;
}

async function rollBack(context: StepContext): Promise<StepOutcome> {
  const { services, run, step } = context;
  await confirmLock(context);
  if (run.remove)
    return (await services.warehouse.removeDay(step.name, run.bizdate, run.execution))
      ? { status: 'rolled back', reason: 'the day is removed' }
      : NOTHING_TO_REMOVE;
  // A descendant follows its parent to the version that was built from it, however many reruns ago that was.
  const parents = await Promise.all(step.parents.map((parent) => services.runs.step(run, parent)));
  const follows = step.kind === 'model' && parents.some((parent) => parent?.status === 'rolled back');
  const inputs = follows ? await resolveInputs(snapshotOf(services), step, run.bizdate) : undefined;
  const fits = inputs && ((layer: Layer): boolean => changedInput(layer, inputs) === undefined);
  const layer = await services.warehouse.rollBack(step.name, run.bizdate, run.execution, fits);
  return { ...outcomeOf('rolled back', layer), reason: `back to the version of ${layer.publishedAt}` };
}
