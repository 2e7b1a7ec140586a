// Real Spark runs the driver script, through the same states as the Glue job.
import { delimiter, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import {
  ADS,
  configWith,
  DAY,
  DWD,
  DWS,
  EDGE_DAY,
  expectedRows,
  model,
  sorted,
  TestProject,
  USERS,
} from '../support/cli.js';

/** These JVMs end before their optimising compiler would pay for itself. */
const SHORT_LIVED = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';
const SMALL = 'settings: { spark.sql.shuffle.partitions: 2 }';
const withSpark = ({ dir }) =>
  new TestProject(dir, [], {
    PATH: [resolve('.tools/spark/bin'), process.env.PATH].join(delimiter),
    JAVA_TOOL_OPTIONS: SHORT_LIVED,
  });
const enginesOf = (project, tables) => tables.map((table) => project.pointer(table).current.engine);

test('--engine spark publishes the expected rows of the edge day', { timeout: 400_000 }, async () => {
  const project = withSpark(
    TestProject.edgeDay({ 'daybook.yaml': configWith({ more: `spark: { ${SMALL} }` }) }, '我的 shop'),
  );
  await project.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'));
  await project.ok('run', '--date', DAY, '--engine', 'spark');
  expect(enginesOf(project, [DWD, DWS, ADS])).toEqual(['spark', 'spark', 'spark']);
  for (const table of [DWD, DWS, ADS]) expect(await project.rows(table)).toEqual(expectedRows(table));
  for (const sink of ['OrderBatchSink', 'OrderTotalSink'])
    expect(sorted(await project.json('orders', 'show', sink))).toEqual(expectedRows(sink));
});

test("each engine reads the other's output", { timeout: 400_000 }, async () => {
  const more = `spark: { ${SMALL} }\nmodels: { ${DWS}: { engine: spark } }`;
  const project = withSpark(TestProject.edgeDay({ 'daybook.yaml': configWith({ more }) }));
  await project.ok('run', '--date', DAY);
  expect(enginesOf(project, [DWD, DWS, ADS])).toEqual(['duckdb', 'spark', 'duckdb']);
  for (const table of [DWS, ADS]) expect(await project.rows(table)).toEqual(expectedRows(table));
});

test('inputs over the threshold go to Spark, with every type, escape and day intact', {
  timeout: 400_000,
}, async () => {
  const columns = 'at TIMESTAMP, day DATE, price DECIMAL(10,2), tags ARRAY<STRING>';
  const project = withSpark(
    TestProject.sample({
      'daybook.yaml': configWith({ more: `timezone: Asia/Shanghai\nspark: { thresholdMb: 0, ${SMALL} }` }),
      'data/users.txt': 'a\\b|\\N|\\n\n',
      ...model('typed', columns, "SELECT timestamp'2025-02-23 01:02:03.5', date'2025-02-23', 1.25, array('x')"),
      ...model(
        'copied',
        `${columns}, source STRING, uid STRING, gender STRING, age STRING`,
        `SELECT t.*, uid, gender, age_range FROM typed t CROSS JOIN ${USERS} u`,
      ),
    }),
  );
  await project.ok('run', '--date', '20250222', '--select', 'typed');
  await project.ok('run', '--date', DAY, '--select', `typed,${USERS},copied`);
  expect(enginesOf(project, ['typed', 'copied'])).toEqual(['duckdb', 'spark']);
  const row = {
    at: '2025-02-23 01:02:03.5',
    day: '2025-02-23',
    price: 1.25,
    tags: ['x'],
    uid: 'a\\b',
    gender: null,
    age: '\\n',
  };
  expect(await project.rows('copied')).toEqual(['20250222', DAY].map((source) => ({ ...row, source })));
});

test("Spark's own error fails the step, and names the file", { timeout: 400_000 }, async () => {
  const project = withSpark(
    TestProject.sample({
      'daybook.yaml': configWith({ more: 'models: { days: { engine: spark } }' }),
      'models/days.sql':
        "CREATE TABLE days (n STRING, dt STRING) PARTITIONED BY (dt);\nINSERT OVERWRITE TABLE days PARTITION (dt) SELECT reflect('java.util.UUID', 'randomUUID'), raise_error('no such day')",
    }),
  );
  expect(await project.call('run', '--date', DAY, '--select', 'days')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/models\/days.sql +Spark: .*no such day/),
  });
});
