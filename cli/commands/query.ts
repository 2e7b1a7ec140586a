import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { yesterdayIn } from '../../core/days.js';
import { asPermanent } from '../../core/engine/engine-errors.js';
import { withSession } from '../../core/engine/session.js';
import { isProject } from '../../core/project/settings.js';
import type { SqlScope } from '../../core/sql/compiled.js';
import { withScratch } from '../../core/store/scratch.js';
import { addCommand, formatOption, type ProjectOptions, parseDay } from '../options.js';
import { printRows, type RowFormat } from '../output/rows.js';
import { localTarget } from '../targets/local.js';
import type { Target } from '../targets/target.js';
import { withWorkspace } from '../workspace.js';

interface QueryFlags extends ProjectOptions {
  format: RowFormat;
  date?: string;
}

const NO_PROJECT: SqlScope = { timezone: 'UTC', tables: [], functions: { sql: [], modules: [] } };

export function addQueryCommand(program: Command): void {
  addCommand(
    program,
    'query <sql>',
    'run Spark SQL over the published tables',
    `query "SELECT uid, pv FROM ads_user_info_1d_spark WHERE dt = '20250223' ORDER BY pv DESC LIMIT 5"`,
  )
    .addOption(formatOption())
    .option('--date <yyyymmdd>', 'what ${bizdate} stands for (default: yesterday)', parseDay)
    // A query may start with a `--` comment.
    .allowUnknownOption(process.argv.some((word) => /^--\s/.test(word)))
    .action((text: string, flags: QueryFlags, command: Command) => {
      // Outside a project there are no tables, but an expression can still be tried.
      if (command.getOptionValueSource('project') === 'default' && flags.target === 'local' && !isProject('.')) {
        return printQuery(
          { ...localTarget('.'), scratchRoot: join(tmpdir(), `daybook-query-${process.getuid?.() ?? ''}`) },
          NO_PROJECT,
          text,
          flags,
        );
      }
      return withWorkspace(flags, async (workspace) =>
        printQuery(workspace, (await workspace.project(flags.date)).scope, text, flags),
      );
    });
}

export async function printQuery(
  { warehouse, scratchRoot }: Target,
  scope: SqlScope,
  text: string,
  flags: Pick<QueryFlags, 'format' | 'date'>,
): Promise<void> {
  const { compileQuery } = await import('../../core/sql/compile-query.js');
  const compiled = await compileQuery({ file: 'query', text }, scope, { display: true });
  const { timezone, tables } = scope;
  const bizdate = flags.date ?? yesterdayIn(timezone);
  await withScratch(scratchRoot, (scratch) =>
    withSession({ warehouse, tables, timezone, bizdate, scratch }, async (session) =>
      printRows(await session.select(compiled), flags.format),
    ),
  ).catch((error: unknown) => {
    throw asPermanent(error);
  });
}
