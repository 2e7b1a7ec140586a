import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadProject } from '../../core/project/load.js';
import { ADS, configWith, TestProject } from '../support/cli.js';
import { OF_DAY, pageFile, shops } from './shops.js';

const FILE = 'dashboards/sales.yaml';
const load = (text, more = {}) => loadProject(shops({ [FILE]: text, ...more }).dir);
const chart = (...lines) => `charts:\n  one:\n${lines.map((line) => `    ${line}\n`).join('')}`;
const BY_SHOP = 'query: SELECT shop, amount FROM ads_shop';

test.each([
  ['a plain query', chart('type: bar', 'query: SELECT shop, amout FROM ads_shop'), '4:25  unknown column "amout"'],
  [
    'a block',
    chart('type: bar', 'query: | # SELECT', '  SELECT shop,', '', '    amout FROM ads_shop'),
    '7:9  unknown column',
  ],
  ['a folded query', chart('type: bar', 'query: >-', '  SELECT shop, amount', '  FROM ads_shp'), '6:12  unknown table'],
  ['a quoted query', chart('type: bar', "query: 'SELECT ''店'', amout FROM ads_shop'"), '4:27  unknown column'],
  [
    'CRLF',
    chart('type: bar', 'query: |', '  SELECT shop,', '  amout FROM ads_shop').replaceAll('\n', '\r\n'),
    '6:7  unknown column',
  ],
  ['a variable', chart('type: bar', 'query: |', "  SELECT '${bizdate}',", "  '${nope}'"), '6:'],
  ['a write', chart('type: table', 'query: DROP TABLE ads_shop'), '4:12  a query only reads'],
  [
    'a type',
    chart('type: bars', BY_SHOP),
    '3:5  charts.one.type: must be one of number, line, bar, pie, table. Did you mean "bar"?',
  ],
  [
    'a key',
    chart('type: bar', 'stak: true', BY_SHOP),
    '4:5  unknown key "stak" under charts.one. Did you mean "stack"?',
  ],
  ['no query', chart('type: bar'), '2:3  charts.one.query: this setting is missing.'],
  ["another type's key", chart('type: pie', 'stack: true', BY_SHOP), '4:5  "stack" is not a setting of a pie chart.'],
  [
    'a column in y',
    chart('type: bar', 'y: amout', BY_SHOP),
    '4:5  the query gives no column "amout". Did you mean "amount"?',
  ],
  [
    'text as a series',
    chart('type: line', 'query: SELECT dt, shop, amount FROM ads_shop'),
    '4:5  a line chart draws numbers',
  ],
  ['one column', chart('type: bar', 'query: SELECT amount FROM ads_shop'), '4:5  a bar chart needs a column of labels'],
  [
    'a name twice',
    chart('type: table', 'query: SELECT shop, kind AS SHOP FROM ads_shop'),
    '4:5  the query gives two columns',
  ],
  [
    'a change of no day',
    chart('type: number', 'change: true', 'query: SELECT 1'),
    '4:5  the query gives the same on every day',
  ],
])('a mistake in %s has its file and line', async (_, text, message) => {
  await expect(load(text)).rejects.toThrow(`${FILE}:${message}`);
});

test('the first column labels the others, unless keys say otherwise, and charts keep the order of the file', async () => {
  const { plan } = await load(`charts:
  plain: { type: bar, query: "SELECT shop, amount, sales FROM ads_shop" }
  2025: { type: line, by: shop, y: AMOUNT, query: "SELECT shop, dt, amount, sales FROM ads_shop" }
  bare: { type: number, query: "SELECT count(*), max(dt) ${OF_DAY}" }
`);
  expect(plan.pages[0].charts.map(({ look: { name, x, y, by }, change }) => [name, x, y, by, change])).toEqual([
    ['plain', 0, [1, 2], undefined, false],
    ['2025', 1, [2], 0, false],
    ['bare', undefined, [0, 1], undefined, true],
  ]);
});

test("a model's mistake is not repeated for the charts of its table", async () => {
  const failure = load(chart('type: bar', BY_SHOP), {
    'models/ads_shop.sql': "INSERT OVERWRITE TABLE ads_shop PARTITION (dt = '${bizdate}') SELECT nope FROM sales",
  });
  await expect(failure).rejects.toThrow(/^models\/ads_shop.sql:1:\d+ {2}unknown column "nope"[^\n]*$/);
});

test("the sample's page loses the charts whose table has gone, and says so", async () => {
  const project = TestProject.sample({ 'daybook.yaml': configWith(), 'checks.yaml': '' });
  rmSync(join(project.dir, `models/ads/${ADS}.sql`));
  const { plan, notices } = await loadProject(project.dir);
  expect(plan.pages[0].charts.map(({ look }) => look.name)).toEqual([
    'crawlers',
    'identities',
    'devices',
    'pages',
    'referers',
  ]);
  expect(notices).toEqual([
    expect.stringMatching(/^dashboards\/audience.yaml:\d+:\d+ {2}unknown table .* with 5 more\.$/),
  ]);
});

test.each([
  [true, ['audience']],
  [false, []],
])('a project with no dashboards/ and audience: %s has the pages %j', async (audience, pages) => {
  const project = TestProject.sample({ 'daybook.yaml': configWith({ more: `dashboard: { audience: ${audience} }` }) });
  rmSync(join(project.dir, 'dashboards'), { recursive: true });
  expect((await loadProject(project.dir)).plan.pages.map(({ name }) => name)).toEqual(pages);
});

test('a page of its own does not take the Audience page from a released project', async () => {
  const project = TestProject.sample({ 'daybook.yaml': configWith({ more: 'dashboard: { audience: true }' }) });
  rmSync(join(project.dir, 'dashboards'), { recursive: true });
  const query = 'SELECT id, sum(id) OVER (ORDER BY id) AS n FROM range(3) -- order by id';
  const { pages } = (await loadProject(project.write(pageFile('mine', { c: { type: 'line', query } })).dir)).plan;
  expect(pages.map(({ name }) => name)).toEqual(['mine', 'audience']);
  expect(pages[0].charts[0].look.ordered).toBe(false);
});
