import type { Command } from 'commander';
import { addBadCommand } from './bad.js';
import { addGenerateCommand } from './generate.js';
import { addImportCommand } from './import.js';
import { addReconcileCommand } from './reconcile.js';
import { addShowCommand } from './show.js';

export function addOrdersCommands(program: Command): void {
  const orders = program
    .command('orders')
    .description('import, show, generate and recount orders')
    .addHelpText('after', '\nExample:\n  daybook orders import orders.csv\n  daybook orders show OrderStreamSink');
  addImportCommand(orders);
  addShowCommand(orders);
  addGenerateCommand(orders);
  addReconcileCommand(orders);
  addBadCommand(orders);
}
