import type { Command } from 'commander';
import { inputsOf, selectSteps } from '../../core/plan/graph.js';
import { runDay } from '../follow.js';
import { addCommand, type ProjectOptions, parseDay } from '../options.js';
import { warn } from '../output/terminal.js';
import { withWorkspace } from '../workspace.js';

export function addRollbackCommand(program: Command): void {
  addCommand(
    program,
    'rollback <table>',
    "return a table's day to its previous version; TABLE+ adds the tables built from it",
    'rollback ads_user_info_1d_spark --date 20250223',
  )
    .requiredOption('--date <yyyymmdd>', 'the day', parseDay)
    .action((table: string, options: ProjectOptions & { date: string }) =>
      withWorkspace(options, async (workspace) => {
        await runDay(workspace, { bizdate: options.date, select: [table], rollback: true });
        const { plan } = await workspace.project();
        const done = selectSteps(plan, [table]);
        const readers = plan.steps.filter(
          (step) => !done.includes(step) && done.some(({ name }) => inputsOf(step).includes(name)),
        );
        if (readers.length > 0) {
          const selectors = readers.map(({ name }) => `${name}+`).join(',');
          warn(
            `What was built from it is now stale. "daybook run --date ${options.date} --select ${selectors}" rebuilds that.`,
          );
        }
      }),
    );
}
