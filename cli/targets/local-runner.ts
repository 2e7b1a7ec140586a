// Runs the ASL that CDK deploys, in this process, with each task bound to the handler that its Lambda would run.
import { randomUUID } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { StateMachine } from 'aws-local-stepfunctions';
import pLimit from 'p-limit';
import { messageOf } from '../../core/base/errors.js';
import { environmentSecrets } from '../../core/base/secrets.js';
import type { Services } from '../../core/pipeline/services.js';
import { backfillConcurrency } from '../../core/plan/concurrency.js';
import type { Project } from '../../core/project/load.js';
import { handler as backfill } from '../../functions/backfill.js';
import { handler as dispatch } from '../../functions/dispatch.js';
import { handler as failure } from '../../functions/failure.js';
import { handler as finish } from '../../functions/finish.js';
import { handler as model } from '../../functions/model.js';
import { handler as register } from '../../functions/register.js';
import { handler as sink } from '../../functions/sink.js';
import { handler as start } from '../../functions/start.js';
import type { Handler } from '../../functions/step.js';
import { handler as sync } from '../../functions/sync.js';
import { CALLBACK_TASK, CHILD_TASK, type HandlerName, type Machine, SPARK_TASK } from '../../statemachine/asl.js';
import { backfillMachine } from '../../statemachine/backfill.js';
import { dailyMachine } from '../../statemachine/daily.js';
import { findSparkSubmit, type SparkTask, submitToSpark } from './local-spark.js';
import type { Ending, MachineName, Target } from './target.js';

const HANDLERS: Record<HandlerName, Handler> = {
  start,
  sync,
  model,
  register,
  sink,
  failure,
  finish,
  backfill,
  dispatch,
};

const RESOURCES = {
  functionArn: (handler: HandlerName) => `arn:aws:lambda:local:000000000000:function:${handler}`,
  partition: 'aws',
  sparkJob: 'local',
  dailyMachineArn: 'arn:aws:states:local:000000000000:stateMachine:daily',
};

type Task = (input: unknown) => Promise<unknown>;
type CallbackTask = { FunctionName: string; Payload: { run: { execution: string } } };

// The interpreter needs this function, which came with Node.js 22.
(Promise as { withResolvers?: unknown }).withResolvers ??= () => {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
};

/** Every task state of a machine, nested ones too, with its resource. */
function tasksOf({ States }: Machine): [name: string, resource: string][] {
  return Object.entries(States).flatMap(([name, state]): [string, string][] => {
    if (state.Type === 'Task') return [[name, String(state.Resource)]];
    return ((state.Branches ?? (state.ItemProcessor ? [state.ItemProcessor] : [])) as Machine[]).flatMap(tasksOf);
  });
}

export class LocalRunner {
  private readonly services: Services;
  /** Each model has a DuckDB of its own, so a wide layer all at once would only fill the memory. */
  private readonly turns = pLimit(availableParallelism() + 1);
  /** Requests for work change one record, so in one process they may as well take turns. */
  private readonly requests = pLimit(1);
  /** For each task that waits for an answer, by its token, the function that ends it. */
  private readonly waiting = new Map<string, (answer: unknown) => void>();
  private readonly machines: Record<MachineName, Machine>;

  constructor(
    target: Target,
    { plan, dir }: Project,
    private readonly whileRunning: <T>(execution: string, work: () => Promise<T>) => Promise<T>,
  ) {
    const quiet = (): void => {};
    this.services = {
      ...target,
      plan,
      secrets: environmentSecrets,
      files: { projectDir: dir },
      // The command follows the run's records, as it does on AWS.
      monitor: { scheduleFired: quiet, stepEnded: quiet, runEnded: quiet },
      deadline: Number.POSITIVE_INFINITY,
      hasSpark: findSparkSubmit() !== undefined,
      wake: async (token, assignment) => this.waiting.get(token)?.(assignment),
    };
    this.machines = {
      daily: dailyMachine(plan, RESOURCES),
      backfill: backfillMachine(backfillConcurrency(plan), RESOURCES),
    };
  }

  execute(machine: MachineName, name: string, input: object): Promise<Ending> {
    const definition = this.machines[machine];
    const taskResourceLocalHandlers = Object.fromEntries(
      tasksOf(definition).map(([state, resource]) => [state, this.task(resource)]),
    );
    return this.whileRunning(name, async () => {
      try {
        await new StateMachine(definition as never, { validationOptions: { noValidate: true } }).run(input as never, {
          context: { Execution: { Id: name }, Task: { Token: '' } },
          overrides: { taskResourceLocalHandlers: taskResourceLocalHandlers as never },
        }).result;
        return { succeeded: true };
      } catch (error) {
        const failure = (error as Error).cause ?? error;
        return { succeeded: false, reason: messageOf((failure as Error).cause ?? failure) };
      } finally {
        for (const [token, answer] of this.waiting) if (token.startsWith(`${name}/`)) answer({ next: 'stop' });
      }
    });
  }

  /** The interpreter has no task tokens, so they are made here. */
  private waitForAnswer({ FunctionName, Payload }: CallbackTask): Promise<unknown> {
    const token = `${Payload.run.execution}/${randomUUID()}`;
    return new Promise((resolve, reject) => {
      this.waiting.set(token, resolve);
      this.requests(() => this.task(FunctionName)({ ...Payload, token })).catch(reject);
    }).finally(() => this.waiting.delete(token));
  }

  private task(resource: string): Task {
    if (resource.endsWith(SPARK_TASK)) return (input) => submitToSpark(input as SparkTask, this.services.scratchRoot);
    if (resource.endsWith(CALLBACK_TASK)) return (input) => this.waitForAnswer(input as CallbackTask);
    if (resource.endsWith(CHILD_TASK)) {
      return async (input) => {
        const { Name, Input } = input as { Name: string; Input: object };
        const { succeeded, reason } = await this.execute('daily', Name, Input);
        if (!succeeded) throw new Error(reason);
        return {};
      };
    }
    const name = resource.slice(resource.lastIndexOf(':') + 1) as HandlerName;
    const call: Task = async (event) => {
      try {
        // Through JSON, as between Step Functions and Lambda.
        return JSON.parse(JSON.stringify(await HANDLERS[name](event, { services: this.services })));
      } catch (error) {
        if (process.env.DAYBOOK_DEBUG) console.error(error);
        throw error;
      }
    };
    return name === 'model' ? (event) => this.turns(() => call(event)) : call;
  }
}
