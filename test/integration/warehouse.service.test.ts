// A warehouse whose tables are not one partition a day, deployed with every function held to its role.
import { GetDatabasesCommand, GetPartitionsCommand, GetTablesCommand, GlueClient } from '@aws-sdk/client-glue';
import { ListBucketsCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { ListExecutionsCommand, ListStateMachinesCommand, SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { sorted, TestProject } from '../support/cli.js';
import { startEmulator } from '../support/emulator.js';
import { openCase } from '../support/lab.js';

vi.setConfig({ testTimeout: 600_000 });

const { lab, days } = openCase('history-table');
const MODELS = {
  append: ['ledger'],
  merge: ['order_state'],
  'drop-and-truncate': ['recent'],
  'whole-table': ['shop_totals'],
};
const TABLES = ['order_history', ...Object.values(MODELS).flat()];
let emulator: Awaited<ReturnType<typeof startEmulator>>;
let aws: TestProject;

async function expectSameRows(tables = TABLES) {
  for (const table of tables) {
    const [there, here] = await Promise.all(
      [aws, lab].map((project) => project.json('query', `SELECT * FROM ${table}`)),
    );
    expect(here.length, table).toBeGreaterThan(0);
    expect(sorted(there), table).toEqual(sorted(here));
  }
}

async function catalog() {
  const glue = new GlueClient(emulator.clientSettings);
  const { DatabaseList } = await glue.send(new GetDatabasesCommand({}));
  const DatabaseName = DatabaseList.find(({ Name }) => Name.includes('lab')).Name;
  const { TableList } = await glue.send(new GetTablesCommand({ DatabaseName }));
  const partitionsOf = async (TableName) =>
    (await glue.send(new GetPartitionsCommand({ DatabaseName, TableName }))).Partitions.map(({ Values }) =>
      Values.join(),
    ).sort();
  return { tables: TableList, partitionsOf };
}

beforeAll(async () => {
  for (const [name, tables] of Object.entries(MODELS)) {
    const other = openCase(name).lab;
    for (const table of tables) lab.write({ [`models/${table}.sql`]: other.read(`models/${table}.sql`) });
  }
  lab.write({
    'daybook.yaml': `${lab.read('daybook.yaml')}  log: { kind: log, from: a.log, copyTo: raw/log }
schedule: { catchUp: 2 }
models: { recent: { keepDays: 1, format: paimon } }
exports: { out: { table: ledger, to: 'out/\${bizdate}.csv' } }
`,
    'a.log': '1.2.3.4 - - [01/Mar/2025:10:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "curl"\n',
  });
  emulator = await startEmulator({ iam: true });
  aws = new TestProject(lab.dir, ['--target', 'aws'], emulator.env);
  await aws.ok('deploy', '--yes', '--bootstrap');
}, 600_000);

afterAll(() => emulator?.stop());

test('three days, one of them filled by --missing, give the same rows as locally', async () => {
  await lab.run(days.slice(0, 3));
  await aws.ok('run', '--date', days[0]);
  await aws.ok('run', '--date', days[1], '--select', 'orders');
  await aws.ok('backfill', '--from', days[0], '--to', days[1], '--missing');
  await aws.ok('run', '--date', days[2]);
  await expectSameRows();
  await aws.ok('status', '--check');
});

test('the catalog has the newest state of each table, as Hive or as Iceberg', async () => {
  const { tables, partitionsOf } = await catalog();
  expect(await partitionsOf('order_history')).toEqual(
    (await lab.select('SELECT DISTINCT dt FROM order_history')).flat(),
  );
  expect(await partitionsOf('recent')).toEqual([days[2]]);
  expect(tables.find(({ Name }) => Name === 'shop_totals').StorageDescriptor.Location).toContain(
    `/shop_totals/${days[2]}/`,
  );
  expect(tables.find(({ Name }) => Name === 'ledger').Parameters).toMatchObject({
    table_type: 'ICEBERG',
    metadata_location: expect.stringMatching(/^s3:.*\/iceberg\/ledger\/metadata\/v3\.metadata\.json$/),
  });
});

test('a scheduled run fills the day before it, and load and rollback work', async () => {
  const client = new SFNClient(emulator.clientSettings);
  const { stateMachines } = await client.send(new ListStateMachinesCommand({}));
  const { stateMachineArn } = stateMachines.find(({ name }) => name.includes('Daily'));
  await client.send(
    new StartExecutionCommand({ stateMachineArn, input: JSON.stringify({ scheduledTime: '2025-03-04T00:30:00Z' }) }),
  );
  const running = async () =>
    (await client.send(new ListExecutionsCommand({ stateMachineArn }))).executions.filter(
      ({ status }) => status === 'RUNNING',
    );
  await expect.poll(running, { timeout: 300_000, interval: 1000 }).toEqual([]);
  // The scheduled day itself has no file.
  await aws.ok('status', '--check', '--to', days[3]);

  const totals = () => aws.json('query', 'SELECT * FROM shop_totals ORDER BY shop');
  const before = await totals();
  await aws.write({ 'old/part-0': 'loaded\x011.5\n' }).ok('load', 'shop_totals', '--from', 'old', '--as-of', days[3]);
  expect(await totals()).toEqual([{ shop: 'loaded', total: 1.5 }]);
  await aws.ok('rollback', 'shop_totals', '--date', days[3]);
  expect(await totals()).toEqual(before);
});

test('a removed day leaves the tables, the catalog, the export and the raw copy as they were before it', async () => {
  const s3 = new S3Client({ ...emulator.clientSettings, forcePathStyle: true });
  const { Name: Bucket } = (await s3.send(new ListBucketsCommand({}))).Buckets.find(({ Name }) =>
    /daybookbucket/i.test(Name),
  );
  const keysOfDay = async () =>
    (await s3.send(new ListObjectsV2Command({ Bucket }))).Contents.map(({ Key }) => Key).filter(
      (key) => /^(days|exported|raw)\//.test(key) && key.includes(days[3]),
    );
  expect(await keysOfDay()).toHaveLength(3);
  await aws.ok('rollback', '--date', days[3], '--remove');
  // The removed day's run has expired the day before it in `recent`, and that is not undone.
  await expectSameRows(TABLES.filter((table) => table !== 'recent'));
  expect(await keysOfDay()).toEqual([]);
  const { tables, partitionsOf } = await catalog();
  expect(await partitionsOf('order_history')).toEqual(
    (await lab.select('SELECT DISTINCT dt FROM order_history')).flat(),
  );
  expect(tables.find(({ Name }) => Name === 'shop_totals').StorageDescriptor.Location).toContain(
    `/shop_totals/${days[2]}/`,
  );
});
