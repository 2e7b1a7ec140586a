import { expect, test } from 'vitest';
import { bucketOn } from '../../core/pipeline/services.js';
import { handler as start } from '../../functions/start.js';
import { configWith, TestProject } from '../support/cli.js';
import { servicesOf } from '../support/in-process.js';

async function starter(more, running = new Set()) {
  const local = await servicesOf(TestProject.sample({ 'daybook.yaml': configWith({ more }) }).dir);
  const services = { ...local, ...bucketOn(local.store, async (execution) => running.has(execution)) };
  return (execution, input) => start({ execution, input }, { services });
}

test.each([
  ['Asia/Shanghai', '2025-02-23T16:30:00Z', '20250223'],
  ['Pacific/Kiritimati', '2024-12-31T10:30:00Z', '20241231'],
  // 00:30 after a day of 23 hours, and after one of 25.
  ['America/New_York', '2025-03-10T04:30:00Z', '20250309'],
  ['America/New_York', '2025-11-03T05:30:00Z', '20251102'],
])('in %s, the run scheduled for %s takes %s', async (zone, scheduledTime, bizdate) => {
  expect(await (await starter(`timezone: ${zone}`))('a', { scheduledTime })).toMatchObject({
    next: 'run',
    run: { bizdate },
  });
});

test('a second delivery of the schedule does nothing, while a retry of the first goes on', async () => {
  const begin = await starter('');
  const input = { scheduledTime: '2025-02-24T00:30:00Z' };
  expect(await begin('a', input)).toMatchObject({ next: 'run' });
  expect(await begin('b', input)).toMatchObject({ next: 'skip' });
  expect(await begin('a', input)).toMatchObject({ next: 'run' });
});

test('a held day makes the schedule wait and tells a person, until its holder has ended', async () => {
  const running = new Set(['arn:a']);
  const begin = await starter('', running);
  await begin('arn:a', { bizdate: '20250223' });
  expect(await begin('arn:b', { bizdate: '20250223' })).toMatchObject({
    next: 'fail',
    reason: expect.stringContaining('held by the run a'),
  });
  expect(await begin('arn:c', { scheduledTime: '2025-02-24T00:30:00Z' })).toEqual({ next: 'wait' });
  running.clear();
  expect(await begin('arn:c', { scheduledTime: '2025-02-24T00:30:00Z' })).toMatchObject({ next: 'run' });
});

test('of twenty runs that start at once, one gets the day', async () => {
  const names = Array.from({ length: 20 }, (_, at) => `run${at}`);
  const begin = await starter('', new Set(names));
  const replies = await Promise.all(names.map((name) => begin(name, { bizdate: '20250223' })));
  expect(replies.filter(({ next }) => next === 'run')).toHaveLength(1);
});

test("the schedule's dates bound scheduled runs only", async () => {
  const begin = await starter('schedule: { start: 20250301, end: 20250331 }');
  const next = async (input) => (await begin('a', input)).next;
  expect(await next({ scheduledTime: '2025-03-01T00:30:00Z' })).toBe('skip');
  expect(await next({ scheduledTime: '2025-04-01T00:30:00Z' })).toBe('run');
  expect(await next({ scheduledTime: '2025-04-02T00:30:00Z' })).toBe('skip');
  expect(await next({ bizdate: '20250101' })).toBe('run');
});

test.each([[{ bizdate: '2025-02-30' }], [{ bizdat: '20250223' }], [{ select: 'nope' }], [{ rollback: true }]])(
  'the input %j fails without a retry',
  async (input) => {
    expect(await (await starter(''))('a', input)).toMatchObject({ next: 'fail' });
  },
);
