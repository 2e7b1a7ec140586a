import { type Command, InvalidArgumentError, Option } from 'commander';
import { yesterdayIn } from '../../core/base/days.js';
import { asPermanent } from '../../core/duckdb/engine-errors.js';
import type { Difference } from '../../core/moving/compare.js';
import { tableNamed } from '../../core/plan/graph.js';
import { addCommand, type ProjectOptions, parseDay } from '../options.js';
import { plural } from '../output/terminal.js';
import { withWorkspace } from '../workspace.js';

interface DiffFlags extends ProjectOptions {
  against: string;
  date?: string;
  key?: string[];
  tolerance: number;
  format: 'table' | 'json';
}

function parseTolerance(text: string): number {
  if (!(Number(text) >= 0 && Number(text) < 1) || text.trim() === '')
    throw new InvalidArgumentError('Give a share from 0 to under 1, such as 1e-6.');
  return Number(text);
}

function describe(
  name: string,
  { equal, missing, extra, changed, columns, examples }: Difference,
  hasKey: boolean,
): string {
  const counts = `${name}: ${plural(equal, 'row')} equal, ${missing} missing (only in the files), ${extra} extra (only here), ${changed} changed.`;
  const differing = Object.entries(columns).map(([column, count]) => `${column} (${plural(count, 'row')})`);
  const lines = examples.map(({ kind, table, files }) => {
    const cells = Object.entries(table ?? files ?? {}).map(([column, value]) => {
      const other = table && files && files[column] !== value ? ` (files: ${JSON.stringify(files[column])})` : '';
      return `${column}=${JSON.stringify(value)}${other}`;
    });
    return `  ${kind.padEnd(7)}  ${cells.join(' ')}`;
  });
  const hint =
    !hasKey && missing > 0 && extra > 0 ? ['With --key, rows are paired, and the columns that differ are named.'] : [];
  return [
    counts,
    ...(differing.length > 0 ? [`Columns that differ: ${differing.join(', ')}`] : []),
    ...lines,
    ...hint,
  ].join('\n');
}

export function addDiffCommand(program: Command): void {
  addCommand(
    program,
    'diff <table>',
    "compare a table with another system's files, and exit 1 if they differ",
    'diff ads_shop --against s3://old-warehouse/ads_shop/ --date 20250301 --key shop',
  )
    .requiredOption(
      '--against <address>',
      'Parquet or Hive text, in partition folders or not: a path or an s3:// address',
    )
    .option('--date <yyyymmdd>', "a daily table's partition, or the day as of which any other is compared", parseDay)
    .option('--key <columns>', 'the columns that identify a row, separated by commas', (text) =>
      text.split(',').map((name) => name.trim()),
    )
    .option(
      '--tolerance <share>',
      'the relative difference up to which two doubles count as equal',
      parseTolerance,
      1e-9,
    )
    .addOption(new Option('--format <format>', 'how to print the result').choices(['table', 'json']).default('table'))
    .action((name: string, flags: DiffFlags) =>
      withWorkspace(flags, async (workspace) => {
        const project = await workspace.project(flags.date);
        const table = tableNamed(project.plan, name);
        const { compareTable } = await import('../../core/moving/compare.js');
        const { against: address, date: day = yesterdayIn(workspace.timezone), key, tolerance } = flags;
        const comparing = {
          ...workspace,
          project,
          table,
          address,
          day,
          onDay: flags.date !== undefined,
          key,
          tolerance,
        };
        const difference = await compareTable(comparing).catch((error: unknown) => {
          throw asPermanent(error);
        });
        console.log(
          flags.format === 'json'
            ? JSON.stringify(difference, null, 2)
            : describe(table.name, difference, key !== undefined),
        );
        if (difference.missing + difference.extra + difference.changed > 0) process.exitCode = 1;
      }),
    );
}
