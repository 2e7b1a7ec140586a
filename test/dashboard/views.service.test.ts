// The page in Chromium. What it shows is compared with the tables, as the command line gives them.
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../api/serving.js';
import {
  ADS,
  configWith,
  DAY,
  DWD,
  DWS,
  EDGE_DAY,
  edgeFile,
  logLines,
  RAW,
  sorted,
  TestProject,
} from '../support/cli.js';
import { cellsOf, expectAccessible, figureOf, NARROW, openPage, panel, soon, WIDE } from './browser.js';

const MARKUP = '/<script>alert(1)</script><img/src=x/onerror=alert(2)>';
const [BEFORE, FAILED] = ['20250222', '20250221'];
const money = (amount) => amount.toLocaleString('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 4 });
const ordersFile = (lines) => ({ 'orders.csv': ['UserId,OrderId,price,timestamp', ...lines, ''].join('\n') });

describe('a project with data', () => {
  const project = TestProject.edgeDay({
    'daybook.yaml': configWith({ log: 'data/${bizdate}.txt' }),
    [`data/${DAY}.txt`]:
      logLines(DAY, ['m', 'm', 'm']).replaceAll('GET /', `GET ${MARKUP}`) +
      edgeFile('user_log.txt').replace('\uFEFF', ''),
    [`data/${BEFORE}.txt`]: logLines(BEFORE, ['a', 'a', 'b']),
    ...ordersFile([`${MARKUP},o1,1234567.5,1740268800000`]),
  });
  const importOrders = (file = join(project.dir, 'orders.csv')) => project.ok('orders', 'import', file);
  let url: string;
  beforeAll(async () => {
    await importOrders();
    await importOrders(join(EDGE_DAY, 'orders.csv'));
    await project.call('backfill', '--from', FAILED, '--to', DAY);
    ({ url } = await serve(project));
  });

  test('Orders shows the order tables, and a new order without a reload', async () => {
    const { page, complaints } = await openPage(url);
    const [total] = await project.json('orders', 'show', 'OrderTotalSink');
    await soon(() => figureOf(page, 'Total orders')).toBe(`${total.count}`);
    expect(await figureOf(page, 'Total amount')).toBe(money(total.totalPrice));
    expect(await panel(page, 'Total amount').innerText()).toMatch(/As of \d+ \w+ \d{4}, \d\d:\d\d UTC/);
    const spenders = (await project.json('orders', 'show', 'OrderBatchSink')).sort(
      (a, b) => b.totalPrice - a.totalPrice,
    );
    await soon(() => cellsOf(page, 'Top spenders')).toEqual(
      spenders.map((row, at) => [`${at + 1}`, row.UserId, `${row.count}`, money(row.totalPrice)]),
    );
    await page.getByText('There has been no order in the past hour').waitFor();

    const now = Date.now();
    project.write(
      ordersFile([`u1,new1,0.1,${now - 300_000}`, `u1,new2,0.2,${now - 120_000}`, 'u1,wrong-clock,9,4000000000000']),
    );
    await importOrders();
    await soon(() => figureOf(page, 'Latest orders')).toBe('2');
    expect(await figureOf(page, 'Latest amount')).toBe('0.30');
    await page.getByText('Show as a table').click();
    const clock = (instant) => new Date(instant - (instant % 30_000)).toISOString().slice(11, 19);
    const window = (age, price = '0.00', count = '0') => [clock(now - age), price, count];
    await soon(() => cellsOf(page, 'Every 30 seconds')).toEqual(
      expect.arrayContaining([window(0), window(120_000, '0.20', '1'), window(150_000), window(300_000, '0.10', '1')]),
    );
    expect(complaints).toEqual([]);
  });

  test("Audience shows a day's sums, Chinese and markup as text, and another day on request", async () => {
    const { page, complaints } = await openPage(`${url}/#/audience`);
    const select = async (sql) =>
      (await project.json('query', sql, '--date', DAY)).map((row) => Object.values(row).map(String));
    const [[views, visitors]] = await select(`SELECT sum(pv), count(*) FROM ${ADS} WHERE dt = '${DAY}'`);
    await soon(() => figureOf(page, 'Page views')).toBe(views);
    await soon(() => figureOf(page, 'Visitors')).toBe(visitors);
    const tableOf = async (title) => {
      await panel(page, title).getByRole('button', { name: 'Show as a table' }).click();
      await panel(page, title).locator('table').waitFor();
      return cellsOf(page, title);
    };
    expect(sorted(await tableOf('Zodiac signs'))).toEqual(
      sorted(await select(`SELECT coalesce(zodiac, 'NULL'), sum(pv) FROM ${ADS} WHERE dt = '${DAY}' GROUP BY zodiac`)),
    );
    expect(await tableOf('Day by day')).toEqual([
      [BEFORE, '3', '2'],
      [DAY, views, visitors],
    ]);
    await soon(() => cellsOf(page, 'Top pages')).toContainEqual([MARKUP, '3', '1']);

    await page.getByRole('link', { name: 'Earlier day' }).click();
    await soon(() => figureOf(page, 'Page views')).toBe('3');
    expect(complaints).toEqual([]);
  });

  test('Pipeline shows states, a run, a failure and a table, and follows a column to the raw line by keyboard', async () => {
    const { page, complaints } = await openPage(`${url}/#/pipeline`);
    const press = (locator) => locator.press('Enter');
    const status = await project.json('status');
    const cells = () =>
      page
        .locator('.cell')
        .evaluateAll((links) => links.map((link) => link.title.split(' · ')).map(([table, , state]) => [table, state]));
    await soon(async () => sorted(await cells())).toEqual(sorted(status.map(({ table, state }) => [table, state])));
    const { rows, malformed } = project.pointer(RAW).current;
    expect(await panel(page, 'Tables').locator(`[title=${RAW}]`).innerText()).toContain(`published · ${rows} rows`);
    expect((await cellsOf(page, 'Steps')).find(([step]) => step === RAW)).toEqual([
      RAW,
      '✓published',
      `${rows}`,
      expect.stringMatching(/\d\ss$/),
      'Sync',
      `${malformed.count} kept`,
      expect.stringContaining('✓'),
    ]);

    await press(panel(page, 'Tables').locator(`[title=${ADS}]`));
    await press(panel(page, ADS).getByRole('link', { name: 'device' }));
    const lineage = () =>
      page.locator('[aria-label="Column lineage"] a').evaluateAll((links) => links.map(({ title }) => title));
    await soon(lineage).toEqual([`${RAW}.col`, `${DWD}.device`, `${DWS}.device`, `${ADS}.device`]);
    await press(page.getByRole('link', { name: 'SQL', exact: true }));
    expect(await page.locator('.sql').textContent()).toBe(project.read(`models/ads/${ADS}.sql`));
    await press(page.getByRole('link', { name: 'First rows' }));
    const published = (await project.rows(ADS)).map((row) => [
      ...Object.values(row).map((value) => `${value ?? 'NULL'}`),
      DAY,
    ]);
    await soon(async () => sorted(await cellsOf(page, 'First rows'))).toEqual(sorted(published));

    await press(panel(page, 'Days').getByRole('link', { name: /^Fri,? 21 Feb 2025$/ }));
    await soon(() => page.getByRole('alert').innerText()).toContain(`${FAILED}.txt`);
    expect(complaints).toEqual([]);
  });

  test.each([
    ['wide and light', { viewport: WIDE, colorScheme: 'light' }],
    ['narrow and dark', { viewport: NARROW, colorScheme: 'dark' }],
  ])('%s, no view has an accessibility violation or a console error', async (_, options) => {
    const { page, complaints } = await openPage(url, options);
    for (const view of [
      'orders',
      'audience',
      `pipeline?table=${ADS}&column=device`,
      `pipeline?dt=${FAILED}&tab=sql`,
      'pipeline?tab=rows',
    ]) {
      await page.goto(`${url}/#/${view}`);
      await page.getByRole('heading', { level: 1, name: view.split('?')[0] }).waitFor();
      await expectAccessible(page);
    }
    expect(await page.locator('html').getAttribute('data-theme')).toBe(options.colorScheme);
    await page.getByRole('button', { name: /Switch to/ }).click();
    await page.reload();
    await soon(() => page.locator('html').getAttribute('data-theme')).toBe(
      options.colorScheme === 'dark' ? 'light' : 'dark',
    );
    expect(complaints).toEqual([]);
  });
});

test('an empty project says so, and a lost server is shown as stale until it is back', async () => {
  const project = TestProject.sample();
  const server = await serve(project);
  const { page, complaints } = await openPage(server.url);
  for (const [view, words] of Object.entries({
    audience: 'No day is published yet',
    pipeline: 'No day has run yet',
    orders: 'Not summed until the first run',
  })) {
    await page.goto(`${server.url}/#/${view}`);
    await page.getByText(words).first().waitFor();
    await expectAccessible(page);
  }
  expect([await figureOf(page, 'Total orders'), complaints]).toEqual(['–', []]);

  await server.stop();
  await page.getByText(/Not updated since .* The server does not answer/).waitFor();
  await page.getByRole('link', { name: 'Audience' }).click();
  await soon(() => page.getByRole('alert').innerText()).toBe('The server does not answer.');
  await serve(project, server.port);
  await page.getByText('No day is published yet').waitFor();
});
