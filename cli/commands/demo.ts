import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Command } from 'commander';
import { addDays, daysBetween, yesterdayIn } from '../../core/base/days.js';
import { DataError, UsageError } from '../../core/base/errors.js';
import { readWindows } from '../../core/orders/board.js';
import { generateOrders } from '../../core/orders/generate.js';
import { executionName, runDay } from '../follow.js';
import { addCommand, type ProjectOptions } from '../options.js';
import { showProgress } from '../output/terminal.js';
import { SAMPLE_LOG, sampleVisits } from '../sample/visits.js';
import { STATE_FOLDER } from '../targets/local.js';
import { type Workspace, withWorkspace } from '../workspace.js';
import { compileIn, printQuery } from './query.js';

const LOG_TABLE = 'ods_raw_log_d_spark';

const TOP_VISITORS = `SELECT uid, pv, device, gender, age_range, zodiac FROM ads_user_info_1d_spark
  WHERE dt = '\${bizdate}' AND uid <> '-' ORDER BY pv DESC, uid LIMIT 5`;
const TOP_SPENDERS = `SELECT UserId, count, totalPrice FROM order_batch_sink WHERE dt = '\${bizdate}' ORDER BY totalPrice DESC LIMIT 5`;
const ORDER_TOTALS = `SELECT count, totalPrice FROM order_total_sink WHERE dt = '\${bizdate}'`;

export function addDemoCommand(program: Command): void {
  addCommand(program, 'demo', 'fill the sample project with a week of visits and some orders', 'demo').action(
    (options: ProjectOptions) =>
      withWorkspace(options, async (workspace) => {
        if (options.target !== 'local' || workspace.settings.config.sources[LOG_TABLE]?.from !== SAMPLE_LOG) {
          throw new UsageError(
            `The demo writes made-up days and orders, so it runs only locally, in a project that reads ${SAMPLE_LOG}. "daybook init" makes such a project.`,
          );
        }
        if (!workspace.settings.config.orders)
          throw new UsageError('The demo shows orders too, so it needs "orders: true" in daybook.yaml.');
        const bizdate = yesterdayIn(workspace.timezone);
        // Orders come once, so that a second demo shows the same totals.
        const { rows: windows } = await readWindows(workspace.orders, {});
        if (windows.length === 0) await generateOrders(workspace.orders, { until: Date.now() });

        const week = await withWeekOfVisits(workspace, bizdate);
        await fillEarlierDays(week, bizdate);
        await runDay(week, { bizdate, select: [], resync: true });
        for (const [title, query] of Object.entries({
          'Top visitors': TOP_VISITORS,
          'Top spenders': TOP_SPENDERS,
          'Order totals': ORDER_TOTALS,
        })) {
          console.log(`\n${title}`);
          await printQuery(week, await compileIn(week, query), { format: 'table', date: bizdate });
        }
      }),
  );
}

/** The same project, with its log read from a generated file for each day. */
async function withWeekOfVisits(workspace: Workspace, last: string): Promise<Workspace> {
  const settings = { ...workspace.settings, config: structuredClone(workspace.settings.config) };
  const folder = `${STATE_FOLDER}/demo`;
  await mkdir(join(settings.dir, folder), { recursive: true });
  for (const day of daysBetween(addDays(last, -6), last))
    await writeFile(join(settings.dir, folder, `${day}.txt`), sampleVisits(day));
  Object.assign(settings.config.sources[LOG_TABLE] ?? {}, { from: `${folder}/\${bizdate}.txt` });
  const project = await (await import('../../core/project/load.js')).compileProject(settings);
  return { ...workspace, project: async () => project };
}

async function fillEarlierDays(week: Workspace, last: string): Promise<void> {
  showProgress('Filling the six days before…');
  const input = { from: addDays(last, -6), to: addDays(last, -1), missing: true };
  const { succeeded, reason = '' } = await (
    await week.start('backfill', executionName('demo'), input, await week.project())
  ).ended;
  if (!succeeded) throw new DataError(`${reason}\n"daybook status" says why.`);
}
