// Starts an execution and follows it through its records in the bucket, the same way on both targets.
import { randomBytes } from 'node:crypto';
import { userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type * as z from 'zod';
import { DataError } from '../core/base/errors.js';
import { selectSteps } from '../core/plan/graph.js';
import type { Project } from '../core/project/load.js';
import type { DailyInput } from '../core/runs/run.js';
import { failuresOf, reportRun } from './output/summary.js';
import { showProgress, warn } from './output/terminal.js';
import { onStop } from './signals.js';
import type { Ending, Execution } from './targets/target.js';
import type { Workspace } from './workspace.js';

/** Says who started a run, for whoever finds its day held. */
export function executionName(label: string): string {
  let user = '';
  try {
    user = userInfo().username;
  } catch {
    // A container's user may have no name.
  }
  return [label, user.replace(/[^\w-]/g, '').slice(0, 24), randomBytes(4).toString('hex')].filter(Boolean).join('-');
}

/** Calls `look` at intervals until the execution ends. */
export async function follow({ ended, pollMs, ifStopped }: Execution, look: () => Promise<void>): Promise<Ending> {
  const explain = (): void => console.error(`Stopped. ${ifStopped}`);
  onStop.add(explain);
  const stop = new AbortController();
  const looking = (async () => {
    while (!stop.signal.aborted) {
      await look().catch(() => undefined); // Progress is a courtesy: the final reading reports any fault.
      await sleep(pollMs, undefined, { signal: stop.signal }).catch(() => undefined);
    }
  })();
  try {
    return await ended;
  } finally {
    onStop.delete(explain);
    stop.abort();
    await looking;
    showProgress('');
  }
}

export async function compileAndNotify(workspace: Workspace, day: string): Promise<Project> {
  const project = await workspace.project(day);
  for (const notice of project.notices) warn(notice);
  return project;
}

export const RECOMPILED = "A source's columns have changed in schemas/, and the models are compiled for them.";

/** Runs one day and prints its summary. Throws if it failed. */
export async function runDay(
  workspace: Workspace,
  input: z.input<typeof DailyInput> & { bizdate: string; select: string[] },
): Promise<void> {
  const { bizdate } = input;
  const project = await compileAndNotify(workspace, bizdate);
  const steps = selectSteps(project.plan, input.select);
  const run = { bizdate, execution: executionName(bizdate) };

  const open = new Set(steps.map(({ name }) => name));
  const startedAt = Date.now();
  const ending = await follow(await workspace.start('daily', run.execution, input, project), async () => {
    if (!process.stderr.isTTY) return;
    const ready = (): string[] =>
      steps
        .filter(({ name, parents }) => open.has(name) && !parents.some((parent) => open.has(parent)))
        .map(({ name }) => name);
    for (const name of ready()) if (await workspace.runs.step(run, name)) open.delete(name);
    const seconds = Math.round((Date.now() - startedAt) / 1000);
    showProgress(
      `${bizdate}  ${steps.length - open.size} of ${steps.length} steps  ${seconds} s  ${ready().join(', ')}`,
    );
  });

  const record = await workspace.runs.run(run);
  if (record) reportRun(record);
  if (!ending.succeeded && (await workspace.followColumns(bizdate))) {
    warn(`${RECOMPILED} ${bizdate} runs again.`);
    return runDay(workspace, input);
  }
  if (!ending.succeeded)
    throw new DataError(
      (record && failuresOf(record).join('\n')) ||
        (ending.reason ?? 'The run failed. "daybook status" shows which tables are done.'),
    );
}
