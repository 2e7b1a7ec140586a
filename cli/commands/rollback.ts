import type { Command } from 'commander';
import { dayIn } from '../../core/base/days.js';
import { UsageError } from '../../core/base/errors.js';
import { inputsOf, selectSteps } from '../../core/plan/graph.js';
import { confirm } from '../confirm.js';
import { runDay } from '../follow.js';
import { addCommand, type ProjectOptions, parseDay } from '../options.js';
import { warn } from '../output/terminal.js';
import { type Workspace, withWorkspace } from '../workspace.js';

interface RollbackFlags extends ProjectOptions {
  date: string;
  remove?: boolean;
}

export function addRollbackCommand(program: Command): void {
  addCommand(
    program,
    'rollback [table]',
    "return a table's day to its previous version; TABLE+ adds the tables built from it",
    'rollback ads_user_info_1d_spark --date 20250223',
  )
    .requiredOption('--date <yyyymmdd>', 'the day', parseDay)
    .option(
      '--remove',
      'remove the day, as if it had never been run or loaded: from the table, or else from every table',
    )
    .action((table: string | undefined, flags: RollbackFlags) => {
      if (!table && !flags.remove)
        throw new UsageError('Name the table to roll back, or add --remove to remove the day from every table.');
      return withWorkspace(flags, (workspace) => rollBack(workspace, table, flags));
    });
}

async function rollBack(
  workspace: Workspace,
  table: string | undefined,
  { date, remove }: RollbackFlags,
): Promise<void> {
  const select = table ? [table] : [];
  if (remove && date <= dayIn(workspace.timezone, new Date()))
    await confirm(`Remove ${date} from ${table ?? 'every table'}, and from the exports' targets?`);
  await runDay(workspace, { bizdate: date, select, rollback: true, remove });

  const { plan } = await workspace.project();
  const done = selectSteps(plan, select);
  const readers = plan.steps.filter(
    (step) => !done.includes(step) && done.some(({ name }) => inputsOf(step).includes(name)),
  );
  if (readers.length === 0) return;
  const selectors = readers.map(({ name }) => `${name}+`).join(',');
  const advice = remove
    ? `"daybook rollback ${table}+ --date ${date} --remove" removes that too.`
    : `"daybook run --date ${date} --select ${selectors}" rebuilds that.`;
  warn(`What was built from it is now stale. ${advice}`);
}
