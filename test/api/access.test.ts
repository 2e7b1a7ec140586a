// What the function on AWS may show, tried on a local bucket.
import { readdirSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { localCharts } from '../../cli/serve/local-charts.js';
import { localTarget } from '../../cli/targets/local.js';
import { listedAccess } from '../../core/api/access.js';
import { displayQuery } from '../../core/api/display-query.js';
import { PartitionReader } from '../../core/api/partition-reader.js';
import { createRouter } from '../../core/api/router.js';
import { ROUTES } from '../../core/api/routes.js';
import { loadProject } from '../../core/project/load.js';
import { ADS, DAY, DWD, DWS, logLines, RAW, TestProject, USERS } from '../support/cli.js';
import { runInProcess } from '../support/in-process.js';
import { scratchFolder } from '../support/scratch.js';
import { samplePath } from './serving.js';

const SECRET = '192.0.2.1';
const quoting = (name, blocking) =>
  `  - { check: sql, name: ${name}, blocking: ${blocking}, query: "SELECT ip FROM ${DWD} WHERE dt = '\${bizdate}'" }\n`;
const project = TestProject.sample({
  'data/user_log.txt': logLines(DAY, ['a', 'b']),
  'checks.yaml': `${ADS}:\n${quoting('warns', false)}order_total_sink:\n${quoting('blocks', true)}`,
});

beforeAll(() => runInProcess(project.dir, { bizdate: DAY }));

async function apiWith(dashboard, limits = {}) {
  const { plan, scope } = await loadProject(project.dir);
  const target = localTarget(project.dir);
  const served = {
    plan,
    access: listedAccess({ ...plan, dashboard }),
    displayQuery: (table) => displayQuery(scope, table),
  };
  const reader = new PartitionReader({
    warehouse: target.warehouse,
    scratch: scratchFolder(),
    keptBytes: 1e9,
    ...limits,
  });
  const router = createRouter(
    {
      ...target,
      reader,
      answerChart: localCharts(target.store, target.store, scratchFolder()),
      project: async () => served,
    },
    { pageFolder: scratchFolder(), report: console.error },
  );
  return async (path) => {
    const { status, body } = await router({ method: 'GET', path, query: '' });
    return { status, text: body, ...JSON.parse(body) };
  };
}

test('no route quotes a row of a table that is not listed, even through the check of one that is', async () => {
  const get = await apiWith({ tables: [ADS, 'order_total_sink', 'order_source'], audience: true });
  for (const { path } of ROUTES)
    for (const table of [RAW, DWD, ADS]) expect((await get(samplePath(path, table))).text, path).not.toContain(SECRET);
  expect([(await get(`/api/tables/${DWD}`)).status, (await get(`/api/tables/${ADS}`)).status]).toEqual([404, 200]);
  const steps = (await get('/api/pipeline/run')).rows;
  expect(steps.find(({ step }) => step === ADS).checks).toEqual([
    { name: 'warns', blocking: false, passed: false, detail: '2 offending rows' },
  ]);
  expect(steps.find(({ status }) => status === 'failed').reason).toContain('daybook status');
});

test('with the tables listed, the same messages are whole', async () => {
  const get = await apiWith({
    tables: [RAW, USERS, DWD, DWS, ADS, 'order_total_sink', 'order_source'],
    audience: false,
  });
  const steps = (await get('/api/pipeline/run')).rows;
  expect(steps.find(({ step }) => step === ADS).checks[0].detail).toContain(SECRET);
  expect(steps.find(({ status }) => status === 'failed').reason).toContain(SECRET);
  expect((await get('/api/pipeline/days')).text).toContain(SECRET);
});

test.each([
  [{ tables: [], audience: false }, [false, false]],
  [{ tables: [ADS], audience: false }, [true, false]],
  [{ tables: [], audience: true }, [true, true]],
])('with %j the audience is counted from %j', async (dashboard, expected) => {
  const get = await apiWith(dashboard);
  const answers = [await get('/api/audience/visitors'), await get('/api/audience/traffic')];
  expect(answers.map(({ rows }) => rows.length > 0)).toEqual(expected);
});

test('a partition that cannot be fetched in time is refused, and the trend still comes', async () => {
  const get = await apiWith({ tables: [ADS], audience: true }, { largestBytes: 1 });
  expect(await get(`/api/tables/${ADS}`)).toMatchObject({ status: 422, error: expect.stringContaining('Athena') });
  expect((await get('/api/audience/trend')).rows).toEqual([{ dt: DAY, views: 2, visitors: 2 }]);
});

test('downloads beyond the budget are removed', async () => {
  const scratch = scratchFolder();
  const get = await apiWith({ tables: [DWD, ADS], audience: false }, { scratch, keptBytes: 1 });
  for (const table of [DWD, ADS]) expect((await get(`/api/tables/${table}`)).rows).toHaveLength(2);
  expect(readdirSync(scratch)).toEqual([expect.stringContaining(ADS)]);
});
