// The API of `daybook serve`, from outside. The edge day's expected rows are Spark's.
import { rmSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROUTES } from '../../core/api/routes.js';
import { SHAPES } from '../../core/api/shapes.js';
import {
  ADS,
  configWith,
  DAY,
  DWD,
  EDGE_DAY,
  expectedRows,
  logLines,
  model,
  RAW,
  sorted,
  TestProject,
} from '../support/cli.js';
import { samplePath, serve } from './serving.js';

const TYPED = model(
  'typed',
  'n BIGINT, price DECIMAL(30,4), ratio DOUBLE, born DATE, seen TIMESTAMP, ok BOOLEAN, days ARRAY<DATE>, `limit` STRING',
  `SELECT 9007199254740993, 12345678901234567890.1234, 0.5D, DATE '2025-02-23', TIMESTAMP '2025-02-23 10:00:00.120', true, array(DATE '2025-01-01'), 'a'
   UNION ALL SELECT 2, 1.5, 1e10D, NULL, NULL, false, NULL, "it's"`,
);

const withoutDt = (rows) => sorted(rows.map(({ dt: _, ...row }) => row));

async function allPages(server, path) {
  const pages = [];
  for (let cursor = ''; cursor !== undefined; ) {
    const { body } = await server.get(`${path}&cursor=${cursor}`);
    pages.push(body.rows);
    cursor = body.cursor;
  }
  return pages;
}

describe('the edge day', () => {
  let project: TestProject;
  let server: Awaited<ReturnType<typeof serve>>;
  beforeAll(async () => {
    project = TestProject.edgeDay({ ...TYPED, 'daybook.yaml': configWith({ more: 'timezone: Asia/Shanghai' }) });
    await project.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'));
    await project.ok('run', '--date', DAY);
    server = await serve(project);
  });

  test('the order routes give the order tables', async () => {
    expect(await server.rows('/api/orders/total')).toEqual(expectedRows('OrderTotalSink'));
    const spenders = expectedRows('OrderBatchSink').sort((a, b) => b.totalPrice - a.totalPrice);
    expect(await server.rows('/api/orders/top?limit=2')).toEqual(spenders.slice(0, 2));
    const windows = expectedRows('OrderStreamSink');
    expect(await server.rows('/api/orders/windows?from=2000-01-01&to=')).toEqual(windows);
    expect(await allPages(server, '/api/orders/windows?from=2000-01-01&limit=1')).toEqual(windows.map((row) => [row]));
  });

  test.each([DWD, ADS])('%s comes whole through its pages', async (table) => {
    const pages = await allPages(server, `/api/tables/${table}?limit=4`);
    expect(pages).toHaveLength(Math.ceil(expectedRows(table).length / 4));
    expect(withoutDt(pages.flat())).toEqual(expectedRows(table));
  });

  test.each([
    { uid: '007' },
    { uid: '7' },
    { DEVICE: 'android', pv: '1' },
    { uid: "7' OR '1'='1" },
    { uid: '7\0' },
    { gender: '女' },
  ])('the filter %j', async (filter) => {
    const wanted = expectedRows(ADS).filter((row) =>
      Object.entries(filter).every(([name, value]) => `${row[name.toLowerCase()]}` === value),
    );
    expect(withoutDt(await server.rows(`/api/tables/${ADS}?dt=${DAY}&${new URLSearchParams(filter)}`))).toEqual(wanted);
  });

  test('values keep every digit, and are what query prints', async () => {
    const { text, body } = await server.get('/api/tables/typed');
    expect(text).toContain(
      '"n":9007199254740993,"price":12345678901234567890.1234,"ratio":0.5,"born":"2025-02-23","seen":"2025-02-23 10:00:00.12","ok":true,"days":["2025-01-01"]',
    );
    expect(sorted(body.rows)).toEqual(sorted(await project.json('query', 'SELECT * FROM typed')));
  });

  test.each([
    ['n=9007199254740993', ['a']],
    ['n=9007199254740992', []],
    ['n=02.0', ["it's"]],
    ['n=1.6', []],
    ['n=1e40', []],
    ['price=1.50', ["it's"]],
    ['price=1.50001', []],
    ['ratio=1.0E10', ["it's"]],
    ['born=2025-02-23', ['a']],
    ['seen=2025-02-23 10:00:00.12', ['a']],
    ['seen=2025-02-23T02:00:00.12Z', ['a']],
    ['ok=false', ["it's"]],
    ["column.limit=it's", ["it's"]],
  ])('%s is compared in its type', async (filter, limits) => {
    expect((await server.rows(`/api/tables/typed?${filter}`)).map(({ limit }) => limit)).toEqual(limits);
  });

  test('a day that is not published has no rows', async () => {
    const { body } = await server.get(`/api/tables/${ADS}?dt=20200101`);
    expect([body.rows, body.publishedAt]).toEqual([[], undefined]);
  });

  test.each([
    ['/api/tables/typo', 404, 'unknown table "typo"'],
    ['/api/tables/..%2F..%2Fdaybook.yaml', 404, 'unknown table'],
    ['/api/tables/%ff', 400, 'percent-encoded'],
    [`/api/tables/${ADS}?devise=x`, 400, 'Did you mean "device"?'],
    [`/api/tables/${ADS}?dt=20200101&nothing=x`, 400, 'unknown column'],
    [`/api/tables/${ADS}?dt=20250230`, 400, 'real day'],
    [`/api/tables/${ADS}?limit=0`, 400, 'limit'],
    [`/api/tables/${ADS}?limit=1.5`, 400, 'limit'],
    [`/api/tables/${ADS}?uid=1&uid=2`, 400, 'twice'],
    [`/api/tables/${ADS}?pv=many`, 400, 'bigint'],
    [`/api/tables/${ADS}?cursor=x`, 400, 'cursor'],
    ['/api/tables/typed?born=soon', 400, 'date'],
    ['/api/tables/typed?days=1', 400, 'cannot be filtered'],
    ['/api/orders/top?limit=-1', 400, 'limit'],
    ['/api/orders/windows?from=noon', 400, 'from must be a time'],
    ['/api/orders/windows?form=0', 400, 'Did you mean "from"?'],
    [`/api/lineage/${ADS}.nothing`, 404, 'unknown column'],
    ['/package.json', 404, 'no such route'],
  ])('%s is a %i', async (path, status, words) => {
    expect(await server.get(path)).toMatchObject({ status, body: { error: expect.stringContaining(words) } });
  });

  test.each(['POST', 'PUT', 'DELETE', 'OPTIONS'])('%s is refused', async (method) => {
    const { status, headers } = await server.get('/api/orders/total', { method });
    expect([status, headers.get('allow')]).toEqual([405, 'GET, HEAD']);
  });

  test.each([
    ['localhost:8080', 200],
    ['shop.example', 403],
    ['127.0.0.1.shop.example', 403],
  ])('the Host %s gets %i', async (host, status) => {
    const statusOf = (path) =>
      new Promise((done) =>
        request(server.url + path, { headers: { host } }, (reply) => done(reply.resume().statusCode)).end(),
      );
    expect([await statusOf('/'), await statusOf('/api/orders/total')]).toEqual([status, status]);
  });

  test('the page has a strict policy, and is not sent again unchanged', async () => {
    const { headers } = await server.get('/');
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';/);
    expect((await server.get('/', { headers: { 'if-none-match': headers.get('etag') } })).status).toBe(304);
  });

  test('every route is described, and answers as described', async () => {
    const { paths, components } = (await server.get('/api/openapi.json')).body;
    for (const { path, shape } of ROUTES) {
      expect(paths[path].get.responses[200].content['application/json'].schema.$ref).toBe(
        `#/components/schemas/${shape}`,
      );
      expect(components.schemas[shape].required).toContain('rows');
      const { body } = await server.get(samplePath(path));
      expect(body.rows.length, path).toBeGreaterThan(0);
      expect(SHAPES[shape].parse(body)).toEqual(body);
    }
  });

  test("the audience is what Spark's rows add up to", async () => {
    const tally = (dimension, rows, groupOf, weight) =>
      [...new Set(rows.map(groupOf))].map((value) => {
        const group = rows.filter((row) => groupOf(row) === value);
        return {
          dimension,
          value,
          views: group.reduce((sum, row) => sum + weight(row), 0),
          visitors: new Set(group.map(({ uid }) => uid)).size,
        };
      });
    const visitors = ['all', 'gender', 'age_range', 'zodiac'].flatMap((name) =>
      tally(
        name,
        expectedRows(ADS),
        (row) => (name === 'all' ? name : row[name]),
        ({ pv }) => pv,
      ),
    );
    expect(sorted(await server.rows('/api/audience/visitors'))).toEqual(sorted(visitors));
    const lines = expectedRows(DWD).map((row) => ({ ...row, page: row.url?.split('?')[0] ?? null }));
    const shown = await server.rows('/api/audience/traffic');
    const traffic = (name) =>
      tally(
        name,
        lines,
        (row) => row[name],
        () => 1,
      );
    for (const name of ['device', 'identity', 'referer'])
      expect(sorted(shown.filter(({ dimension }) => dimension === name))).toEqual(sorted(traffic(name)));
    const pages = shown.filter(({ dimension }) => dimension === 'page');
    expect(traffic('page')).toEqual(expect.arrayContaining(pages));
    expect(pages.map(({ views }) => views)).toEqual(
      traffic('page')
        .map(({ views }) => views)
        .sort((a, b) => b - a)
        .slice(0, 12),
    );
    expect(await server.rows('/api/audience/trend')).toEqual([
      { dt: DAY, views: visitors[0].views, visitors: visitors[0].visitors },
    ]);
  });

  test('a taken port is named', async () => {
    expect(await project.call('serve', '--port', `${server.port}`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`Port ${server.port} is already in use`),
    });
  });
});

describe('a project that changes under the server', () => {
  const project = TestProject.sample({ 'data/user_log.txt': logLines(DAY, ['a', 'b', 'c']) });
  let server: Awaited<ReturnType<typeof serve>>;
  beforeAll(async () => {
    server = await serve(project);
  });

  test('before any run, every route but those of the project has no rows', async () => {
    for (const { path, shape } of ROUTES) {
      const { status, body } = await server.get(samplePath(path));
      expect([status, body.rows.length > 0], path).toEqual([
        200,
        ['project', 'page', 'revision', 'lineage'].includes(shape),
      ]);
    }
  });

  test('it answers during an import and a run, and then shows them', async () => {
    let busy = true;
    const work = project
      .ok('orders', 'import', join(EDGE_DAY, 'orders.csv'))
      .then(() => project.ok('run', '--date', DAY));
    const done = work.finally(() => {
      busy = false;
    });
    while (busy)
      for (const { path } of ROUTES) expect((await server.get(samplePath(path, DWD))).status, path).toBe(200);
    await done;
    expect(await server.rows('/api/orders/total')).toEqual(expectedRows('OrderTotalSink'));
    expect(await server.rows(`/api/tables/${ADS}`)).toHaveLength(3);
  });

  test('paging stays in its version when the day is replaced, and ends when that is rolled back', async () => {
    const page = async (cursor = '') => server.get(`/api/tables/${RAW}?limit=2&cursor=${cursor}`);
    const before = (await page()).body.cursor;
    await project
      .write({ 'data/user_log.txt': logLines(DAY, ['w', 'x', 'y', 'z']) })
      .ok('run', '--date', DAY, '--resync');
    expect((await page(before)).body.rows).toEqual([{ col: logLines(DAY, ['c']).trim(), dt: DAY }]);
    expect((await server.rows('/api/audience/visitors'))[0]).toMatchObject({ dimension: 'all', visitors: 4 });
    const after = (await page()).body.cursor;
    await project.ok('rollback', RAW, '--date', DAY);
    expect((await page(after)).status).toBe(410);
  });

  test('a broken model leaves the last sound project, and a fixed one is served', async () => {
    project.write(model('extra', 'n INT', 'SELECT nothing'));
    expect((await server.get('/api/project')).body.problem).toContain('models/extra/extra.sql');
    expect(await server.rows(`/api/tables/${ADS}`)).toHaveLength(4);
    project.write(model('extra', 'n INT', 'SELECT 1'));
    expect((await server.get('/api/project')).body.problem).toBeUndefined();
    expect((await server.get('/api/tables/extra')).status).toBe(200);
  });

  test('the audience says which column or table it lacks', async () => {
    const file = `models/ads/${ADS}.sql`;
    project.write({
      [file]: Object.values(model(ADS, 'uid STRING, pv BIGINT, gender STRING', "SELECT 'a', 1, 'x'"))[0],
    });
    const { rows, unavailable } = (await server.get('/api/audience/visitors')).body;
    expect(new Set(rows.map(({ dimension }) => dimension))).toEqual(new Set(['all', 'gender']));
    expect(unavailable.zodiac).toBe(`${ADS} has no column "zodiac".`);
    for (const gone of [file, 'checks.yaml', 'tests'])
      rmSync(join(project.dir, gone), { recursive: true, force: true });
    expect((await server.get('/api/audience/visitors')).body).toMatchObject({
      rows: [],
      unavailable: { all: `This project has no table ${ADS}.` },
    });
  });

  test('removing .daybook starts afresh', async () => {
    rmSync(join(project.dir, '.daybook'), { recursive: true });
    expect(await server.rows('/api/orders/total')).toEqual([]);
  });
});
