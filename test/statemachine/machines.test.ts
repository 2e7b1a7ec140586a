import validate from 'asl-validator';
import { StateMachine } from 'aws-local-stepfunctions';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { addDays } from '../../core/base/days.js';
import { MAX_BACKFILL_DAYS, planBackfill } from '../../core/pipeline/backfill.js';
import { arrange } from '../../statemachine/arrange.js';
import { backfillMachine } from '../../statemachine/backfill.js';
import { dailyMachine } from '../../statemachine/daily.js';
import { modelOf, planOf, resources } from './simulation.js';

const graphs = fc
  .array(fc.record({ parents: fc.array(fc.nat(), { maxLength: 3 }), long: fc.boolean() }), {
    minLength: 1,
    maxLength: 9,
  })
  .map((nodes) => {
    const name = (at) => `${nodes[at].long ? 'x'.repeat(90) : 't'}${at}`;
    return nodes.map(({ parents }, at) => modelOf(name(at), ...(at ? parents.map((parent) => name(parent % at)) : [])));
  });

afterEach(() => vi.restoreAllMocks());

test('any graph is arranged with each step once, after its parents', () => {
  const walk = (sequence, before) => {
    const done = [];
    for (const item of sequence) {
      const ended = [...before, ...done];
      if (!Array.isArray(item)) expect(ended).toEqual(expect.arrayContaining(item.parents));
      done.push(...(Array.isArray(item) ? item.flatMap((branch) => walk(branch, ended)) : [item.name]));
    }
    return done;
  };
  fc.assert(
    fc.property(graphs, (steps) => {
      expect(walk(arrange(steps), []).sort()).toEqual(steps.map(({ name }) => name).sort());
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('independent steps stand side by side', () => {
  const [log, users, detail, summary, orders] = [
    modelOf('log'),
    modelOf('users'),
    modelOf('detail', 'log'),
    modelOf('summary', 'detail', 'users'),
    modelOf('orders'),
  ];
  expect(arrange([log, users, detail, summary, orders])).toEqual([[[[[log, detail], [users]], summary], [orders]]]);
});

test('both machines pass the validator, for any graph', () => {
  const errors = (machine) => validate(machine, { checkArn: true, checkPaths: true }).errors;
  expect(errors(backfillMachine(2, resources))).toEqual([]);
  fc.assert(
    fc.property(graphs, (steps) => {
      expect(errors(dailyMachine(planOf(steps), resources))).toEqual([]);
    }),
    { seed: 2, numRuns: 12 },
  );
});

describe("a model's routes, with Lambda and Glue mocked", () => {
  const fail = (name) => () => Promise.reject(Object.assign(new Error('boom'), { name }));
  const toSpark = async () => ({ next: 'spark', job: 's3://bucket/job.json' });
  const done = async () => ({ next: 'done' });
  const [HAND, GLUE, PUBLISH, REGISTER, FAILURE] = [
    'Hand m to Spark',
    'Run m on Spark',
    'Publish m from Spark',
    'Register m',
    'Record the failure of m',
  ];

  async function route(mocks) {
    vi.spyOn(Math, 'random').mockReturnValue(0);
    const calls = [];
    const tasks = Object.entries({
      m: done,
      [HAND]: toSpark,
      [GLUE]: done,
      [PUBLISH]: done,
      [REGISTER]: done,
      [FAILURE]: done,
      ...mocks,
    }).map(([state, mock]) => [
      state,
      (input) => {
        calls.push({ state, input });
        return mock();
      },
    ]);
    const taskResourceLocalHandlers = {
      'Settle the day': async () => ({ next: 'run', run: {} }),
      'Finish the day': async () => ({ next: 'succeed' }),
      ...Object.fromEntries(tasks),
    };
    await new StateMachine(dailyMachine(planOf([modelOf('m')]), resources), {
      validationOptions: { noValidate: true },
    }).run({}, { context: { Execution: { Id: 'x' } }, overrides: { taskResourceLocalHandlers } }).result;
    return calls;
  }

  test.each([
    ['DuckDB finishes', {}, ['m', REGISTER]],
    ['the handler chooses Spark', { m: toSpark }, ['m', GLUE, PUBLISH, REGISTER]],
    ...['Sandbox.Timedout', 'Runtime.OutOfMemory', 'Runtime.ExitError', 'Lambda.Unknown'].map((name) => [
      name,
      { m: fail(name) },
      ['m', HAND, GLUE, PUBLISH, REGISTER],
    ]),
    [
      'the Lambda dies and the model must stay on DuckDB',
      { m: fail('Sandbox.Timedout'), [HAND]: done },
      ['m', HAND, REGISTER],
    ],
    ['a transient fault lasts', { m: fail('Error') }, ['m', 'm', 'm', 'm', FAILURE]],
    ['the Glue job fails', { m: toSpark, [GLUE]: fail('States.TaskFailed') }, ['m', GLUE, GLUE, FAILURE]],
    [
      'Glue is busy once',
      { m: toSpark, [GLUE]: vi.fn(done).mockImplementationOnce(fail('Glue.ConcurrentRunsExceededException')) },
      ['m', GLUE, GLUE, PUBLISH, REGISTER],
    ],
  ])('%s', async (_, mocks, states) => {
    expect((await route(mocks)).map(({ state }) => state)).toEqual(states);
  });

  test("Glue is given the job and the project's settings", async () => {
    expect((await route({ m: toSpark }))[1].input).toEqual({
      JobName: 'job',
      Arguments: {
        '--daybook_job': 's3://bucket/job.json',
        '--daybook_settings': '{"spark.sql.shuffle.partitions":"8"}',
      },
    });
  });
});

test('the longest backfill, with every day failing, stays within the limits of Step Functions', async () => {
  const days = planBackfill(planOf([]), { from: '20200101', to: addDays('20200101', MAX_BACKFILL_DAYS - 1) }, 'arn:x');
  let outcomes: unknown;
  const taskResourceLocalHandlers = {
    'List the days': async () => days,
    'Run the day': () => Promise.reject(new Error('x'.repeat(30_000))),
    'Sum up the days': async (input) => {
      outcomes = input.outcomes;
      return { next: 'succeed' };
    },
  };
  await new StateMachine(backfillMachine(2, resources)).run(
    {},
    { context: { Execution: { Id: 'x' } }, overrides: { taskResourceLocalHandlers } },
  ).result;

  expect(MAX_BACKFILL_DAYS).toBeGreaterThan(3 * 366);
  expect(outcomes).toEqual(days.days.map(({ bizdate }) => ({ failed: bizdate })));
  for (const payload of [days, outcomes]) expect(JSON.stringify(payload).length).toBeLessThan(256 * 1024);
  // An iteration starts and ends (2 events), a waiting task has 6, and a Pass state 2.
  const { States } = backfillMachine(2, resources).States['Run each day'].ItemProcessor;
  const eventsPerDay = Object.values(States).reduce((sum, { Type }) => sum + (Type === 'Task' ? 6 : 2), 2);
  expect(MAX_BACKFILL_DAYS * eventsPerDay).toBeLessThan(20_000);
});
