import type { Command } from 'commander';
import { dayIn, describeDays } from '../../core/base/days.js';
import { UsageError } from '../../core/base/errors.js';
import { ORDER_SOURCE } from '../../core/orders/order-source.js';
import { tablesOf } from '../../core/plan/graph.js';
import { expirePieces, removeUnwanted } from '../../core/table-formats/open-tables.js';
import { duePieces, leftTables, removeTable } from '../../core/warehouse/retention.js';
import { confirm } from '../confirm.js';
import { addCommand, type ProjectOptions } from '../options.js';
import { plural } from '../output/terminal.js';
import { withWorkspace } from '../workspace.js';

function describeFiles(files: { bytes: number }[]): string {
  return `${plural(files.length, 'file')}, ${(files.reduce((sum, { bytes }) => sum + bytes, 0) / 1e6).toFixed(1)} MB`;
}

export function addGcCommand(program: Command): void {
  addCommand(
    program,
    'gc',
    'remove the days that are too old to keep, and the tables that have left the project',
    'gc --dry-run',
  )
    .option('--dry-run', 'print what would be removed, and remove nothing')
    .action((flags: ProjectOptions & { dryRun?: boolean }) =>
      withWorkspace(flags, async ({ project, warehouse, catalog, scratchRoot, isCurrent }) => {
        const { plan } = await project();
        if (!flags.dryRun && !isCurrent(plan))
          throw new UsageError(
            'This folder differs from what is deployed, so it cannot tell what is still needed. Deploy it first.',
          );
        const today = dayIn(plan.timezone, new Date());
        const around = { plan, warehouse, catalog, scratchRoot };
        const removals: (() => Promise<void>)[] = [];
        for (const table of tablesOf(plan).filter(({ keepDays }) => keepDays)) {
          const due = duePieces(table, await warehouse.history(table), today);
          if (due.length === 0) continue;
          const days = describeDays([...new Set(due.map(({ layer }) => layer.day))]);
          console.log(
            `${table.name}  ${describeFiles(due.flatMap(({ files }) => files))}  written on ${days}; it keeps ${plural(table.keepDays ?? 0, 'day')}`,
          );
          removals.push(() => expirePieces(around, table, due));
        }
        for (const [name, files] of await leftTables(warehouse, tablesOf(plan))) {
          // Turning orders off deletes none, and that holds for their daily copies too.
          if (name === ORDER_SOURCE.name) continue;
          console.log(`${name}  ${describeFiles(files)}  it has left the project`);
          removals.push(
            () => removeUnwanted(around, (table) => table === name),
            () => removeTable(warehouse, name),
          );
        }
        if (removals.length === 0) return console.log('Nothing to remove.');
        if (flags.dryRun) return console.log('"daybook gc" removes these.');
        await confirm('Remove these for good?');
        for (const remove of removals) await remove();
        console.log('Removed.');
      }),
    );
}
