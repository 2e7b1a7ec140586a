import type { Command } from 'commander';
import { addDays } from '../../core/days.js';
import { backfillDays } from '../../core/pipeline/backfill.js';
import { tablesOf, withDescendants } from '../../core/project/graph.js';
import type { Plan } from '../../core/project/plan.js';
import { lastRun, type TableDay, tableDays } from '../../core/runs/status.js';
import { addCommand, formatOption, type ProjectOptions, parseDay } from '../options.js';
import { printRows, type RowFormat } from '../output/rows.js';
import { indented, summaryOf } from '../output/summary.js';
import { paint } from '../output/terminal.js';
import { type Workspace, withWorkspace } from '../workspace.js';

const DAYS_SHOWN = 14;

const MARKS = {
  published: ['✓', 'green'],
  stale: ['~', 'yellow'],
  failed: ['✗', 'red'],
  missing: ['·', 'dim'],
} as const;
const markOf = (state: TableDay['state']): string => paint(MARKS[state][1], MARKS[state][0]);

interface StatusFlags extends ProjectOptions {
  from?: string;
  to?: string;
  format: RowFormat;
}

export function addStatusCommand(program: Command): void {
  addCommand(program, 'status', 'show each table by day, and why a run failed', 'status --from 20250201 --to 20250228')
    .option('--from <yyyymmdd>', `the first day (default: up to ${DAYS_SHOWN} days before the last)`, parseDay)
    .option('--to <yyyymmdd>', 'the last day (default: the newest that has run)', parseDay)
    .addOption(formatOption())
    .action((flags: StatusFlags) => withWorkspace(flags, (workspace) => showStatus(workspace, flags)));
}

function daysToShow(ran: string[], { from, to = ran.at(-1) }: StatusFlags): string[] {
  if (from) return backfillDays(from, to && to >= from ? to : from);
  if (!to) return [];
  return backfillDays(ran.find((day) => day > addDays(to, -DAYS_SHOWN) && day <= to) ?? to, to);
}

async function showStatus(workspace: Workspace, flags: StatusFlags): Promise<void> {
  const { plan } = await workspace.project();
  const ran = await workspace.runs.days();
  const days = daysToShow(ran, flags);
  const cells = await tableDays({ ...workspace, plan }, days);
  if (flags.format !== 'table') {
    const rows = cells.map(({ table, day, state, partition, reason }) => [
      table,
      day,
      state,
      partition?.rows ?? null,
      reason ?? null,
    ]);
    return printRows({ columns: ['table', 'dt', 'state', 'rows', 'reason'], batches: [rows] }, flags.format);
  }
  if (days.length === 0) return console.log('No day has run yet. "daybook run" runs yesterday.');

  printGrid(plan, days, cells);
  const records = await Promise.all(days.map((day) => lastRun({ ...workspace, plan }, day)));
  const runs = records.filter((record) => record !== undefined).sort((a, b) => a.startedAt.localeCompare(b.startedAt));
  const last = runs.at(-1);
  for (const { table, day, state, reason = '' } of cells) {
    const inSummary =
      day === last?.run.bizdate && last.steps.some(({ step, status }) => step === table && status === 'failed');
    if (state === 'failed' && !inSummary) console.log(`${day}  ${table} failed: ${indented(reason, 10)}`);
  }
  if (!last) return;
  const because = last.reason && !last.steps.some(({ status }) => status === 'failed') ? ` ${last.reason}` : '';
  console.log(
    `\nThe last run, of ${last.run.bizdate}, started at ${last.startedAt} and ${last.state === 'running' ? 'is running' : last.state}.${because}`,
  );
  if (last.state !== 'succeeded' && last.steps.length > 0) console.log(summaryOf(last));
}

function printGrid(plan: Plan, days: string[], cells: TableDay[]): void {
  const names = tablesOf(plan).map(({ name }) => name);
  const frozen = withDescendants(plan, plan.frozen);
  const width = Math.max(...names.map((name) => name.length));
  console.log(days.length > 1 ? `${days[0]} to ${days.at(-1)}` : days[0]);
  console.log(`${' '.repeat(width)}  ${days.map((day) => day.slice(6)).join(' ')}`);
  for (const name of names) {
    const marks = cells.filter(({ table }) => table === name).map(({ state }) => ` ${markOf(state)}`);
    console.log(`${name.padEnd(width)}  ${marks.join(' ')}${frozen.has(name) ? '  frozen' : ''}`);
  }
  console.log(
    `\n${(Object.keys(MARKS) as TableDay['state'][]).map((state) => `${markOf(state)} ${state}`).join('  ')}`,
  );
}
