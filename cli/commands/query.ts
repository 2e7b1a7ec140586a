import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { yesterdayIn } from '../../core/days.js';
import { asPermanent } from '../../core/engine/engine-errors.js';
import { withSession } from '../../core/engine/session.js';
import { UsageError } from '../../core/errors.js';
import { readFunctions } from '../../core/project/files.js';
import { isProject } from '../../core/project/settings.js';
import type { CompiledQuery, SqlScope } from '../../core/sql/compiled.js';
import { withScratch } from '../../core/store/scratch.js';
import { addCommand, formatOption, type ProjectOptions, parseDay } from '../options.js';
import { printRows, type RowFormat } from '../output/rows.js';
import { localTarget } from '../targets/local.js';
import type { Target } from '../targets/target.js';
import { type Workspace, withWorkspace } from '../workspace.js';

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
    .action(async (text: string, flags: QueryFlags, command: Command) => {
      // Outside a project there are no tables, but an expression can still be tried.
      if (command.getOptionValueSource('project') === 'default' && flags.target === 'local' && !isProject('.')) {
        const scratchRoot = join(tmpdir(), `daybook-query-${process.getuid?.() ?? ''}`);
        return printQuery({ ...localTarget('.'), scratchRoot }, await compile(text, NO_PROJECT), flags);
      }
      return withWorkspace(flags, async (workspace) =>
        printQuery(workspace, await compileIn(workspace, text, flags.date), flags),
      );
    });
}

interface Compiled {
  query: CompiledQuery;
  scope: SqlScope;
}

async function compile(text: string, scope: SqlScope): Promise<Compiled> {
  const { compileQuery } = await import('../../core/sql/compile-query.js');
  return { query: await compileQuery({ file: 'query', text }, scope, { display: true }), scope };
}

/** A query that names no table is answered without compiling the project's models. */
export async function compileIn(
  { settings, timezone, project }: Workspace,
  text: string,
  day?: string,
): Promise<Compiled> {
  try {
    return await compile(text, { timezone, tables: [], functions: await readFunctions(settings.dir) });
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return compile(text, (await project(day)).scope);
  }
}

export async function printQuery(
  { warehouse, scratchRoot }: Target,
  { query, scope: { timezone, tables } }: Compiled,
  flags: Pick<QueryFlags, 'format' | 'date'>,
): Promise<void> {
  const bizdate = flags.date ?? yesterdayIn(timezone);
  await withScratch(scratchRoot, (scratch) =>
    withSession({ warehouse, tables, timezone, bizdate, scratch }, async (session) =>
      printRows(await session.select(query), flags.format),
    ),
  ).catch((error: unknown) => {
    throw asPermanent(error);
  });
}
