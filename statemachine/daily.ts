import { backfillConcurrency, limitsOfDay, serverOf } from '../core/plan/concurrency.js';
import type { Plan } from '../core/plan/plan.js';
import { arrange, isExact, type Sequence, stepsIn, widthOf } from './arrange.js';
import {
  backoff,
  choice,
  DAY_SECONDS,
  dayAsChild,
  lambdaTask,
  type Machine,
  START_PARAMETERS,
  type State,
  type States,
} from './asl.js';
import { type DailyResources, stateName, stepStates } from './step-states.js';
import { MOST_NAMED_STEPS, workersState } from './workers.js';

const SETTLE = 'Settle the day';
const CATCH_UP = 'Fill earlier days';
const WORK = 'Run the steps';
const CHARTS = 'Work out the charts';
const FINISH = 'Finish the day';

/** One day: settle `bizdate` and take its lock, run every step, then sum up. */
export function dailyMachine(plan: Plan, resources: DailyResources): Machine {
  const graph = drawnGraph(plan);
  const { chartsArn } = resources;
  const afterSteps = chartsArn ? CHARTS : FINISH;
  const steps = graph
    ? chain(plan, graph, afterSteps, resources)
    : { StartAt: WORK, States: { [WORK]: workersState(plan, afterSteps, resources) } };
  const catchesUp = plan.schedule.catchUp > 0;
  return {
    Comment: `One day of the Daybook project ${plan.name}. Input: {"bizdate": "yyyymmdd"}, or {} for yesterday.`,
    StartAt: SETTLE,
    TimeoutSeconds: DAY_SECONDS,
    States: {
      [SETTLE]: lambdaTask(resources.functionArn('start'), START_PARAMETERS, { Next: 'May the day run?' }),
      'May the day run?': choice(
        '$.next',
        {
          run: steps.StartAt,
          ...(catchesUp && { 'catch up': CATCH_UP }),
          wait: 'Wait for the other run',
          skip: 'Nothing to do',
        },
        'The day failed',
      ),
      'Wait for the other run': { Type: 'Wait', Seconds: 60, Next: SETTLE },
      'Nothing to do': { Type: 'Succeed' },
      ...(catchesUp && { [CATCH_UP]: catchUp(steps.StartAt, resources) }),
      ...steps.States,
      ...(chartsArn && { [CHARTS]: chartsState(chartsArn) }),
      [FINISH]: lambdaTask(resources.functionArn('finish'), { 'run.$': '$.run' }, { Next: 'Did every step pass?' }),
      'Did every step pass?': choice('$.next', { succeed: 'The day is published' }, 'The day failed'),
      'The day is published': { Type: 'Succeed' },
      'The day failed': { Type: 'Fail', Error: 'Daybook.DayFailed', CausePath: '$.reason' },
    },
  };
}

/** Whatever becomes of it, the day goes on: a chart that is left out is worked out when it is first asked for. */
function chartsState(arn: string): State {
  const onward = { ResultPath: null, Next: FINISH };
  // One that ran out of time or memory would only do so again, while the day's lock is held.
  const Retry = [backoff(['Lambda.TooManyRequestsException'], 3, 2)];
  return lambdaTask(
    arn,
    { 'run.$': '$.run' },
    { ...onward, Retry, Catch: [{ ErrorEquals: ['States.ALL'], ...onward }] },
  );
}

/** In order, and whether they pass or not: a step that needs one of them says so itself. */
function catchUp(Next: string, { partition }: DailyResources): State {
  return {
    Type: 'Map',
    ItemsPath: '$.days',
    MaxConcurrency: 1,
    ItemSelector: {
      'name.$': '$$.Map.Item.Value.name',
      'machine.$': '$.machine',
      input: { 'bizdate.$': '$$.Map.Item.Value.bizdate', missing: true },
    },
    ItemProcessor: dayAsChild(partition, { 'StateMachineArn.$': '$.machine' }),
    ResultPath: null,
    Next,
  };
}

/**
 * The project's own graph as Parallel states, if that holds no step back and stays within the limits on steps and
 * connections even during a backfill. Any other project gets workers.
 */
export function drawnGraph(plan: Plan): Sequence | undefined {
  if (plan.steps.length > MOST_NAMED_STEPS) return undefined;
  const sequence = arrange(plan.steps);
  const { steps, connections } = limitsOfDay(plan, backfillConcurrency(plan));
  const servers = plan.steps.flatMap((step) => serverOf(step) ?? []);
  const fits =
    widthOf(sequence, () => true) <= steps &&
    servers.every((server) => widthOf(sequence, (step) => serverOf(step) === server) <= connections);
  return fits && isExact(sequence) ? sequence : undefined;
}

/** Names are unique across the machine: no two branches, and no two groups of them, start and end with the same steps. */
function span(sequence: Sequence): string {
  const steps = stepsIn(sequence);
  return [...new Set([steps[0]?.name, steps.at(-1)?.name])].join(' to ');
}

function chain(plan: Plan, [item, ...rest]: Sequence, next: string, resources: DailyResources): Machine {
  if (!item) return { StartAt: next, States: {} };
  const after = chain(plan, rest, next, resources);
  if (!Array.isArray(item)) {
    return {
      StartAt: stateName(item.name),
      States: { ...stepStates(plan, item, after.StartAt, resources), ...after.States },
    };
  }
  const Branches = item.map((sequence): Machine => {
    const done = stateName(`Done with ${span(sequence)}`);
    const branch = chain(plan, sequence, done, resources);
    return { ...branch, States: { ...branch.States, [done]: { Type: 'Pass', Result: {}, End: true } } };
  });
  const StartAt = stateName(`Side by side, ${span([item])}`);
  const parallel: States = { [StartAt]: { Type: 'Parallel', Branches, ResultPath: null, Next: after.StartAt } };
  return { StartAt, States: { ...parallel, ...after.States } };
}
