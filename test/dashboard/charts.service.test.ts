// A project's own charts in Chromium, against what `daybook query` gives.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { serve } from '../api/serving.js';
import {
  BEFORE,
  CHARTS,
  CHINESE,
  EMPTY,
  FIRST,
  FORMULA,
  LAST,
  MARKUP,
  OF_DAY,
  pageFile,
  shops,
} from '../charts/shops.js';
import { cellsOf, expectAccessible, figureOf, NARROW, openPage, panel, soon, WIDE } from './browser.js';

const MANY = `SELECT date_add('2025-02-01', d) AS day, concat('${CHINESE}', s) AS shop, s + d AS amount
  FROM (SELECT explode(sequence(1, 50)) AS s) CROSS JOIN (SELECT explode(sequence(0, 19)) AS d)`;
const project = shops(
  pageFile(
    'orders',
    {
      many: { type: 'line', by: 'shop', query: MANY },
      stacked: { type: 'bar', by: 'shop', stack: true, query: MANY },
      slices: { type: 'pie', query: `SELECT shop, sum(amount) AS amount FROM (${MANY}) GROUP BY shop` },
      flat: { ...CHARTS.revenue, horizontal: true, title: MARKUP, unit: '元' },
      fails: { type: 'number', query: `SELECT raise_error('no such figure') AS x ${OF_DAY}` },
    },
    { title: `${CHINESE}${MARKUP}` },
  ),
  'orders: false',
);
let url: string;
beforeAll(async () => {
  await project.ok('backfill', '--from', FIRST, '--to', LAST);
  ({ url } = await serve(project));
});

const queried = async (name) => (await project.json('query', CHARTS[name].query, '--date', LAST)).map(Object.values);
const money = (amount) => amount.toLocaleString('en-US', { minimumFractionDigits: 2 });

/** The tooltip over the middle of one of a chart's places, which is what the drawing itself holds there. */
async function tooltipAt(page, name, at, places) {
  const drawing = panel(page, name).getByRole('img');
  await drawing.locator('canvas').waitFor();
  const { width, height } = await drawing.boundingBox();
  await drawing.hover({ position: { x: 35 + ((width - 50) * (at + 0.5)) / places, y: height / 3 } });
  return panel(page, name).locator('.tooltip p').allTextContents();
}

test('each kind of chart shows what its query gives, with markup as text', async () => {
  const { page, complaints } = await openPage(`${url}/#/sales`);
  await soon(() => page.getByRole('navigation', { name: 'Views' }).getByRole('link').allTextContents()).toEqual([
    CHINESE + MARKUP,
    'Sales',
    'Pipeline',
  ]);
  const [[total]] = await queried('total');
  await soon(() => figureOf(page, 'total')).toBe(`$${money(total)}`);
  expect(await panel(page, 'total').innerText()).toContain('▲ 25% on the day before');

  const bars = await queried('revenue');
  expect(bars.map(([shop]) => shop)).toContain(MARKUP);
  for (const [at, [shop, revenue]] of bars.entries())
    await soon(() => tooltipAt(page, 'revenue', at, bars.length)).toEqual([shop, `revenue: ${money(revenue)}`]);
  // The day without a sale has no row, and keeps its place on the axis.
  for (const [dt, revenue, sales] of await queried('trend')) {
    await soon(() => tooltipAt(page, 'trend', dt - Number(FIRST), 4)).toEqual([
      expect.stringContaining(`${dt % 100} Mar 2025`),
      `revenue: ${money(revenue)}`,
      `sales: ${sales}`,
    ]);
  }
  expect(await panel(page, 'kinds').getByRole('listitem').allTextContents()).toEqual(
    (await queried('kinds')).map(([kind, sales]) => `${kind}${sales}${(sales / 5) * 100}%`),
  );
  expect(await cellsOf(page, 'all')).toEqual(
    (await queried('all')).map(([shop, kind, amount]) => [shop, kind, money(amount)]),
  );

  await panel(page, 'revenue').getByRole('button', { name: 'Show as a table' }).click();
  await soon(() => cellsOf(page, 'revenue')).toEqual(bars.map(([shop, revenue]) => [shop, money(revenue)]));
  const saved = page.waitForEvent('download');
  await panel(page, 'revenue').getByRole('button', { name: 'Download as CSV' }).click();
  const { stdout } = await project.ok('query', CHARTS.revenue.query, '--date', LAST, '--format', 'csv');
  expect(stdout).toContain(`'${FORMULA}`);
  expect(readFileSync(await (await saved).path(), 'utf8')).toBe(`\uFEFF${stdout}`);
  expect((await saved).suggestedFilename()).toBe(`sales-revenue-${LAST}.csv`);
  expect(complaints).toEqual([]);
});

test('the address keeps the day, and a day with nothing in it says which kind it is', async () => {
  const { page } = await openPage(`${url}/#/sales`);
  await page.getByRole('link', { name: 'Earlier day' }).click();
  await page.reload();
  await soon(() => figureOf(page, 'total')).toBe('$1,000.00');
  expect(await page.getByRole('link', { name: CHINESE }).getAttribute('href')).toBe(`#/charts/orders?dt=${BEFORE}`);
  await page.getByLabel('Day', { exact: true }).selectOption(EMPTY);
  await panel(page, 'revenue').getByText('No rows on').waitFor();
  await page.goto(`${url}/#/sales?dt=20250310`);
  await panel(page, 'total').getByText('ads_shop is not published for 20250310.').waitFor();
});

test.each([
  [WIDE, 'light'],
  [WIDE, 'dark'],
  [NARROW, 'light'],
  [NARROW, 'dark'],
])('at %j and %s the pages are accessible, and a chart that fails leaves the others', async (viewport, colorScheme) => {
  const { page } = await openPage(`${url}/#/sales`, { viewport, colorScheme });
  await page.locator('.frame').first().waitFor();
  await expectAccessible(page);
  await page.goto(`${url}/#/charts/orders`);
  await soon(() => panel(page, 'fails').getByRole('alert').innerText()).toContain('no such figure');
  await soon(() => panel(page, 'many').locator('.keys button').count()).toBe(50);
  await expectAccessible(page);
});

test('an edit shows without a reload, and so does a mistake, over the last sound page', async () => {
  const { page } = await openPage(`${url}/#/sales`);
  await soon(() => figureOf(page, 'total')).toBe('$1,250.00');
  project.write(pageFile('sales', { total: { ...CHARTS.total, query: `SELECT sum(amount) * 2 AS total ${OF_DAY}` } }));
  await soon(() => figureOf(page, 'total')).toBe('$2,500.00');
  project.write(pageFile('sales', { total: { ...CHARTS.total, query: 'SELECT amout FROM ads_shop' } }));
  await page.getByText(/dashboards\/sales.yaml:6:\d+ +unknown column "amout"/).waitFor();
  expect(await figureOf(page, 'total')).toBe('$2,500.00');
});
