import type { Command } from 'commander';
import { addDays, dayIn, describeDays } from '../../core/base/days.js';
import { DataError } from '../../core/base/errors.js';
import { groupBy } from '../../core/base/lists.js';
import { backfillDays } from '../../core/pipeline/backfill.js';
import { type FutureDay, futureDays, removedBy } from '../../core/pipeline/future-days.js';
import { daysSinceFirst, lastRun, needsFixing, type TableDay, tableDays } from '../../core/pipeline/status.js';
import { withDescendants } from '../../core/plan/graph.js';
import type { Plan } from '../../core/plan/plan.js';
import { addCommand, formatOption, type ProjectOptions, parseDay } from '../options.js';
import { printRows, type RowFormat } from '../output/rows.js';
import { indented, summaryOf } from '../output/summary.js';
import { paint, plural } from '../output/terminal.js';
import { type Workspace, withWorkspace } from '../workspace.js';

const DAYS_SHOWN = 14;
const REASONS_SHOWN = 20;

const MARKS = {
  published: ['✓', 'green'],
  stale: ['~', 'yellow'],
  failed: ['✗', 'red'],
  missing: ['·', 'dim'],
  provisional: ['?', 'yellow'],
  expired: ['-', 'dim'],
} as const;
const markOf = (state: TableDay['state']): string => paint(MARKS[state][1], MARKS[state][0]);

interface StatusFlags extends ProjectOptions {
  from?: string;
  to?: string;
  format: RowFormat;
  check?: boolean;
}

export function addStatusCommand(program: Command): void {
  addCommand(program, 'status', 'show each table by day, and why a run failed', 'status --from 20250201 --to 20250228')
    .option('--from <yyyymmdd>', `the first day (default: up to ${DAYS_SHOWN} days before the last)`, parseDay)
    .option('--to <yyyymmdd>', 'the last day (default: the newest that has run)', parseDay)
    .option(
      '--check',
      'exit 1 if any day is missing, stale or failed: of all days, or from --from to --to. A future day that hides the present also counts',
    )
    .addOption(formatOption())
    .action((flags: StatusFlags) => withWorkspace(flags, (workspace) => showStatus(workspace, flags)));
}

/** The order tables hold only their newest day, so they have no row of days. */
const namesInGrid = ({ steps }: Plan): string[] =>
  steps.filter((step) => step.kind !== 'sink' || step.target.kind !== 'orders').map(({ name }) => name);

function daysToShow(ran: string[], today: string, flags: StatusFlags): string[] {
  // A day far in the future must not push the real days out of the grid.
  const { from, to = ran.findLast((day) => day < addDays(today, DAYS_SHOWN)) ?? ran.at(-1) } = flags;
  if (from) return backfillDays(from, to && to >= from ? to : from);
  if (!to) return [];
  return backfillDays(ran.find((day) => day > addDays(to, -DAYS_SHOWN) && day <= to) ?? to, to);
}

async function showStatus(workspace: Workspace, flags: StatusFlags): Promise<void> {
  const { plan } = await workspace.project();
  const ran = await workspace.runs.days();
  const today = dayIn(plan.timezone, new Date());
  const days = daysToShow(ran, today, flags);
  const history = [...new Set([...daysSinceFirst(ran, today), ...days])].sort();
  const all = await tableDays({ ...workspace, plan }, history, { sinks: true, save: workspace.target === 'local' });
  const [shown, tables] = [new Set(days), new Set(namesInGrid(plan))];
  const cells = all.filter(({ day, table }) => shown.has(day) && tables.has(table));
  const troubled = all.filter((cell) => cell.day <= today && needsFixing(cell));
  const future = await futureDays({ ...workspace, plan });
  const unsound = new Set(all.filter(needsFixing).map(({ day }) => day));
  const harmful = future.filter(({ day, hiding }) => hiding.length > 0 || unsound.has(day));

  if (flags.format !== 'table') {
    const rows = cells.map(({ table, day, state, layer, reason, warning }) => [
      table,
      day,
      state,
      layer?.rows ?? null,
      reason ?? warning ?? null,
    ]);
    await printRows({ columns: ['table', 'dt', 'state', 'rows', 'reason'], batches: [rows] }, flags.format);
  } else if (days.length === 0) console.log('No day has run yet. "daybook run" runs yesterday.');
  else {
    printGrid(plan, days, cells);
    printReasons(cells);
    const account = [...accountOf(history, all, troubled, days, harmful.length > 0), ...describeFuture(future)];
    console.log(`\n${account.join('\n')}`);
    await printRuns(workspace, plan, days, cells);
  }
  if (!flags.check) return;
  const isCounted = ({ day }: { day: string }): boolean => day >= (flags.from ?? day) && day <= (flags.to ?? day);
  const counted = troubled.filter(isCounted);
  // A future day that hides the present ones spoils any range of them.
  const faults = describeFuture(harmful.filter((each) => each.hiding.length > 0 || isCounted(each)));
  if (counted.length > 0)
    faults.unshift(
      `Not every day is in order: ${describeTrouble(counted)}. "daybook backfill --missing", with --from and --to, builds those days.`,
    );
  if (faults.length > 0) throw new DataError(faults.join('\n'));
}

function describeFuture(future: FutureDay[]): string[] {
  const newest = future.at(-1)?.day;
  if (!newest) return [];
  const hiding = [...new Set(future.flatMap((each) => each.hiding))];
  const harm = hiding.length > 0 ? `, and hides the present days of ${hiding.join(', ')}` : '';
  return [`${describeDays(future.map(({ day }) => day))} is in the future${harm}. ${removedBy(newest)}`];
}

const daysOf = (cells: TableDay[]): string[] => [...new Set(cells.map(({ day }) => day))];

function describeTrouble(cells: TableDay[]): string {
  const byState = [...groupBy(cells, ({ state }) => state)];
  return byState
    .map(([state, some]) => `${plural(daysOf(some).length, 'day')} ${state} (${describeDays(daysOf(some))})`)
    .join(', ');
}

/** The whole history, however few of its days are drawn. */
function accountOf(
  history: string[],
  all: TableDay[],
  troubled: TableDay[],
  drawn: string[],
  hasBadFuture: boolean,
): string[] {
  const [first, last] = [troubled[0]?.day ?? '', troubled.at(-1)?.day];
  const warned = daysOf(all.filter(({ layer }) => layer?.gaps));
  const overGaps = warned.length > 0 ? ` Built over a gap: ${describeDays(warned)}.` : '';
  const since = `${plural(history.length, 'day')} since ${history[0]}`;
  if (troubled.length === 0)
    return [`${since}: ${hasBadFuture ? 'a future day needs attention' : 'all in order'}.${overGaps}`];
  const look =
    first < (drawn[0] ?? '')
      ? `"daybook status --from ${first} --to ${addDays(first, DAYS_SHOWN - 1)}" shows the earliest, and `
      : '';
  return [
    `${since}: ${describeTrouble(troubled)}.${overGaps}`,
    `${look}"daybook backfill --from ${first} --to ${last} --missing" runs them.`,
  ];
}

/** Why days are stale, and what else there is to know of them. Being stale through another table goes without saying. */
function printReasons(cells: TableDay[]): void {
  const remarks = cells.flatMap(({ table, day, state, reason, warning }) => [
    ...(state === 'stale' && !reason?.endsWith(' is stale') ? [{ day, text: `${table} is stale: ${reason}` }] : []),
    ...(warning ? [{ day, text: `${table}: ${warning}` }] : []),
  ]);
  const lines = [...groupBy(remarks, ({ text }) => text)].map(
    ([text, some]) => `${describeDays(some.map(({ day }) => day))}  ${text}`,
  );
  const more =
    lines.length > REASONS_SHOWN ? [`and ${lines.length - REASONS_SHOWN} more, which --format csv lists`] : [];
  if (lines.length > 0) console.log(`\n${[...lines.slice(0, REASONS_SHOWN), ...more].join('\n')}`);
}

async function printRuns(workspace: Workspace, plan: Plan, days: string[], cells: TableDay[]): Promise<void> {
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
  const names = namesInGrid(plan);
  const frozen = withDescendants(plan, plan.frozen);
  const width = Math.max(0, ...names.map((name) => name.length));
  console.log(days.length > 1 ? `${days[0]} to ${days.at(-1)}` : days[0]);
  console.log(`${' '.repeat(width)}  ${days.map((day) => day.slice(6)).join(' ')}`);
  for (const name of names) {
    const marks = cells.filter(({ table }) => table === name).map(({ state }) => ` ${markOf(state)}`);
    console.log(`${name.padEnd(width)}  ${marks.join(' ')}${frozen.has(name) ? '  frozen' : ''}`);
  }
  const states = (Object.keys(MARKS) as TableDay['state'][]).filter(
    (state, at) => at < 4 || cells.some((cell) => cell.state === state),
  );
  console.log(`\n${states.map((state) => `${markOf(state)} ${state}`).join('  ')}`);
}
