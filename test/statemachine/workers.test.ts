import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byUrgency, takeRequest } from '../../core/runs/work-queue.js';
import { drawnGraph } from '../../statemachine/daily.js';
import { mostHistoryEvents } from '../../statemachine/workers.js';
import { startHttpServer } from '../support/http-server.js';
import { Lab } from '../support/lab.js';
import { CALL_SECONDS, generatedGraph, lowerBound, modelOf, planOf, simulate } from './simulation.js';

const mostAtOnce = (ran) =>
  Math.max(...ran.map((a) => ran.filter((b) => b.start <= a.start && a.start < b.end).length));

const tableOn = (host, name) => ({
  kind: 'source',
  name,
  parents: [],
  needs: { network: 'database' },
  source: { config: { from: `mysql://reader@${host}/shop/${name}` } },
});

test.each([
  [1, 4, 8],
  [2, 8, 8],
  [3, 20, 8],
  [4, 8, 4],
  [5, 8, 16],
])(
  'graph %i of 200 models in %i layers ends within 1.25 times the best time for %i workers',
  async (seed, layers, bound) => {
    const { steps, seconds, yesterday } = generatedGraph(seed, 200, layers);
    const plan = planOf(steps, { steps: bound });
    const day = await simulate(plan, seconds, yesterday);

    expect(day.seconds / lowerBound(plan, seconds)).toBeLessThan(1.25);
    expect(mostAtOnce(day.ran)).toBe(bound);
    expect(day.ran.map(({ step }) => step).sort()).toEqual(steps.map(({ name }) => name).sort());
    const times = Object.fromEntries(day.ran.map((each) => [each.step, each]));
    expect(steps.filter(({ name, parents }) => parents.some((each) => times[each].end > times[name].start))).toEqual(
      [],
    );
  },
);

test('a day of 100 tables and 500 models stays within the history, the payload and the connections', async () => {
  const { steps, seconds } = generatedGraph(6, 500, 8);
  const tables = Array.from({ length: 100 }, (_, at) => tableOn(at % 2 ? 'a.example' : 'B.example:3306', `s${at}`));
  const plan = planOf([...tables, ...steps], { connections: 3 });
  const day = await simulate(plan, { ...seconds, ...Object.fromEntries(tables.map(({ name }) => [name, 30])) });

  expect(day.ran).toHaveLength(600);
  expect(day.events).toBeGreaterThan(600 * 20);
  expect(day.events).toBeLessThan(mostHistoryEvents(plan));
  expect(mostHistoryEvents(plan)).toBeLessThan(25_000);
  expect(day.payload).toBeLessThan(1024);
  expect(mostAtOnce(day.ran.filter(({ step }) => /^s\d*[13579]$/.test(step)))).toBe(3);
});

test('where branches cross, a step waits for its own parents alone', async () => {
  const steps = [modelOf('fast'), modelOf('slow'), modelOf('one', 'fast'), modelOf('both', 'fast', 'slow')];
  const { ran } = await simulate(planOf([...steps, modelOf('other', 'slow')]), {
    fast: 1,
    slow: 100,
    one: 1,
    both: 1,
    other: 1,
  });
  expect(ran.find(({ step }) => step === 'one').start).toBeLessThan(1 + 5 * CALL_SECONDS);
});

test('the graph is drawn as it is only while that keeps within the limits, in a backfill too', () => {
  const models = (count) => Array.from({ length: count }, (_, at) => modelOf(`t${at}`));
  const tables = ['a', 'b', 'c'].map((name) => tableOn('db.example', name));
  const plans = [planOf(models(4)), planOf(models(5)), planOf(tables.slice(1)), planOf(tables)];
  expect(plans.map((plan) => drawnGraph(plan) !== undefined)).toEqual([true, false, true, false]);
});

test('with requests repeated and answers lost, each step still runs once, after its parents', () => {
  const moves = fc.array(fc.record({ worker: fc.nat(2), isLost: fc.boolean() }), { maxLength: 80 });
  fc.assert(
    fc.property(fc.nat(), moves, (seed, faults) => {
      const { steps } = generatedGraph(seed, 12, 3);
      const queue = { todo: byUrgency(steps, () => 1), workers: {} };
      const workers = [0, 1, 2].map(() => ({ finished: '', token: '', answer: undefined }));
      const ended = [];
      const calm = Array.from({ length: 120 }, (_, at) => ({ worker: at % 3, isLost: false }));
      for (const [at, { worker, isLost }] of [...faults, ...calm].entries()) {
        const self = workers[worker];
        if (self.answer?.next === 'stop') continue;
        if (self.answer) ended.push(self.answer.step);
        Object.assign(self, { finished: self.answer?.step ?? self.finished, token: `${at}`, answer: undefined });
        const answers = takeRequest(queue, { worker, finished: self.finished, token: self.token }, steps, 1);
        for (const { token, assignment } of isLost ? [] : answers) {
          const { parents = [] } = steps.find(({ name }) => name === assignment.step) ?? {};
          expect(ended).toEqual(expect.arrayContaining(parents));
          const waiter = workers.find((each) => each.token === token);
          if (waiter) waiter.answer ??= assignment;
        }
      }
      expect(ended.sort()).toEqual(steps.map(({ name }) => name).sort());
      expect(workers.map(({ answer }) => answer)).toEqual(Array(3).fill({ next: 'stop' }));
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('a real day keeps to its bound, and a failed step stops only its descendants', async () => {
  let [open, most] = [0, 0];
  const answer = (request, response) => {
    most = Math.max(most, ++open);
    setTimeout(() => {
      open--;
      response.writeHead(request.url.includes('s0') ? 404 : 200).end('n\n1\n');
    }, 100);
  };
  const names = ['s0', 's1', 's2', 's3', 's4'];
  const server = await startHttpServer(Object.fromEntries(names.map((name) => [`/${name}/20250301.csv`, answer])));
  const sources = names.map(
    (name) => `  ${name}: { from: '${server.url}/${name}/\${bizdate}.csv', columns: { n: int } }`,
  );
  const model = (name, from) =>
    `INSERT OVERWRITE ${name} PARTITION (dt = '\${bizdate}') SELECT n FROM ${from} WHERE dt = '\${bizdate}';`;
  const lab = Lab.of({
    'daybook.yaml': `concurrency: { steps: 2 }\nsources:\n${sources.join('\n')}`,
    'models/all.sql': model('a', 's0') + model('b', 's1') + model('c', 'b'),
  });
  const { failures } = await lab.attempt('20250301');
  await server.stop();

  expect(failures).toMatch(/^s0: [^\n]*404[^\n]*$/);
  expect(most).toBeLessThanOrEqual(2);
  await lab.run('20250301', { select: ['c'] });
  expect(await lab.cells(['20250301'])).toMatchObject({
    'a/20250301': expect.stringMatching(/^missing/),
    'c/20250301': 'published',
  });
});
