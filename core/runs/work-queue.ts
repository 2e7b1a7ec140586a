// List scheduling: a fixed number of workers share a day's steps. Whenever a worker is free it gets the most urgent
// step whose parents have all ended, and if there is none it waits until another worker's step has ended.
//
//   a ──► c        With two workers, 0 gets a and 1 gets b. If a ends first, 0 gets c at once, though b still runs.
//   b ──► d
//
// This file has only the rules. core/pipeline/dispatch.ts keeps the queue in the bucket and wakes the workers.

export interface QueuedStep {
  name: string;
  parents: string[];
  /** The database server that the step connects to, if any. */
  server?: string;
}

/** What a worker is told: to run a step or, when none is left to start, to stop. */
export type Assignment = { next: 'run'; step: string } | { next: 'stop' };

/** A worker's call for work. `finished` is the step that it has just ended, and is empty in its first call. */
export interface WorkRequest {
  worker: number;
  finished: string;
  /** Step Functions' task token, by which the answer reaches the worker. */
  token: string;
}

interface Worker {
  token: string;
  /** Absent while the worker waits. */
  assignment?: Assignment;
  /** The request that led to the assignment, as `worker/finished`. */
  cause?: string;
}

export interface WorkQueue {
  /** The steps that have not started, the most urgent first. */
  todo: string[];
  workers: Record<number, Worker>;
}

/**
 * Orders steps by the time that must still pass after each one starts (its critical path), the longest first.
 * `steps` must list parents before their children.
 */
export function byUrgency(steps: QueuedStep[], secondsOf: (step: string) => number): string[] {
  const remaining = new Map<string, number>();
  for (const { name, parents } of steps.toReversed()) {
    const path = secondsOf(name) + (remaining.get(name) ?? 0);
    remaining.set(name, path);
    for (const parent of parents) remaining.set(parent, Math.max(remaining.get(parent) ?? 0, path));
  }
  return steps.map(({ name }) => name).sort((a, b) => (remaining.get(b) ?? 0) - (remaining.get(a) ?? 0));
}

const stepOf = (worker: Worker | undefined): string | undefined =>
  worker?.assignment?.next === 'run' ? worker.assignment.step : undefined;

/** Picks the most urgent step that may start now. A step waits for all its ancestors, even through unselected steps. */
function nextStep({ todo, workers }: WorkQueue, steps: QueuedStep[], connections: number): string | undefined {
  const running = new Set(Object.values(workers).flatMap((worker) => stepOf(worker) ?? []));
  const servers = steps.flatMap(({ name, server }) => (server && running.has(name) ? server : []));
  const unended = new Set([...todo, ...running]);
  const ready = new Set<string>();
  for (const { name, parents, server } of steps) {
    if (parents.some((parent) => unended.has(parent))) unended.add(name);
    else if (!server || servers.filter((each) => each === server).length < connections) ready.add(name);
  }
  return todo.find((name) => ready.has(name));
}

/**
 * Takes a request into the queue, which it changes, and gives the answers to send, the caller's first. A request
 * that is repeated, as after a crash or a time-out, changes nothing and gives the same answers again.
 */
export function takeRequest(
  queue: WorkQueue,
  { worker, finished, token }: WorkRequest,
  steps: QueuedStep[],
  connections: number,
): { token: string; assignment: Assignment }[] {
  const before = queue.workers[worker];
  const caller: Worker = stepOf(before) === finished ? { token } : { ...before, token };
  queue.workers[worker] = caller;

  const cause = `${worker}/${finished}`;
  const workers = [...new Set([caller, ...Object.values(queue.workers)])];
  for (const free of workers.filter(({ assignment }) => !assignment)) {
    const step = nextStep(queue, steps, connections);
    if (step === undefined && queue.todo.length > 0) break;
    queue.todo = queue.todo.filter((name) => name !== step);
    free.assignment = step === undefined ? { next: 'stop' } : { next: 'run', step };
    free.cause = cause;
  }
  return workers.flatMap((each) =>
    each.assignment && (each === caller || each.cause === cause)
      ? { token: each.token, assignment: each.assignment }
      : [],
  );
}
