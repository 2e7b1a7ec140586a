import { createHash } from 'node:crypto';
import type { Plan, Step } from '../core/plan/plan.js';
import {
  backoff,
  choice,
  DAY_SECONDS,
  type FunctionArn,
  type HandlerName,
  LAMBDA_RETRY,
  lambdaTask,
  SPARK_TASK,
  type State,
  type States,
} from './asl.js';

export interface DailyResources {
  functionArn: FunctionArn;
  /** As in `arn:aws:…`. */
  partition: string;
  sparkJob: string;
  /** The function that works out charts. A local run has none, as `serve` does that when a chart is first asked for. */
  chartsArn?: string;
}

/** How Lambda reports a function that ran out of time or memory, on newer and older runtimes. */
const EXHAUSTED = ['Sandbox.Timedout', 'Runtime.OutOfMemory', 'Runtime.ExitError', 'Lambda.Unknown'];

/** A state's name has at most 80 characters. */
export function stateName(text: string): string {
  return text.length <= 80
    ? text
    : `${text.slice(0, 71)}-${createHash('sha256').update(text).digest('hex').slice(0, 8)}`;
}

export const handlerOf = ({ kind }: Step): HandlerName => (kind === 'source' ? 'sync' : kind);

/** What the states are called, and the parameter by which their handlers learn the step. */
interface Naming {
  label: string;
  parameters: Record<string, string>;
}

/**
 * The states of one step, starting at the one named for it. Every path leads to `next`, a failure too: a throw would
 * cancel the other branches, and each descendant sees for itself that its parent failed.
 */
export function stepStates(
  plan: Plan,
  step: Step,
  next: string,
  resources: DailyResources,
  { label: name, parameters }: Naming = { label: step.name, parameters: { step: step.name } },
): States {
  const first = stateName(name);
  const route = stateName(`What is next for ${name}?`);
  const register = stateName(`Register ${name}`);
  const failure = stateName(`Record the failure of ${name}`);
  const onFailure = { ErrorEquals: ['States.ALL'], ResultPath: '$.caught', Next: failure };
  const call = (handler: HandlerName, Next: string, more: object = {}, rest: object = {}): State =>
    lambdaTask(
      resources.functionArn(handler, step.name),
      { ...parameters, 'run.$': '$.run', ...more },
      { ResultPath: '$.reply', Catch: [onFailure], Next, ...rest },
    );

  const ending: States = {
    ...(step.kind === 'sink' ? {} : { [register]: call('register', next) }),
    [failure]: call('failure', next, { 'caught.$': '$.caught' }, { Catch: [{ ...onFailure, Next: next }] }),
  };
  if (step.kind !== 'model') {
    return {
      [first]: call(handlerOf(step), route),
      [route]: choice('$.reply.next', { continue: first }, step.kind === 'source' ? register : next),
      ...ending,
    };
  }

  const handOver = stateName(`Hand ${name} to Spark`);
  const spark = stateName(`Run ${name} on Spark`);
  const publish = stateName(`Publish ${name} from Spark`);
  return {
    [first]: call(
      'model',
      route,
      {},
      {
        Retry: [{ ErrorEquals: EXHAUSTED, MaxAttempts: 0 }, ...LAMBDA_RETRY],
        Catch: [{ ...onFailure, ErrorEquals: EXHAUSTED, Next: handOver }, onFailure],
      },
    ),
    [handOver]: call('model', route, { after: 'exhaustion' }),
    [route]: choice('$.reply.next', { spark }, register),
    [spark]: {
      Type: 'Task',
      Resource: `arn:${resources.partition}:${SPARK_TASK}`,
      Parameters: {
        JobName: resources.sparkJob,
        Arguments: { '--daybook_job.$': '$.reply.job', '--daybook_settings': JSON.stringify(plan.spark.settings) },
      },
      TimeoutSeconds: DAY_SECONDS,
      ResultPath: null,
      // The driver reports a fault in the SQL or the data through its result, so what fails here is Glue, S3 or a worker.
      Retry: [
        backoff(['Glue.ConcurrentRunsExceededException', 'Glue.ResourceNumberLimitExceededException'], 30, 30),
        backoff(['Glue.AWSGlueException', 'Glue.InternalServiceException', 'Glue.OperationTimeoutException'], 3, 10),
        backoff(['States.TaskFailed'], 1, 10),
      ],
      Catch: [onFailure],
      Next: publish,
    },
    [publish]: call('model', register, { after: 'spark' }),
    ...ending,
  };
}
