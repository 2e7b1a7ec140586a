import type { Command } from 'commander';
import { listBadOrders } from '../../../core/orders/list.js';
import { addCommand, formatOption, type ProjectOptions } from '../../options.js';
import { printRows, type RowFormat } from '../../output/rows.js';
import { withWorkspace } from '../../workspace.js';

export function addBadCommand(orders: Command): void {
  addCommand(orders, 'bad', 'list the orders in OrderSource that are not counted, and why', 'orders bad --target aws')
    .addOption(formatOption())
    .action((flags: ProjectOptions & { format: RowFormat }) =>
      withWorkspace(flags, (workspace) => printRows(listBadOrders(workspace.orders), flags.format)),
    );
}
