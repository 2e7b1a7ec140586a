// Runs the real daily machine and the real dispatcher on a virtual clock, with steps that only take their time.
import '../../cli/targets/local-runner.js';
import { StateMachine } from 'aws-local-stepfunctions';
import { seeded } from '../../core/base/seeded.js';
import { dispatch } from '../../core/pipeline/dispatch.js';
import { dailyMachine } from '../../statemachine/daily.js';

/** What a call to a small Lambda takes, with its state's transition. */
export const CALL_SECONDS = 0.2;

export const planOf = (steps, concurrency = {}) => ({
  name: 'test',
  steps,
  schedule: { catchUp: 2 },
  backfill: { concurrency: 2 },
  concurrency: { steps: 8, connections: 4, ...concurrency },
  spark: { settings: { 'spark.sql.shuffle.partitions': '8' } },
});

export const modelOf = (name, ...parents) => ({
  kind: 'model',
  name,
  parents,
  reads: [],
  statements: [],
  settings: {},
});

export const resources = {
  functionArn: (handler) => `arn:aws:lambda:us-east-1:000000000000:function:${handler}`,
  partition: 'aws',
  sparkJob: 'job',
  dailyMachineArn: 'arn:aws:states:us-east-1:000000000000:stateMachine:daily',
};

/** Models in layers, each with up to three parents from earlier layers. Their times are log-normal around 20 s. */
export function generatedGraph(seed, count, layers) {
  const random = seeded(seed);
  const width = Math.ceil(count / layers);
  const steps = Array.from({ length: count }, (_, at) => {
    const earlier = at - (at % width);
    const parent = () => `t${earlier - 1 - Math.floor(random() ** 2 * Math.min(earlier, 3 * width))}`;
    return modelOf(`t${at}`, ...new Set(Array.from({ length: earlier && 1 + Math.floor(random() * 3) }, parent)));
  });
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const seconds = Object.fromEntries(steps.map(({ name }) => [name, 20 * Math.exp(normal())]));
  const yesterday = Object.fromEntries(steps.map(({ name }) => [name, seconds[name] * Math.exp(0.3 * normal())]));
  return { steps, seconds, yesterday };
}

/** No schedule can be shorter than the critical path, or than the total work spread over all workers. */
export function lowerBound({ steps, concurrency }, seconds) {
  const ends = {};
  for (const { name, parents } of steps) ends[name] = seconds[name] + Math.max(0, ...parents.map((each) => ends[each]));
  const work = steps.reduce((sum, { name }) => sum + seconds[name], 0);
  return Math.max(work / concurrency.steps, ...Object.values(ends));
}

const statesOf = ({ States }) =>
  Object.entries(States).flatMap(([name, state]) => [
    [name, state],
    ...(state.Branches ?? (state.ItemProcessor ? [state.ItemProcessor] : [])).flatMap(statesOf),
  ]);

/** Gives the day's length, when each step ran, the events that its history would have, and its largest payload. */
export async function simulate(plan, seconds, yesterday = undefined) {
  let now = 0;
  const sleepers = [];
  const sleep = (time) => new Promise((wake) => sleepers.push({ at: now + time, wake }));
  const waiting = new Map();
  let stored: { body: string; etag: string } | undefined;
  const results = Object.entries(yesterday ?? {}).map(([step, seconds]) => ({ step, seconds, status: 'published' }));
  const services = {
    plan,
    store: {
      read: async () => stored,
      async swap(_, body, etag) {
        if (stored?.etag !== etag) return false;
        stored = { body, etag: body };
        return true;
      },
    },
    runs: { day: async () => ({ lastRun: 'x' }), run: async () => ({ steps: results }) },
    wake: async (token, assignment) => waiting.get(token)(assignment),
  };

  const ran = [];
  const work = async ({ step }) => {
    const start = now;
    await sleep(seconds[step]);
    ran.push({ step, start, end: now });
    return { next: 'done' };
  };
  const workers = [...Array(plan.concurrency.steps).keys()];
  const handlers = {
    start: async () => ({ next: 'run', run: { bizdate: '20250301', execution: 'x', select: [] }, workers }),
    model: work,
    sync: work,
    finish: async () => ({ next: 'succeed' }),
    async 'invoke.waitForTaskToken'({ Payload: { run, ...request } }) {
      const token = `${waiting.size}`;
      const answer = new Promise((resolve) => waiting.set(token, resolve));
      await sleep(CALL_SECONDS);
      await dispatch(services, run, { ...request, token });
      return answer;
    },
  };
  const machine = dailyMachine(plan, resources);
  const states = new Map(statesOf(machine));
  const tasks = [...states].filter(([, { Type }]) => Type === 'Task');
  const handlerOf = (resource) => handlers[resource.split(':').at(-1)] ?? (() => sleep(CALL_SECONDS).then(() => ({})));
  const { result, eventLogs } = new StateMachine(machine, { validationOptions: { noValidate: true } }).run(
    {},
    {
      context: { Execution: { Id: 'x' }, Task: { Token: '' } },
      overrides: {
        taskResourceLocalHandlers: Object.fromEntries(tasks.map(([name, { Resource }]) => [name, handlerOf(Resource)])),
      },
    },
  );
  // Nothing here waits for real, so once the pending promises have settled, the clock jumps to the next sleeper.
  for (await new Promise(setImmediate); sleepers.length > 0; await new Promise(setImmediate)) {
    const next = sleepers.sort((a, b) => b.at - a.at).pop();
    now = next.at;
    next.wake();
  }
  await result;

  let [events, payload] = [0, 0];
  for await (const { type, state } of eventLogs) {
    if (type !== 'StateExited') continue;
    const { Type, Resource } = states.get(state.name);
    events += Type !== 'Task' ? 2 : Resource.includes('lambda:us') ? 5 : 6;
    payload = Math.max(payload, JSON.stringify(state.output).length);
  }
  return { seconds: now, ran, events, payload };
}
