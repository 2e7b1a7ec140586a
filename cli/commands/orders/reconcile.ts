import type { Command } from 'commander';
import { DataError } from '../../../core/base/errors.js';
import type { Reconciled } from '../../../core/orders/reconcile.js';
import { totalsRow } from '../../../core/orders/totals.js';
import { addCommand, formatOption, type ProjectOptions } from '../../options.js';
import { printRows, type RowFormat } from '../../output/rows.js';
import { plural, showProgress, warn } from '../../output/terminal.js';
import { withWorkspace } from '../../workspace.js';

interface ReconcileFlags extends ProjectOptions {
  format: RowFormat;
  dryRun?: boolean;
  keepMissing?: boolean;
}

const COLUMNS = ['begin', 'foundCount', 'foundPrice', 'count', 'totalPrice'];

async function report(result: Reconciled, { format, dryRun, keepMissing }: ReconcileFlags): Promise<void> {
  const { orders, behind, missing, differences, busy, unrepaired } = result;
  const rows = differences.map(({ begin, found, expected }) => [
    begin,
    ...Object.values(totalsRow(found)),
    ...Object.values(totalsRow(expected)),
  ]);
  if (rows.length > 0 || format !== 'table') await printRows({ columns: COLUMNS, batches: [rows] }, format);
  const outcome = dryRun
    ? `Would repair ${plural(rows.length, 'window')}`
    : `Repaired ${plural(rows.length - unrepaired.length, 'window')}`;
  const lines = [`Recounted ${plural(orders, 'order')}. ${rows.length > 0 ? outcome : 'No window differs'}.`];
  if (behind > 0) lines.push(`Not yet counted, or changed since: ${plural(behind, 'order')}.`);
  if (missing > 0) {
    lines.push(
      `Gone from OrderSource, and taken as ${keepMissing ? 'expired' : 'cancelled'}: ${plural(missing, 'order')}.`,
    );
  }
  // The other formats keep stdout for the rows.
  (format === 'table' ? console.log : console.error)(lines.join('\n'));
  if (busy > 0) warn(`${plural(busy, 'window')} took orders during the recount, and could not be compared with it.`);
  if (unrepaired.length > 0) {
    throw new DataError(
      `${plural(unrepaired.length, 'window')} kept taking orders and could not be repaired, from ${unrepaired[0]}. Run this again.`,
    );
  }
}

export function addReconcileCommand(orders: Command): void {
  addCommand(
    orders,
    'reconcile',
    'recount the 30-second totals from OrderSource, and repair them',
    'orders reconcile --dry-run',
  )
    .option('--dry-run', 'report the differences, and change nothing')
    .option('--keep-missing', 'take counted orders that are gone as expired by TTL, not as cancelled')
    .addOption(formatOption())
    .action((flags: ReconcileFlags) =>
      withWorkspace(flags, async (workspace) => {
        const { reconcile } = await import('../../../core/orders/reconcile.js');
        const onProgress = (count: number): void => showProgress(`Recounting: ${plural(count, 'order')}…`);
        const result = await reconcile(workspace.orders, { ...flags, onProgress }).finally(() => showProgress(''));
        await report(result, flags);
      }),
    );
}
