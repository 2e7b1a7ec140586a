// The part of the Amazon States Language that the two machines use, and what they share.

export type State = Record<string, unknown> & { Type: string };
export type States = Record<string, State>;

export interface Machine {
  Comment?: string;
  StartAt: string;
  States: States;
  TimeoutSeconds?: number;
}

/** The files of functions/ that a state can call. */
export type HandlerName =
  'start' | 'sync' | 'model' | 'register' | 'sink' | 'failure' | 'finish' | 'backfill' | 'dispatch';

/** The ARN of the function that runs a handler, for the step named, if there is one. */
export type FunctionArn = (handler: HandlerName, step?: string) => string;

export const SPARK_TASK = 'states:::glue:startJobRun.sync';
/** Calls a Lambda, and then waits until some Lambda answers to the task's token. */
export const CALLBACK_TASK = 'states:::lambda:invoke.waitForTaskToken';
export const CHILD_TASK = 'states:::states:startExecution.sync:2';

/** A Lambda has its own, far shorter limit. This one matters on a laptop, where a step has no other. */
export const DAY_SECONDS = 86_400;

export function backoff(errors: string[], attempts: number, seconds: number): Record<string, unknown> {
  return {
    ErrorEquals: errors,
    MaxAttempts: attempts,
    IntervalSeconds: seconds,
    BackoffRate: 2,
    MaxDelaySeconds: 120,
    JitterStrategy: 'FULL',
  };
}

/** A handler throws only what a retry can fix. A throttled call never ran, so it gets more patience. */
export const LAMBDA_RETRY = [backoff(['Lambda.TooManyRequestsException'], 10, 2), backoff(['States.TaskFailed'], 3, 2)];

export function lambdaTask(arn: string, parameters: Record<string, unknown>, rest: Record<string, unknown>): State {
  return {
    Type: 'Task',
    Resource: arn,
    Parameters: parameters,
    TimeoutSeconds: DAY_SECONDS,
    Retry: LAMBDA_RETRY,
    ...rest,
  };
}

/** Goes where a handler's reply says. */
export function choice(variable: string, routes: Record<string, string>, otherwise: string): State {
  const Choices = Object.entries(routes).map(([value, Next]) => ({ Variable: variable, StringEquals: value, Next }));
  return { Type: 'Choice', Choices, Default: otherwise };
}

/** The first state of both machines is given the input whole, so that every key of it may be left out. */
export const START_PARAMETERS = { 'input.$': '$$.Execution.Input', 'execution.$': '$$.Execution.Id' };

/** What a Map does with `{ name, input }`: it runs a day as an execution of `machine`, and notes if that failed. */
export function dayAsChild(partition: string, machine: Record<string, string>): Machine & { ProcessorConfig: object } {
  return {
    ProcessorConfig: { Mode: 'INLINE' },
    StartAt: 'Run the day',
    States: {
      'Run the day': {
        Type: 'Task',
        Resource: `arn:${partition}:${CHILD_TASK}`,
        Parameters: { ...machine, 'Name.$': '$.name', 'Input.$': '$.input' },
        TimeoutSeconds: DAY_SECONDS + 60,
        // A child's output would fill the 256 KiB that the Map may return.
        ResultSelector: { passed: true },
        Retry: [
          backoff(['StepFunctions.ExecutionLimitExceededException', 'StepFunctions.AWSStepFunctionsException'], 5, 5),
        ],
        Catch: [{ ErrorEquals: ['States.ALL'], ResultPath: '$.caught', Next: 'Note the failed day' }],
        End: true,
      },
      'Note the failed day': { Type: 'Pass', Parameters: { 'failed.$': '$.input.bizdate' }, End: true },
    },
  };
}
