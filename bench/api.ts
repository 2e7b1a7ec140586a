// Times each view's data from `daybook serve`, and a page of charts in Chromium:
// `npm run bench:api [-- LINES ORDERS]`. docs/dashboard.md has the figures.
import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { addDays } from '../core/base/days.js';
import { daybook, freshProject, HOME, printTable, runDay } from './measure.js';
import { timeInPage, withPage, withServer } from './serving.js';
import { DAY, workload } from './workload.js';

const [lines = 5_000_000, orders = 1_000_000] = process.argv.slice(2).map(Number);
const REPEATS = 20;
const BOUND_MS = 300;

const CHARTS = Object.keys(parse(readFileSync('project/dashboards/audience.yaml', 'utf8')).charts);

/** What the page asks for, side by side, when each view opens. */
const VIEWS = {
  Orders: ['project', 'orders/total', 'orders/top?limit=10', 'orders/windows'],
  Audience: ['project', 'charts/audience', ...CHARTS.map((chart) => `charts/audience/${chart}?dt=${DAY}`)],
  Pipeline: [
    'project',
    'pipeline/days',
    'pipeline/run',
    'pipeline/history',
    'lineage/ads_user_info_1d_spark.device',
    `tables/dwd_log_info_di_spark?dt=${DAY}&limit=20`,
  ],
};

function run([command = '', ...args]: string[]): void {
  execFileSync(command, args, { stdio: 'pipe' });
}

/** Spread evenly over the day, among a tenth as many users. */
function writeOrders(file: string): void {
  const line = (n: number): string =>
    `user-${(n * 7919) % Math.ceil(orders / 10)},order-${n},${n % 500}.99,${Date.UTC(2025, 1, 23) + Math.floor((n / orders) * 86_400_000)}\n`;
  writeFileSync(file, 'UserId,OrderId,price,timestamp\n');
  for (let done = 0; done < orders; done += 10_000) {
    appendFileSync(file, Array.from({ length: Math.min(10_000, orders - done) }, (_, at) => line(done + at)).join(''));
  }
}

/** The large day, after small ones that fill the Pipeline view's grid. */
async function storedProject(): Promise<string> {
  const folder = await workload(HOME, lines);
  const dir = freshProject('api');
  run(daybook(dir, 'backfill', '--from', addDays(DAY, -13), '--to', addDays(DAY, -1)));
  const sources = {
    ods_raw_log_d_spark: { from: join(folder, 'user_log.txt') },
    ods_user_info_d_spark: { from: join(folder, 'users.txt') },
  };
  writeFileSync(join(dir, 'daybook.yaml'), JSON.stringify({ sources }));
  writeOrders(join(dir, 'orders.csv'));
  run(daybook(dir, 'orders', 'import', join(dir, 'orders.csv')));
  run(runDay(dir));
  return dir;
}

await withServer(await storedProject(), async (url) => {
  const rowsOf = async (route: string): Promise<Record<string, unknown>[]> => {
    const { rows, error } = (await (await fetch(`${url}api/${route}`)).json()) as { rows?: []; error?: string };
    if (!rows?.length) throw new Error(`${route} gave no rows. ${error ?? ''}`);
    return rows;
  };
  const time = async (routes: string[]): Promise<number> => {
    const startedAt = performance.now();
    await Promise.all(routes.map(rowsOf));
    return Math.round(performance.now() - startedAt);
  };
  const figuresOf = async (
    name: string,
    take: (turn: number) => Promise<number>,
  ): Promise<[string, number, number, number]> => {
    const times: number[] = [];
    for (let turn = 0; turn <= REPEATS; turn++) times.push(await take(turn));
    const warm = times.slice(1).sort((a, b) => a - b);
    return [name, times[0] ?? 0, warm[REPEATS / 2] ?? 0, warm.at(-1) ?? 0];
  };

  const table: Awaited<ReturnType<typeof figuresOf>>[] = [];
  for (const [view, routes] of Object.entries(VIEWS)) table.push(await figuresOf(view, () => time(routes)));
  const slow = table.filter(([, , , slowest]) => slowest >= BOUND_MS).map(([view]) => view);
  await withPage(url, async (page) => {
    const isDrawn = `document.querySelectorAll('.frame:has(canvas, .figure, table)').length === ${CHARTS.length}`;
    const drawn = await figuresOf(`Audience: ${CHARTS.length} charts drawn in Chromium`, async () => {
      await timeInPage(page, "location.hash = '#/orders'", "document.querySelector('.cards')");
      return timeInPage(page, "location.hash = '#/audience'", isDrawn);
    });
    table.push(drawn);
    if (drawn[2] >= BOUND_MS) slow.push(drawn[0]);
  });
  const visitors = await rowsOf('tables/ads_user_info_1d_spark?limit=1000');
  table.push(
    await figuresOf('One visitor by `uid`, a new one each time', (turn) =>
      time([`tables/ads_user_info_1d_spark?uid=${visitors[turn]?.uid}`]),
    ),
  );
  const [[total], [audience]] = [await rowsOf('orders/total'), await rowsOf('charts/audience/views')];
  if (total?.count !== orders || audience?.views !== lines)
    throw new Error(`The API has ${total?.count} orders and ${audience?.views} lines.`);

  printTable([`${lines} lines, ${orders} orders`, 'First, ms', 'Warm median, ms', 'Warm slowest, ms'], table);
  if (slow.length > 0) throw new Error(`${slow.join(' and ')} took ${BOUND_MS} ms or more when warm.`);
});
