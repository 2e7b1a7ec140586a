import type { Command } from 'commander';
import type { Cell } from '../../core/base/cells.js';
import { UsageError } from '../../core/base/errors.js';
import { suggest } from '../../core/base/suggest.js';
import type { BadRecord } from '../../core/sources/tally.js';
import type { DataFile } from '../../core/store/data-files.js';
import type { ObjectStore } from '../../core/store/object-store.js';
import { withScratch } from '../../core/store/scratch.js';
import { readJsonLines } from '../../core/text/read-json-lines.js';
import { addCommand, formatOption, type ProjectOptions, parseCount, parseDay } from '../options.js';
import { printRows, type RowFormat } from '../output/rows.js';
import { plural } from '../output/terminal.js';
import { type Workspace, withWorkspace } from '../workspace.js';

interface MalformedFlags extends ProjectOptions {
  date?: string;
  limit?: number;
  format: RowFormat;
}

/** A table for a person stops here, unless `--limit` says otherwise. CSV and JSON hold every record. */
const TABLE_ROWS = 100;

export function addMalformedCommand(program: Command): void {
  addCommand(
    program,
    'malformed <table>',
    'show the records of a source that could not be read, with their lines and reasons',
    'malformed ods_raw_log_d_spark --date 20250223',
  )
    .option('--date <yyyymmdd>', 'the day (default: the newest that is stored)', parseDay)
    .option('--limit <count>', `how many to show (default: ${TABLE_ROWS} in a table, else all)`, parseCount)
    .addOption(formatOption())
    .action((table: string, flags: MalformedFlags) =>
      withWorkspace(flags, (workspace) => show(workspace, table.toLowerCase(), flags)),
    );
}

async function show({ settings, warehouse, store, scratchRoot }: Workspace, table: string, flags: MalformedFlags) {
  const sources = [...Object.keys(settings.config.sources), ...(settings.config.orders ? ['order_source'] : [])];
  if (!sources.includes(table)) {
    throw new UsageError(
      `${table} is not a source.${suggest(table, sources) || (sources.length > 0 ? ` Choose one of ${sources.join(', ')}.` : ' This project has none.')}`,
    );
  }
  const day = flags.date ?? (await warehouse.days(table)).at(-1);
  const partition = day && (await warehouse.layer(table, day));
  if (!partition)
    throw new UsageError(`${table} has not landed ${day ? `for ${day}` : 'yet'}. "daybook run" syncs it.`);
  const { count = 0, kept = false, files = [] } = partition.malformed ?? {};
  const limit = flags.limit ?? (flags.format === 'table' ? TABLE_ROWS : count);
  if (count > 0 || flags.format !== 'table') {
    await withScratch(scratchRoot, (scratch) =>
      printRows(
        { columns: ['file', 'line', 'reason', 'text'], batches: rowsOf(store, files, scratch, limit) },
        flags.format,
      ),
    );
  }
  const fate = count === 0 ? '' : kept ? ', kept in the table' : ', left out of the table';
  const shown = limit < count ? ` The first ${limit} are shown; --limit changes that.` : '';
  console.error(`${table} has ${plural(count, 'malformed record')} on ${day}${fate}.${shown}`);
}

async function* rowsOf(store: ObjectStore, files: DataFile[], scratch: string, limit: number): AsyncIterable<Cell[][]> {
  let left = limit;
  for (const { key } of files) {
    for await (const records of readJsonLines<Partial<BadRecord>>(await store.localPath(key, scratch))) {
      yield records
        .slice(0, left)
        .map(({ file, line, reason, text }) => [file, line, reason, text].map((cell) => cell ?? null));
      left -= records.length;
      if (left <= 0) return;
    }
  }
}
