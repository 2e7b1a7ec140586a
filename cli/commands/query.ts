import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { yesterdayIn } from '../../core/base/days.js';
import { UsageError } from '../../core/base/errors.js';
import { asPermanent } from '../../core/duckdb/engine-errors.js';
import { withSession } from '../../core/engine/session.js';
import { readFunctions } from '../../core/project/files.js';
import { isProject, variablesOf } from '../../core/project/settings.js';
import type { CompiledQuery, SqlScope } from '../../core/sql/schema.js';
import { withScratch } from '../../core/store/scratch.js';
import { expiredIn, newestInput } from '../../core/warehouse/inputs.js';
import { retypingWarnings } from '../../core/warehouse/retyping.js';
import { Snapshot } from '../../core/warehouse/warehouse.js';
import { addCommand, formatOption, type ProjectOptions, parseDay } from '../options.js';
import { printRows, type RowFormat } from '../output/rows.js';
import { warn } from '../output/terminal.js';
import { localTarget } from '../targets/local.js';
import type { Target } from '../targets/target.js';
import { type Workspace, withWorkspace } from '../workspace.js';

interface QueryFlags extends ProjectOptions {
  format: RowFormat;
  date?: string;
  asOf?: string;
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
    .option('--as-of <yyyymmdd>', 'show the tables as the run of that day left them', parseDay)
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
  const { compileQuery } = await import('../../core/sql/compiler.js');
  return { query: await compileQuery({ file: 'query', text }, scope, { display: true }), scope };
}

/** A query that names no table is answered without compiling the project's models. */
export async function compileIn(
  { settings, timezone, project }: Workspace,
  text: string,
  day?: string,
): Promise<Compiled> {
  try {
    return await compile(text, {
      timezone,
      tables: [],
      functions: await readFunctions(settings.dir),
      variables: variablesOf(settings),
    });
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return compile(text, (await project(day)).scope);
  }
}

export async function printQuery(
  { warehouse, scratchRoot }: Target,
  { query, scope: { timezone, tables } }: Compiled,
  flags: Pick<QueryFlags, 'format' | 'date' | 'asOf'>,
): Promise<void> {
  const bizdate = flags.date ?? flags.asOf ?? yesterdayIn(timezone);
  const snapshot = new Snapshot(warehouse, tables);
  const inputs = await Promise.all(
    query.reads.map(async (read) => {
      const history = await snapshot.history(read.table);
      return newestInput(read, history, bizdate, flags.asOf);
    }),
  );
  for (const input of inputs) {
    const expired = expiredIn(input);
    for (const warning of [...retypingWarnings(input), ...(expired ? [`Rows are left out, as ${expired}.`] : [])])
      warn(warning);
  }
  await withScratch(scratchRoot, (scratch) =>
    withSession({ store: warehouse.store, timezone, bizdate, scratch }, async (session) =>
      printRows(await session.select(query, inputs), flags.format),
    ),
  ).catch((error: unknown) => {
    throw asPermanent(error);
  });
}
