import type { Command } from 'commander';
import { yesterdayIn } from '../../core/base/days.js';
import { selectSteps } from '../../core/plan/graph.js';
import { confirmResync, warnOfFuture } from '../confirm.js';
import { runDay } from '../follow.js';
import { addCommand, addRunFlags, parseDay, type RunFlags } from '../options.js';
import { withWorkspace } from '../workspace.js';

export function addRunCommand(program: Command): void {
  const command = addCommand(
    program,
    'run',
    'read one day of the sources, then build, check and publish its tables',
    'run --date 20250223 --select dwd_log_info_di_spark+',
  );
  addRunFlags(
    command.option('--date <yyyymmdd>', "the day (default: yesterday in the project's time zone)", parseDay),
  ).action((options: RunFlags & { date?: string }) =>
    withWorkspace(options, async (workspace) => {
      const { date = yesterdayIn(workspace.timezone), select, resync, missing, engine } = options;
      warnOfFuture(workspace, [date]);
      if (resync) await confirmResync(workspace, selectSteps((await workspace.project(date)).plan, select), [date]);
      return runDay(workspace, { bizdate: date, select, resync, missing, engine });
    }),
  );
}
