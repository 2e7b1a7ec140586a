import type { Command } from 'commander';
import { UsageError } from '../../../core/base/errors.js';
import { listTable, type ShownTable } from '../../../core/orders/list.js';
import { TABLE_COLUMNS } from '../../../core/orders/tables.js';
import { addCommand, formatOption, type ProjectOptions } from '../../options.js';
import { printRows, type RowFormat } from '../../output/rows.js';
import { withWorkspace } from '../../workspace.js';

const TABLES = Object.keys(TABLE_COLUMNS) as ShownTable[];

/** Letter case, underscores and hyphens in the name do not matter. */
function tableNamed(name: string): ShownTable {
  const table = TABLES.find((each) => each.toLowerCase() === name.toLowerCase().replace(/[_-]/g, ''));
  if (table) return table;
  throw new UsageError(`There is no order table ${JSON.stringify(name)}. Choose one of ${TABLES.join(', ')}.`);
}

export function addShowCommand(orders: Command): void {
  addCommand(orders, 'show <table>', `print one of ${TABLES.join(', ')}`, 'orders show OrderStreamSink --format csv')
    .addOption(formatOption())
    .action((name: string, flags: ProjectOptions & { format: RowFormat }) => {
      const table = tableNamed(name);
      return withWorkspace(flags, (workspace) => printRows(listTable(workspace.orders, table), flags.format));
    });
}
