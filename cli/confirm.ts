import { createInterface } from 'node:readline/promises';
import { dayIn, describeDays, yesterdayIn } from '../core/base/days.js';
import { DataError } from '../core/base/errors.js';
import { removedBy } from '../core/pipeline/future-days.js';
import type { Step } from '../core/plan/plan.js';
import { warn } from './output/terminal.js';
import type { Workspace } from './workspace.js';

/** Asks only where a person can answer. Throws if the answer is not yes. */
export async function confirm(question: string): Promise<void> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} [y/N] `).catch(() => '');
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new DataError('Nothing was changed.');
}

/** Warns when a day after today is run or loaded. That is allowed, but it is usually a mistyped date. */
export function warnOfFuture({ timezone }: Workspace, days: string[]): void {
  const today = dayIn(timezone, new Date());
  const future = days.filter((day) => day > today);
  const newest = future.at(-1);
  if (!newest) return;
  warn(
    `${describeDays(future)} is in the future: today is ${today} in ${timezone}. Until that day has passed, tables ` +
      'that are not daily, and exports that keep the newest day, will show its rows and not those of your next runs. ' +
      `${removedBy(newest)}${future.length > 1 ? ' Do the same for each of the other days.' : ''}`,
  );
}

/** What a source showed on a past day cannot be read again, so reading it now puts the present in its place. */
export async function confirmResync(
  { warehouse, timezone }: Workspace,
  steps: Step[],
  days: string[],
  dryRun = false,
): Promise<void> {
  const past = new Set(days.filter((day) => day < yesterdayIn(timezone)));
  const lines: string[] = [];
  for (const { name } of past.size > 0 ? steps.filter((step) => step.kind === 'source' && !step.dated) : []) {
    const landed = (await warehouse.days(name)).filter((day) => past.has(day));
    if (landed.length > 0) lines.push(`${name} (${describeDays(landed)})`);
  }
  if (lines.length === 0) return;
  warn(
    `--resync replaces what these sources held then with what they hold now: ${lines.join(', ')}. --select SOURCE+ reads only one again.`,
  );
  if (!dryRun) await confirm('Replace that history?');
}
