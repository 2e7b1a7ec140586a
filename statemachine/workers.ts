// The form of the daily machine that fits any graph: a Map of workers, each of which asks for a step, runs it, and asks again.

import { groupBy } from '../core/base/lists.js';
import type { Plan, Step } from '../core/plan/plan.js';
import { CALLBACK_TASK, DAY_SECONDS, LAMBDA_RETRY, type State, type States } from './asl.js';
import { type DailyResources, handlerOf, stateName, stepStates } from './step-states.js';

const ASK = 'Ask for a step';
const WHICH = 'Which step is it?';
const STOP = 'No step is left';

/** Up to this many steps, each has states of its own, so that the console shows it by name. */
export const MOST_NAMED_STEPS = 50;

/**
 * A waiting worker asks again after this long for each worker that there is, in case its answer was lost. So the number
 * of such requests in a day does not depend on the number of workers.
 */
const PATIENCE_SECONDS = 120;

/**
 * The events that a day adds to its execution's history. A Lambda task adds 5, a task that waits 6, and a Choice 2. So a
 * step adds 20, and 11 more on Spark. A tenth is added for retries, and 4 for each request that may time out.
 */
export function mostHistoryEvents({ steps, schedule }: Plan): number {
  const onSpark = steps.filter((step) => step.kind === 'model' && step.settings.engine === 'spark');
  const work = 20 * steps.length + 11 * onSpark.length + 10 * schedule.catchUp;
  return Math.ceil(1.1 * work + (4 * DAY_SECONDS) / PATIENCE_SECONDS);
}

/** Steps that run the same states. In a large project those are all the steps of one function. */
function routesOf(plan: Plan, { functionArn }: DailyResources): { label: string; steps: Step[] }[] {
  if (plan.steps.length <= MOST_NAMED_STEPS) return plan.steps.map((step) => ({ label: step.name, steps: [step] }));
  const groups = [...groupBy(plan.steps, (step) => functionArn(handlerOf(step), step.name)).values()];
  return groups
    .map((steps) => ({ label: steps.length > 1 ? `any step like ${steps[0]?.name}` : `${steps[0]?.name}`, steps }))
    .sort((a, b) => a.steps.length - b.steps.length);
}

export function workersState(plan: Plan, Next: string, resources: DailyResources): State {
  const routes = routesOf(plan, resources);
  const isStep = ({ name }: Step): object => ({ Variable: '$.assignment.step', StringEquals: name });
  const States: States = {
    [ASK]: {
      Type: 'Task',
      Resource: `arn:${resources.partition}:${CALLBACK_TASK}`,
      Parameters: {
        FunctionName: resources.functionArn('dispatch'),
        Payload: {
          'run.$': '$.run',
          'worker.$': '$.worker',
          'finished.$': '$.assignment.step',
          'token.$': '$$.Task.Token',
        },
      },
      TimeoutSeconds: PATIENCE_SECONDS * plan.concurrency.steps,
      Retry: [
        { ErrorEquals: ['States.Timeout'], MaxAttempts: 1000, IntervalSeconds: 1, BackoffRate: 1 },
        ...LAMBDA_RETRY,
      ],
      ResultPath: '$.assignment',
      Next: WHICH,
    },
    [WHICH]: {
      Type: 'Choice',
      Choices: [
        { Variable: '$.assignment.next', StringEquals: 'stop', Next: STOP },
        // The largest route comes last, and takes whatever the others leave.
        ...routes.slice(0, -1).map(({ label, steps }) => ({ Or: steps.map(isStep), Next: stateName(label) })),
      ],
      Default: routes.length > 0 ? stateName(`${routes.at(-1)?.label}`) : STOP,
    },
    [STOP]: { Type: 'Pass', Result: {}, End: true },
  };
  for (const { label, steps } of routes) {
    const naming = { label, parameters: { 'step.$': '$.assignment.step' } };
    if (steps[0]) Object.assign(States, stepStates(plan, steps[0], ASK, resources, naming));
  }
  return {
    Type: 'Map',
    ItemsPath: '$.workers',
    MaxConcurrency: plan.concurrency.steps,
    ItemSelector: { 'run.$': '$.run', 'worker.$': '$$.Map.Item.Value', assignment: { step: '' } },
    ItemProcessor: { ProcessorConfig: { Mode: 'INLINE' }, StartAt: ASK, States },
    ResultPath: null,
    // If the queue itself fails, the last state reports the steps that never ran, and frees the day.
    Catch: [{ ErrorEquals: ['States.ALL'], ResultPath: '$.caught', Next }],
    Next,
  };
}
