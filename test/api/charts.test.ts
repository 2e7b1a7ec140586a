// Charts through the router, on a local bucket: as `serve` answers them, and as the two functions on AWS do.
import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { localCharts } from '../../cli/serve/local-charts.js';
import { localTarget } from '../../cli/targets/local.js';
import { fullAccess, listedAccess } from '../../core/api/access.js';
import { createRouter } from '../../core/api/router.js';
import { ChartCache, FAILURE_KEPT_MS } from '../../core/charts/cache.js';
import { questionOf } from '../../core/charts/question.js';
import { workOut } from '../../core/charts/work-out.js';
import { prepareDay } from '../../core/pipeline/prepare-charts.js';
import { Snapshot } from '../../core/warehouse/warehouse.js';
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
  salesFile,
  shops,
} from '../charts/shops.js';
import { runInProcess, servicesOf } from '../support/in-process.js';
import { Lab } from '../support/lab.js';
import { scratchFolder } from '../support/scratch.js';

const table = (query, more = {}) => ({ type: 'table', query, ...more });
const ENDLESS = 'SELECT max(a.id * b.id % 7) AS n FROM range(10000000) a CROSS JOIN range(10000000) b';
const ODD = pageFile('报表 1', {
  fails: table(`SELECT raise_error(concat('no ', shop)) AS x ${OF_DAY} AND shop = 'north'`),
  most: table('SELECT explode(sequence(1, 5000)) AS n'),
  more: table('SELECT explode(sequence(1, 5001)) AS n'),
  wide: table("SELECT repeat('x', 3000000) AS text"),
  exact: table(
    "SELECT 9007199254740993 AS big, 1.10 AS price, map('number', '1') AS m, array(1L, NULL) AS a, DATE '2025-03-01' AS d",
  ),
  yesterday: table("SELECT count(*) AS n FROM ads_shop WHERE dt = '${bizdate-1}'"),
  newest: table('SELECT count(*) AS n FROM ads_shop'),
  earlier: table('SELECT count(*) AS n FROM ads_shop', { asOf: true }),
});
const odd = (name) => `${encodeURIComponent('报表 1')}/${name}`;

const stored = shops(ODD);
beforeAll(async () => {
  for (const bizdate of [FIRST, EMPTY, BEFORE, LAST]) await runInProcess(stored.dir, { bizdate });
});

function copyOfStored() {
  const project = shops(ODD);
  cpSync(join(stored.dir, '.daybook'), join(project.dir, '.daybook'), { recursive: true });
  return project;
}

/** With `deployed`, it has only what is in the cache, and serves no table's rows. `opened` are the data files read. */
async function apiOf({ dir }, { deployed = false } = {}) {
  const { plan } = await servicesOf(dir);
  const target = localTarget(dir);
  const opened = [];
  const localPath = target.store.localPath.bind(target.store);
  target.store.localPath = (key) => opened.push(key) && localPath(key);
  const answerChart = deployed
    ? async (question) => (await new ChartCache(target.store).find(question)) ?? { state: 'working' }
    : localCharts(target.store, target.store, scratchFolder());
  const served = { plan, access: (deployed ? listedAccess : fullAccess)(plan) };
  const router = createRouter(
    { ...target, answerChart, project: async () => served },
    { pageFolder: scratchFolder(), report: console.error },
  );
  const get = async (route, query = '') => {
    const { status, body, headers } = await router({ method: 'GET', path: `/api/charts/${route}`, query });
    return { status, text: body, ...(headers['content-type'].includes('json') && JSON.parse(body)) };
  };
  return Object.assign(get, { opened });
}

test('a chart answers for the newest day, or for the day asked for in either spelling', async () => {
  const get = await apiOf(stored);
  expect(await get('sales')).toMatchObject({ title: 'Sales', dt: LAST, days: [FIRST, EMPTY, BEFORE, LAST] });
  expect(await get('sales/total')).toMatchObject({ dt: LAST, rows: [{ total: 1250 }], before: [{ total: 1000 }] });
  for (const dt of [BEFORE, '2025-03-03']) {
    expect((await get('sales/revenue', `dt=${dt}`)).rows).toEqual([
      { shop: 'north', revenue: 600 },
      { shop: 'south', revenue: 400 },
    ]);
  }
  expect((await get(odd('newest'), `dt=${FIRST}`)).rows).toEqual([{ n: 7 }]);
  expect((await get(odd('earlier'), `dt=${FIRST}`)).rows).toEqual([{ n: 1 }]);
});

test('a day without rows is told from a day that has not run', async () => {
  const get = await apiOf(stored);
  expect(await get('sales/revenue', `dt=${EMPTY}`)).toMatchObject({ rows: [], published: true, warnings: [] });
  for (const dt of ['20250101', '20250305'])
    expect(await get('sales/total', `dt=${dt}`)).toMatchObject({
      published: false,
      warnings: [`ads_shop is not published for ${dt}.`],
    });
  expect(await get(odd('yesterday'), `dt=${FIRST}`)).toMatchObject({ published: false });
  expect((await get('sales/total', `dt=${FIRST}`)).before).toBeUndefined();
  expect(await get('sales/trend', 'dt=20250305')).toMatchObject({
    published: true,
    warnings: ['ads_shop is not published for 20250305.'],
  });
});

test('days that have not come are not counted as missing', async () => {
  const { rows, warnings } = await (await apiOf(stored))('sales/trend', 'dt=99991231');
  expect([rows.length, warnings]).toEqual([3, [expect.not.stringContaining('9999')]]);
});

test('a query that outlasts its deadline is stopped, and says so', async () => {
  const { plan, store, warehouse } = await servicesOf(shops(pageFile('sales', { endless: table(ENDLESS) })).dir);
  const question = await questionOf(new Snapshot(warehouse, []), 'UTC', plan.pages[0].charts[0], LAST);
  const place = { store, cache: new ChartCache(store), scratch: scratchFolder(), deadline: Date.now() };
  expect(await workOut(question, place)).toMatchObject({ reason: expect.stringContaining('took too long') });
});

test('in a run, a slow chart leaves time for the next, and is not recorded as too slow on part of the time', async () => {
  const project = shops(pageFile('sales', { endless: table(ENDLESS), quick: table('SELECT 1 AS n') }));
  const services = await servicesOf(project.dir);
  // The clock moves only with the slow chart: from its start, past half of the 100 s that the charts have.
  const start = Date.now();
  const clock = vi.spyOn(Date, 'now').mockReturnValue(start);
  onTestFinished(() => clock.mockRestore());
  const write = services.store.write.bind(services.store);
  services.store.write = (...args) => clock.mockReturnValue(start + 51_000) && write(...args);
  await prepareDay({ ...services, deadline: start + 110_000 }, LAST);
  const get = await apiOf(project, { deployed: true });
  expect([(await get('sales/endless', `dt=${LAST}`)).status, (await get('sales/quick', `dt=${LAST}`)).rows]).toEqual([
    503,
    [{ n: 1 }],
  ]);
});

test('a chart whose function died says so for a while, and is then tried again', async () => {
  const project = shops(pageFile('sales', { one: table('SELECT 1 AS n') }));
  const { plan, store, warehouse } = await servicesOf(project.dir);
  const question = await questionOf(new Snapshot(warehouse, []), 'UTC', plan.pages[0].charts[0], LAST);
  const cache = new ChartCache(store);
  await cache.keep(question, { state: 'working' }, Date.now() - 1);
  expect(await (await apiOf(project, { deployed: true }))('sales/one', `dt=${LAST}`)).toMatchObject({
    status: 422,
    error: expect.stringContaining('ran out of memory or time'),
  });
  await cache.keep(question, { state: 'working' }, Date.now() - FAILURE_KEPT_MS);
  expect(await cache.find(question)).toBeUndefined();
});

test("after a load, the default day is the newest loaded partition, and the table's exports are said to lack it", async () => {
  const project = Lab.of({
    'daybook.yaml': 'exports: { out: { table: t, to: out.csv } }',
    'models/t.sql': "INSERT OVERWRITE t PARTITION (dt = '${bizdate}') SELECT 1 AS n",
    'old/dt=20250220/000000_0': '1\n',
    'old/dt=20250221/000000_0': '2\n',
    ...pageFile('p', { n: table("SELECT n FROM t WHERE dt = '${bizdate}'") }),
  });
  const { stderr } = await project.ok('load', 't', '--from', join(project.dir, 'old'), '--as-of', '20250228');
  const get = await apiOf(project);
  expect(await get('p')).toMatchObject({ dt: '20250221', days: ['20250220', '20250221'] });
  expect(await get('p/n')).toMatchObject({ dt: '20250221', rows: [{ n: 2 }], published: true });
  await project.follow(stderr);
  expect(project.read('out.csv').trim().split('\n').sort()).toEqual(['1,20250220', '2,20250221', 'n,dt']);
});

test.each([
  ['sales/total', 'dt=20250230', 400, 'dt must be a real day'],
  ['sales/total', "dt=20250301' OR '1'='1", 400, 'dt must be a real day'],
  ['sales/total', 'format=xml', 400, 'json or csv'],
  ['sales/total', 'query=SELECT 1', 400, 'unknown parameter'],
  ['sales/totl', '', 404, 'Did you mean "total"?'],
  ['sale/total', '', 404, 'Did you mean "sales"?'],
  [odd('fails'), '', 422, 'no north'],
  [odd('more'), '', 422, 'more than 5,000 rows'],
  [odd('wide'), '', 422, 'more than 2 MB'],
])('%s?%s is refused with %i', async (route, query, status, words) => {
  expect(await (await apiOf(stored))(route, query)).toMatchObject({ status, error: expect.stringContaining(words) });
});

test('values keep every digit, from the engine and from the cache, and a download runs no formula', async () => {
  const get = await apiOf(stored);
  for (const _ of ['engine', 'cache'])
    expect((await get(odd('exact'))).text).toContain(
      '{"big":9007199254740993,"price":1.10,"m":{"number":"1"},"a":[1,null],"d":"2025-03-01"}',
    );
  expect((await get(odd('most'))).rows).toHaveLength(5000);
  expect((await get('sales/revenue', 'format=csv')).text).toBe(
    `\uFEFFshop,revenue\nnorth,1100.25\n${MARKUP},99.75\n'${FORMULA},30.00\n${CHINESE},20.00\n`,
  );
});

test('a second look reads no data, even after a restart, and a damaged record is worked out again', async () => {
  const project = copyOfStored();
  const { rows } = await (await apiOf(project))('sales/trend');
  const get = await apiOf(project);
  expect([(await get('sales/trend')).rows, get.opened]).toEqual([rows, []]);
  const folder = join(project.dir, '.daybook/bucket/charts', LAST);
  for (const name of readdirSync(folder)) writeFileSync(join(folder, name), '{"formatV');
  expect([(await get('sales/trend')).rows, get.opened.length]).toEqual([rows, 3]);
});

test('rows of replaced inputs are never served: after a rerun, a rollback, a load or an edit', async () => {
  const project = copyOfStored();
  const firstOfTrend = async () => (await (await apiOf(project))('sales/trend')).rows[0];
  expect(await firstOfTrend()).toEqual({ dt: FIRST, revenue: 10, sales: 1 });
  project.write(salesFile(FIRST, ['north,tea,11.00']));
  await runInProcess(project.dir, { bizdate: FIRST, resync: true });
  expect((await firstOfTrend()).revenue).toBe(11);
  await runInProcess(project.dir, { bizdate: FIRST, select: ['ads_shop'], rollback: true });
  expect((await firstOfTrend()).revenue).toBe(10);

  const old = join(project.dir, 'old/dt=20250227');
  mkdirSync(old, { recursive: true });
  cpSync(
    join(project.dir, '.daybook/bucket', project.pointer('ads_shop', FIRST).current.files[0].key),
    join(old, 'a.parquet'),
  );
  await project.ok('load', 'ads_shop', '--from', join(project.dir, 'old'), '--as-of', '20250228');
  expect((await firstOfTrend()).dt).toBe('20250227');
  project.write(
    pageFile('sales', { trend: { ...CHARTS.trend, query: CHARTS.trend.query.replace('sum(sales)', '7') } }),
  );
  expect((await firstOfTrend()).sales).toBe(7);
});

test("a day's run leaves every chart ready for an API that reads no table, and a failure quotes no row there", async () => {
  const project = copyOfStored();
  project.write(salesFile(FIRST, ['north,tea,12.00']));
  await runInProcess(project.dir, { bizdate: FIRST, resync: true });
  const get = await apiOf(project, { deployed: true });
  expect((await get('sales/trend')).status).toBe(503);

  const services = await servicesOf(project.dir);
  await prepareDay(services, FIRST);
  expect((await get('sales/total', `dt=${FIRST}`)).rows).toEqual([{ total: 12 }]);
  expect((await get('sales/trend')).rows.map(({ revenue }) => revenue)).toEqual([12, 1000, 1250]);
  expect(await get(odd('fails'))).toMatchObject({ status: 422, error: expect.not.stringContaining('north') });
  expect((await get(odd('more'))).error).toContain('5,000 rows');
  expect(get.opened).toEqual([]);

  await new ChartCache(services.store).prune(Date.now() + 61 * 86_400_000);
  expect(await services.store.list('charts/')).toEqual([]);
});

test('a table that is not daily gives no change unless asked, and none against the time before it began', async () => {
  const query = "SELECT count(*) AS n FROM ledger WHERE day = '${bizdate}'";
  const project = Lab.of({
    'daybook.yaml': '{}',
    'models/ledger.sql': "INSERT INTO ledger SELECT '${bizdate}' AS day",
    ...pageFile('p', { plain: { type: 'number', query }, asked: { type: 'number', query, change: true } }),
  });
  await project.run(['20250301', '20250302']);
  const get = await apiOf(project);
  expect((await get('p/plain')).before).toBeUndefined();
  expect((await get('p/asked')).before).toEqual([{ n: 1 }]);
  const earlier = await get('p/asked', 'dt=20250301');
  expect([earlier.before, earlier.warnings]).toEqual([
    undefined,
    ['ledger is shown as it is now, after the run of 20250302.'],
  ]);
  expect((await get('p/asked', 'dt=20250303')).before).toBeUndefined();
});
