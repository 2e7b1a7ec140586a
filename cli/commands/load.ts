import type { Command } from 'commander';
import { asPermanent } from '../../core/duckdb/engine-errors.js';
import { tableNamed } from '../../core/plan/graph.js';
import { warnOfFuture } from '../confirm.js';
import { addCommand, type ProjectOptions, parseDay } from '../options.js';
import { plural, warn } from '../output/terminal.js';
import { withWorkspace } from '../workspace.js';

export function addLoadCommand(program: Command): void {
  addCommand(
    program,
    'load <table>',
    "start a table from another system's files, so that later days build on them",
    'load order_history --from s3://old-warehouse/order_history/ --as-of 20250228',
  )
    .requiredOption('--from <address>', 'Parquet or Hive text, in partition folders or not: a path or an s3:// address')
    .requiredOption('--as-of <yyyymmdd>', 'the last day that the files hold', parseDay)
    .action((name: string, flags: ProjectOptions & { from: string; asOf: string }) =>
      withWorkspace(flags, async (workspace) => {
        const project = await workspace.project(flags.asOf);
        const table = tableNamed(project.plan, name);
        const { loadTable } = await import('../../core/moving/load-table.js');
        const { layer, warnings } = await loadTable({
          ...workspace,
          project,
          table,
          address: flags.from,
          day: flags.asOf,
        }).catch((error: unknown) => {
          throw asPermanent(error);
        });
        warnOfFuture(workspace, [flags.asOf]);
        for (const warning of warnings) warn(warning);
        const exports = project.plan.steps.filter((step) => step.kind === 'sink' && step.model === table.name);
        const advice = `"daybook run --date ${flags.asOf} --select ${exports.map((step) => step.name)}" sends them.`;
        if (exports.length > 0) warn(`The table's exports do not have these rows yet. ${advice}`);
        const partitions = plural(layer.changes?.parts.length ?? 1, 'partition');
        console.log(
          `${table.name} holds ${plural(layer.rows, 'row')} in ${partitions} as of ${flags.asOf}. Go on with the day after.`,
        );
      }),
    );
}
