import type { Command } from 'commander';
import { DataError } from '../../core/base/errors.js';
import { backfillDays } from '../../core/pipeline/backfill.js';
import { lastRun, tableDays } from '../../core/pipeline/status.js';
import { backfillConcurrency } from '../../core/plan/concurrency.js';
import { daysDependOnEachOther, selectSteps, withDescendants } from '../../core/plan/graph.js';
import type { Plan } from '../../core/plan/plan.js';
import type { Project } from '../../core/project/load.js';
import { childName } from '../../core/runs/run.js';
import { confirmResync, warnOfFuture } from '../confirm.js';
import { compileAndNotify, executionName, follow, RECOMPILED } from '../follow.js';
import { addCommand, addRunFlags, parseDay, type RunFlags } from '../options.js';
import { failuresOf, reportRun } from '../output/summary.js';
import { plural, showProgress, warn } from '../output/terminal.js';
import { type Workspace, withWorkspace } from '../workspace.js';

interface BackfillFlags extends RunFlags {
  from: string;
  to: string;
  dryRun?: boolean;
}

export function addBackfillCommand(program: Command): void {
  const command = addCommand(
    program,
    'backfill',
    'run a range of days, each as a run of its own',
    'backfill --from 20250201 --to 20250228 --missing',
  )
    .requiredOption('--from <yyyymmdd>', 'the first day', parseDay)
    .requiredOption('--to <yyyymmdd>', 'the last day', parseDay);
  addRunFlags(command)
    .option('--dry-run', 'print the days and tables, and run nothing')
    .action((flags: BackfillFlags) =>
      withWorkspace(flags, async (workspace) => {
        const days = backfillDays(flags.from, flags.to);
        const project = await compileAndNotify(workspace, flags.from);
        const work = await workByDay(workspace, project.plan, days, flags);
        printWork(project.plan, work);
        warnOfFuture(workspace, [...work.keys()]);
        if (flags.resync) await confirmResync(workspace, selectSteps(project.plan, flags.select), days, flags.dryRun);
        if (!flags.dryRun && work.size > 0) await runDays(workspace, project, [...work.keys()], flags);
      }),
    );
}

/** The steps that each day will run. Days with none are left out. */
async function workByDay(
  workspace: Workspace,
  plan: Plan,
  days: string[],
  flags: BackfillFlags,
): Promise<Map<string, string[]>> {
  const frozen = withDescendants(plan, plan.frozen);
  const selected = selectSteps(plan, flags.select).filter(({ name }) => !frozen.has(name));
  const names = selected.map(({ name }) => name);
  if (!flags.missing || flags.resync) return new Map(names.length > 0 ? days.map((day) => [day, names]) : []);

  const cells = await tableDays({ ...workspace, plan }, days, { willRun: new Set(names), sinks: true });
  const outdated = new Set(cells.filter((cell) => cell.outdated).map(({ table, day }) => `${table}/${day}`));
  const work = new Map<string, string[]>();
  for (const day of days) {
    // A step may also have failed after its switch.
    const failures = (await workspace.runs.day(day))?.failures ?? {};
    // A killed run has left no word of what it did not finish.
    const last = await lastRun({ ...workspace, plan }, day);
    const killed = last?.state === 'failed' && !last.finishedAt;
    const due = selected.filter(
      (step) =>
        killed ||
        step.name in failures ||
        outdated.has(`${step.name}/${day}`) ||
        (step.kind === 'sink' && outdated.has(`${step.model}/${day}`)),
    );
    if (due.length > 0)
      work.set(
        day,
        due.map(({ name }) => name),
      );
  }
  return work;
}

function printWork(plan: Plan, work: Map<string, string[]>): void {
  const order = daysDependOnEachOther(plan)
    ? 'in order, as a model reads other days'
    : `${backfillConcurrency(plan)} at once`;
  console.log(work.size === 0 ? 'Nothing to run.' : `${plural(work.size, 'day')} to run, ${order}:`);
  const daysBySteps = new Map<string, string[]>();
  for (const [day, names] of work) {
    const steps = names.map((name) => `    ${name}`).join('\n');
    daysBySteps.set(steps, [...(daysBySteps.get(steps) ?? []), day]);
  }
  for (const [steps, days] of daysBySteps)
    console.log(`${days.join(' ').replace(/(\d{8} ?){1,10}/g, (line) => `  ${line.trim()}\n`)}${steps}`);
}

async function runDays(workspace: Workspace, project: Project, due: string[], flags: BackfillFlags): Promise<void> {
  const { select, resync, missing, engine } = flags;
  const [from = '', to = ''] = [due[0], due.at(-1)];
  const days = backfillDays(from, to);
  const name = executionName(`backfill-${from}-${to}`);
  const open = new Set(days);
  const failures = new Map<string, string[]>();
  const said = new Set<string>();

  const report = async (some: string[]): Promise<void> => {
    for (const bizdate of some) {
      const record = await workspace.runs.run({ bizdate, execution: childName(name, bizdate) });
      if (!record || record.state === 'running') continue;
      open.delete(bizdate);
      showProgress('');
      if (due.includes(bizdate) || record.state === 'failed') reportRun(record, said);
      if (record.state === 'failed') failures.set(bizdate, failuresOf(record));
    }
  };
  // Days start in order, so only the first few open ones can have ended.
  const lookAhead = 2 * backfillConcurrency(project.plan) + 4;
  const ending = await follow(
    await workspace.start('backfill', name, { from, to, select, resync, missing, engine }, project),
    async () => {
      await report([...open].slice(0, lookAhead));
      showProgress(`${days.length - open.size} of ${days.length} days  ${failures.size} failed`);
    },
  );
  await report([...open]);
  for (const day of open) failures.set(day, [`${day} did not finish.`]);

  if (ending.succeeded) return console.log(`${plural(due.length, 'day')} done.`);
  const failed = [...failures.keys()].sort();
  if (failed.length === 0)
    throw new DataError(ending.reason ?? 'The backfill failed. "daybook status" shows which days are done.');
  if (await workspace.followColumns(from)) {
    warn(`${RECOMPILED} The days run again.`);
    return runDays(workspace, await workspace.project(), due, flags);
  }
  console.log(`${failed.length} of ${plural(due.length, 'day')} failed: ${failed.join(' ')}`);
  throw new DataError(failed.flatMap((day) => failures.get(day) ?? []).join('\n'));
}
