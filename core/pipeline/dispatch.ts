// Hands a run's steps to its workers. The queue is one record in the bucket, which each request changes by a
// conditional write.
import { addDays } from '../base/days.js';
import { limitsOfDay, serverOf } from '../plan/concurrency.js';
import { selectSteps } from '../plan/graph.js';
import type { Run } from '../runs/run.js';
import { runPrefix } from '../runs/run-log.js';
import { byUrgency, takeRequest, type WorkQueue, type WorkRequest } from '../runs/work-queue.js';
import { encodeRecord, readRecord } from '../store/records.js';
import type { Services } from './services.js';

type Dispatching = Pick<Services, 'plan' | 'store' | 'runs' | 'wake'>;

/**
 * Makes a run's queue, with the most urgent step first. A step is expected to take as long as on the day before, or
 * else as long as the average step.
 */
async function newQueue({ plan, runs }: Dispatching, run: Run): Promise<WorkQueue> {
  const bizdate = addDays(run.bizdate, -1);
  const execution = (await runs.day(bizdate))?.lastRun;
  const results = (execution ? (await runs.run({ bizdate, execution }))?.steps : undefined) ?? [];
  const times = new Map(
    results.flatMap(({ step, status, seconds }) => (status === 'published' ? [[step, seconds] as const] : [])),
  );
  const average = [...times.values()].reduce((sum, seconds) => sum + seconds, 0) / times.size || 1;
  const selected = new Set(selectSteps(plan, run.select).map(({ name }) => name));
  const order = byUrgency(plan.steps, (step) => times.get(step) ?? average);
  return { todo: order.filter((name) => selected.has(name)), workers: {} };
}

export async function dispatch(services: Dispatching, run: Run, request: WorkRequest): Promise<void> {
  const { plan, store } = services;
  const key = `${runPrefix(run)}queue.json`;
  const steps = plan.steps.map((step) => ({ name: step.name, parents: step.parents, server: serverOf(step) }));
  for (;;) {
    const stored = await readRecord<WorkQueue>(store, key);
    const queue = stored?.value ?? (await newQueue(services, run));
    // A deploy during the run may have removed a step, which would then never be ready.
    const known = new Set(steps.map(({ name }) => name));
    queue.todo = queue.todo.filter((name) => known.has(name));
    const answers = takeRequest(queue, request, steps, limitsOfDay(plan, run.daysAtOnce).connections);
    if (!(await store.swap(key, encodeRecord(queue), stored?.etag))) continue;
    // The caller is answered last, since that ends its task, and a failure after it would not be retried.
    for (const { token, assignment } of answers.toReversed()) await services.wake(token, assignment);
    return;
  }
}
