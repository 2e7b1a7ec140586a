import { existsSync } from 'node:fs';
import { appendFile, mkdir, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { DataError, describePlace, UsageError } from '../../../core/base/errors.js';
import { type Imported, importOrders, type Rejected } from '../../../core/orders/import.js';
import { TABLE_COLUMNS } from '../../../core/orders/tables.js';
import type { OrderFileOptions } from '../../../core/sources/order-file.js';
import { addCommand, type ProjectOptions } from '../../options.js';
import { printable } from '../../output/rows.js';
import { plural, showProgress, warn } from '../../output/terminal.js';
import { STATE_FOLDER } from '../../targets/local.js';
import { type Workspace, withWorkspace } from '../../workspace.js';

type ColumnNames = OrderFileOptions['columns'];

interface ImportFlags
  extends ProjectOptions,
    Pick<OrderFileOptions, 'encoding' | 'separator' | 'decimal' | 'dateOrder' | 'sumItems'> {
  map?: ColumnNames;
  strict?: boolean;
}

const FIELDS = [...TABLE_COLUMNS.OrderSource, 'quantity'];
const REJECTED_SHOWN = 10;

function parseMapping(text: string, earlier: ColumnNames): ColumnNames {
  const [, given = '', name] = /^([^=]*)=(.+)$/s.exec(text) ?? [];
  const field = FIELDS.find((each) => each.toLowerCase() === given.trim().toLowerCase());
  if (!field) throw new InvalidArgumentError(`Write FIELD=NAME, where FIELD is one of ${FIELDS.join(', ')}.`);
  return { ...earlier, [field]: name };
}

/** Prints the first rejected rows, and keeps them all at `path`. */
function rejectedRecorder(file: string, path: string): (rows: Rejected[]) => Promise<void> {
  let seen = 0;
  return async (rows) => {
    for (const { line, reason } of rows.slice(0, Math.max(0, REJECTED_SHOWN - seen))) {
      warn(printable(`${describePlace({ file, line })}  ${reason}`));
    }
    seen += rows.length;
    await mkdir(dirname(path), { recursive: true });
    await appendFile(path, rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
  };
}

async function importFile({ orders, timezone, settings }: Workspace, file: string, flags: ImportFlags): Promise<void> {
  const { readOrderFile } = await import('../../../core/sources/order-file.js');
  const rejectedPath = join(settings.dir, STATE_FOLDER, 'rejected', `${basename(file)}.jsonl`);
  await rm(rejectedPath, { force: true });
  let counts: Imported = { written: 0, rejected: 0, repeated: 0 };
  let share = '';
  const progress = (): void => showProgress(`Importing: ${share}${plural(counts.written, 'order')} written…`);
  const records = readOrderFile(file, {
    ...flags,
    timezone,
    columns: flags.map,
    onWarning: warn,
    onProgress(read, size) {
      share = size > 0 ? `${Math.floor((100 * read) / size)}% read, ` : '';
      progress();
    },
  });
  try {
    for await (counts of importOrders(orders, records, rejectedRecorder(file, rejectedPath))) progress();
  } catch (error) {
    if (counts.written > 0) warn(`Stopped after ${plural(counts.written, 'order')}. Importing them again is harmless.`);
    throw error;
  } finally {
    showProgress('');
  }

  const { written, rejected, repeated } = counts;
  if (repeated > 0) {
    warn(
      `Replaced ${plural(repeated, 'row')} by a later one of the same order. If they are line items, give --sum-items.`,
    );
  }
  if (written + rejected === 0) warn(`${file} has no rows.`);
  if (rejected > 0) warn(`Left out ${plural(rejected, 'row')}. ${rejectedPath} has each with its reason.`);
  if (written === 0 && rejected > 0)
    throw new DataError(
      'has no row that is an order. Check the reasons above, and name its columns with --map if needed.',
      { file },
    );
  console.log(
    `Imported ${plural(written, 'order')}${rejected > 0 ? `, and left out ${plural(rejected, 'row')}` : ''}.`,
  );
  if (flags.strict && rejected > 0)
    throw new DataError(
      'has rows that are not orders, and --strict is given. Correct them, and import the file again.',
      { file },
    );
}

export function addImportCommand(orders: Command): void {
  addCommand(
    orders,
    'import <file>',
    'write the orders of a CSV or JSON Lines file with UserId, OrderId, price and timestamp',
    'orders import sales.csv --map UserId=CustomerID --map OrderId=InvoiceNo',
  )
    .option('--map <field=name>', `the file's name for one of ${FIELDS.join(', ')}; repeatable`, parseMapping)
    .option('--sum-items', 'take the rows as line items, and sum those of one order (implied by mapping quantity)')
    .option('--encoding <name>', 'the encoding, such as gbk or windows-1252 (default: found from the file)')
    .option('--separator <text>', 'the text between fields (default: found from the file)')
    .addOption(new Option('--decimal <mark>', 'the decimal mark, where 1,234 could be either').choices(['.', ',']))
    .addOption(new Option('--date-order <order>', 'how to read 01/02/2025').choices(['dmy', 'mdy']))
    .option('--strict', 'exit 1 if any row is left out')
    .action((file: string, flags: ImportFlags) => {
      if (!existsSync(file)) throw new UsageError('does not exist. Give the path of a file of orders.', { file });
      return withWorkspace(flags, (workspace) => importFile(workspace, file, flags));
    });
}
