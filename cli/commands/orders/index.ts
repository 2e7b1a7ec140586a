import type { Command } from 'commander';
import { UsageError } from '../../../core/base/errors.js';
import { loadSettings } from '../../../core/project/settings.js';
import type { ProjectOptions } from '../../options.js';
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
  orders.hook('preAction', async (_, command) => {
    const { config, placeOf } = await loadSettings(command.opts<ProjectOptions>().project);
    if (!config.orders)
      throw new UsageError('this project has no orders. Set "orders: true" to use them.', placeOf(['orders']));
  });
  addImportCommand(orders);
  addShowCommand(orders);
  addGenerateCommand(orders);
  addReconcileCommand(orders);
  addBadCommand(orders);
}
