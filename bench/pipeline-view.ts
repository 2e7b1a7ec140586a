// Times the Pipeline view of 500 tables in Chromium: `npm run bench:pipeline [-- DAYS]`. docs/dashboard.md has the figures.
import { execFileSync } from 'node:child_process';
import { addDays } from '../core/base/days.js';
import { MODELS, manyModels } from './many-models.js';
import { daybook, printTable } from './measure.js';
import { timeInPage, withPage, withServer } from './serving.js';
import { DAY } from './workload.js';

const [days = 14] = process.argv.slice(2).map(Number);
const REPEATS = 5;
const BOUND_MS = 2000;

const has = (selector: string): string => `document.querySelector(${JSON.stringify(selector)})`;
const SEARCH = has('input[type=search]');

/** What a user does, and what shows that it is done. */
const ACTIONS: Record<string, [string, string]> = {
  'Unfolding a tier': [`document.querySelectorAll('.tier button')[1].click()`, has('.tier ~ tr .cell')],
  'A search': [`${SEARCH}.value = 't499'; ${SEARCH}.dispatchEvent(new Event('input'))`, has('.name[title=t499]')],
  "A table's neighbourhood": [`${has('.name[title=t499]')}.click()`, has('.node[title=t499][aria-current=true]')],
};

const dir = manyModels('pipeline-view');
const [command = '', ...args] = daybook(dir, 'backfill', '--from', addDays(DAY, 1 - days), '--to', DAY);
execFileSync(command, args, { stdio: 'ignore' });

await withServer(dir, async (url) => {
  const times: Record<string, number[]> = {};
  const note = (name: string, time: number): void => {
    times[name] = [...(times[name] ?? []), Math.round(time)];
  };
  await withPage('about:blank', async (page) => {
    for (let turn = 0; turn < REPEATS; turn++) {
      await page.goto('about:blank');
      const startedAt = performance.now();
      await page.goto(`${url}#/pipeline`);
      await timeInPage(page, '', [has('.tier .cell'), has('.node'), has('.trend')].join(' && '));
      note('Opening the page, until every panel is filled', performance.now() - startedAt);
      for (const [name, [action, condition]] of Object.entries(ACTIONS))
        note(name, await timeInPage(page, action, condition));
    }
  });
  const rows = Object.entries(times).map(([name, all]) => [name, all[0] ?? 0, Math.max(...all.slice(1))]);
  printTable([`${MODELS} tables, ${days} days`, 'First, ms', 'Later, slowest, ms'], rows);
  if (Math.max(...Object.values(times).flat()) >= BOUND_MS) throw new Error(`Something took ${BOUND_MS} ms or more.`);
});
