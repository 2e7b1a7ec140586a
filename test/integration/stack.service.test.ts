// Deploys with the real CDK command line, and drives the stack from outside, with every function held to its role. The
// tests run in order, on one stack.
import { join } from 'node:path';
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { GetPartitionsCommand, GlueClient } from '@aws-sdk/client-glue';
import {
  DescribeExecutionCommand,
  GetExecutionHistoryCommand,
  ListExecutionsCommand,
  SFNClient,
  StartExecutionCommand,
} from '@aws-sdk/client-sfn';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { findDeployment } from '../../cli/targets/aws.js';
import { CLIENT_SETTINGS } from '../../core/aws/clients.js';
import { openDynamoTables } from '../../core/orders/dynamo-tables.js';
import { S3Store } from '../../core/store/s3-store.js';
import { Warehouse } from '../../core/warehouse/warehouse.js';
import {
  ADS,
  DAY,
  DWD,
  DWS,
  EDGE_DAY,
  expectedRows,
  model,
  RAW,
  sorted,
  startProgram,
  succeeded,
  TestProject,
  USERS,
} from '../support/cli.js';
import { startEmulator } from '../support/emulator.js';
import { scratchFolder } from '../support/scratch.js';
import { expectChartsWithinRoles } from './charts.js';
import { addExports } from './exports.js';
import { AWKWARD_USER, BAD_DAY, startShop } from './shop.js';

vi.setConfig({ testTimeout: 400_000 });

const soon = (read) => expect.poll(read, { timeout: 90_000, interval: 1000 });
let emulator: Awaited<ReturnType<typeof startEmulator>>;
let shop: Awaited<ReturnType<typeof startShop>>;
let local: TestProject;
let aws: TestProject;
let checkExports: () => Promise<void>;
let deployment: Awaited<ReturnType<typeof findDeployment>>;

async function execute(machine, input) {
  const client = new SFNClient(CLIENT_SETTINGS);
  const { executionArn } = await client.send(
    new StartExecutionCommand({ stateMachineArn: machine, input: JSON.stringify(input) }),
  );
  const describe = () => client.send(new DescribeExecutionCommand({ executionArn }));
  await soon(async () => (await describe()).status).not.toBe('RUNNING');
  return describe();
}

async function expectGlueFollowsPointers(tables) {
  const store = new S3Store(deployment.bucket);
  for (const table of tables) {
    const { Partitions } = await new GlueClient(CLIENT_SETTINGS).send(
      new GetPartitionsCommand({ DatabaseName: deployment.database, TableName: table }),
    );
    const published = (await new Warehouse(store).history({ name: table, columns: [] })).layers;
    expect(Partitions.map(({ Values }) => Values[0]).sort()).toEqual(published.map(({ day }) => day));
    for (const { day, files, storage } of published) {
      const { Location } = Partitions.find(({ Values }) => Values[0] === day).StorageDescriptor;
      const there = (await store.list(Location.replace(store.address(''), ''))).filter(({ key }) => !/\/_/.test(key));
      const keys =
        storage.format === 'text' ? [storage.fixedKey.replaceAll('${bizdate}', day)] : files.map(({ key }) => key);
      expect(there.map(({ key, bytes }) => [key, bytes])).toEqual(keys.map((key, at) => [key, files[at].bytes]));
    }
  }
}

beforeAll(async () => {
  emulator = await startEmulator({ iam: true });
  Object.assign(process.env, emulator.env);
  // Node.js reads the variable that names the emulator's certificate only as it starts.
  Object.assign(CLIENT_SETTINGS.requestHandler, emulator.clientSettings.requestHandler);
  shop = await startShop(emulator);
  aws = shop.aws;
  // The local side is a copy without the exports, whose targets are the deployed side's.
  local = new TestProject(TestProject.sample({ 'daybook.yaml': aws.read('daybook.yaml') }).dir, [], shop.local.env);
  checkExports = await addExports(emulator, shop, aws, 'order_batch_sink');
});

afterAll(() => Promise.all([emulator?.stop(), shop?.stop()]));

test('the CDK bootstraps, and deploys from the root', async () => {
  const cdk = (...args) =>
    succeeded(
      startProgram([
        'node_modules/aws-cdk/bin/cdk',
        ...args,
        '--no-notices',
        '-c',
        `project=${aws.dir}`,
        '--output',
        scratchFolder(),
      ]).ended,
    );
  await cdk('bootstrap');
  await cdk('deploy', '--require-approval', 'never');
  deployment = await findDeployment('Daybook-shop');
  expect(deployment.bucket).toBeTruthy();
});

test('the stream turns written orders into their windows', async () => {
  await aws.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'));
  await soon(async () => sorted(await aws.json('orders', 'show', 'OrderStreamSink'))).toEqual(
    expectedRows('OrderStreamSink'),
  );
});

test("a day from HTTP and MariaDB gives the local run's rows", async () => {
  await local.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'));
  const [{ stdout }] = await Promise.all([aws.ok('run', '--date', DAY), local.ok('run', '--date', DAY)]);
  expect(stdout).toMatch(/✓ ods_raw_log_d_spark +21 rows/);
  for (const table of [RAW, USERS, DWS, ADS]) expect(await aws.rows(table), table).toEqual(await local.rows(table));
  expect(await aws.rows(DWD)).toEqual(expectedRows(DWD));
  expect(await aws.rows(ADS)).toContainEqual(expect.objectContaining(AWKWARD_USER));
  for (const sink of ['OrderBatchSink', 'OrderTotalSink'])
    expect(sorted(await aws.json('orders', 'show', sink))).toEqual(expectedRows(sink));
  await expectGlueFollowsPointers([RAW, USERS, DWD, DWS, ADS, 'order_source']);
});

test('charts answer although the API may not read their tables', () =>
  expectChartsWithinRoles(emulator, deployment.bucket));

test('each kind of export has the rows, and doctor reaches its target', async () => {
  await checkExports();
  expect((await aws.ok('doctor', '--date', DAY)).stdout).toMatch(/✓ report .*✓ to_partner .*✓ lookup .*✓ own /s);
});

test('a deleted order leaves its window, and a bad one is set aside', async () => {
  const Item = { UserId: { S: 'u9' }, OrderId: { S: 'bad' }, price: { S: 'free' }, timestamp: { N: '1740268800000' } };
  await new DynamoDBClient(CLIENT_SETTINGS).send(
    new PutItemCommand({ TableName: deployment.orderTables.OrderSource, Item }),
  );
  await openDynamoTables(deployment.orderTables).write([{ table: 'OrderSource', remove: ['7', 'o5'] }]);
  await soon(async () => sorted(await aws.json('orders', 'show', 'OrderStreamSink'))).toEqual(
    expectedRows('OrderStreamSink').slice(1),
  );
  await soon(() => aws.json('orders', 'bad')).toEqual([expect.objectContaining({ OrderId: 'bad' })]);
});

test('a backfill goes on past a bad day, and names it', async () => {
  const range = ['--from', '20250220', '--to', '20250222'];
  const { code, stdout, stderr } = await aws.call('backfill', ...range);
  expect({ code, stdout, stderr }).toEqual({
    code: 1,
    stdout: expect.stringContaining(`1 of 3 days failed: ${BAD_DAY}`),
    stderr: expect.stringContaining('404'),
  });
  expect(await aws.states(...range)).toMatchObject({
    [`${ADS}/20250220`]: 'published',
    [`${RAW}/${BAD_DAY}`]: 'failed',
    [`${ADS}/${BAD_DAY}`]: 'missing',
    [`${ADS}/20250222`]: 'published',
  });
});

test("both machines start from the console, and the schedule's second delivery does nothing", async () => {
  expect(await execute(deployment.backfillMachine, { from: '20250219', to: '20250219' })).toMatchObject({
    status: 'SUCCEEDED',
  });
  const scheduled = () => execute(deployment.dailyMachine, { scheduledTime: '2025-02-25T00:30:00Z' });
  const outputs = (await Promise.all([scheduled(), scheduled()])).map(({ output }) => JSON.parse(output));
  expect(sorted(outputs)).toEqual(
    sorted([
      { next: 'succeed', bizdate: '20250224' },
      { next: 'skip', reason: expect.any(String) },
    ]),
  );
});

test('a changed model deploys, turns its days stale, and can be rebuilt and rolled back', async () => {
  const file = `models/ads/${ADS}.sql`;
  const before = await aws.rows(ADS);
  aws.write({
    [file]: aws.read(file).replace(/count\(0\)/i, '$& * 1'),
    ...model('views', 'total BIGINT', `SELECT sum(pv) FROM ${ADS} WHERE dt = '\${bizdate}'`),
  });
  await aws.ok('deploy', '--yes');
  const day = ['--from', DAY, '--to', DAY];
  expect(await aws.states(...day)).toMatchObject({ [`${DWS}/${DAY}`]: 'published', [`${ADS}/${DAY}`]: 'stale' });

  await aws.ok('backfill', ...day, '--missing');
  expect(await aws.rows('views')).toEqual([{ total: before.reduce((sum, { pv }) => sum + pv, 0) }]);
  await expectGlueFollowsPointers([ADS, 'views']);

  await aws.ok('rollback', ADS, '--date', DAY);
  expect(await aws.states(...day)).toMatchObject({ [`${ADS}/${DAY}`]: 'stale' });
  await expectGlueFollowsPointers([ADS]);
});

test('each flag of run, and the commands that tidy up', async () => {
  const run = async (...flags) => (await aws.ok('run', '--date', DAY, ...flags)).stdout;
  expect(await run('--missing', '--engine', 'duckdb')).toMatch(/✓ ads_user_info_1d_spark +15 rows/);
  expect(await run('--select', `${USERS}+`, '--resync')).toMatch(/✓ ods_user_info_d_spark +2 rows/);
  await aws.ok('status', '--check', '--from', DAY, '--to', DAY);
  expect((await aws.ok('gc')).stdout).toBe('Nothing to remove.\n');
  expect((await aws.ok('catalog')).stdout).toBe('The catalog has 9 tables.\n');
});

test('the password is in no template, history or log', async () => {
  const client = new SFNClient(CLIENT_SETTINGS);
  const { executions } = await client.send(new ListExecutionsCommand({ stateMachineArn: deployment.dailyMachine }));
  const histories = await Promise.all(
    executions.map(({ executionArn }) => client.send(new GetExecutionHistoryCommand({ executionArn }))),
  );
  expect(histories.length).toBeGreaterThan(5);
  expect(
    [JSON.stringify(histories), aws.read('cdk.out/Daybook-shop.template.json'), emulator.output()].join(),
  ).not.toContain(shop.password);
});

test('destroy removes the stack, keeps the data and says so', async () => {
  expect((await aws.ok('destroy', '--yes')).stdout).toContain(deployment.bucket);
  expect(await findDeployment('Daybook-shop')).toBeUndefined();
  expect(await new Warehouse(new S3Store(deployment.bucket)).layer(ADS, DAY)).toMatchObject({ rows: 15 });
  expect(await aws.call('status')).toMatchObject({ code: 2, stderr: expect.stringContaining('is not deployed') });
});
