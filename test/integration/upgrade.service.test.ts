// A stack that the first release deployed takes this one, grows to 150 models and shrinks again, with IAM enforced
// throughout. The tests run in order, on one stack.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { GetDatabasesCommand, GetPartitionsCommand, GetTablesCommand, GlueClient } from '@aws-sdk/client-glue';
import { ListBucketsCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { ADS, DAY, DWD, DWS, EDGE_DAY, model, RAW, sorted, TestProject, USERS } from '../support/cli.js';
import { startEmulator } from '../support/emulator.js';
import { largeProject } from '../support/large-project.js';
import { hasRelease, releasedProject } from '../support/released.js';
import { startShop } from './shop.js';

vi.setConfig({ testTimeout: 900_000, hookTimeout: 600_000 });

const DAYS = ['20250222', DAY];
const TABLES = [RAW, USERS, DWD, DWS, ADS, 'order_source', 'visits'];
const visits = (type) => model('visits', `n ${type}`, `SELECT count(*) FROM ${DWD} WHERE dt = '\${bizdate}'`);
const script = (table, text) => ({ [`models/${table}.sql`]: `INSERT OVERWRITE TABLE ${table} ${text}` });
let emulator: Awaited<ReturnType<typeof startEmulator>>;
let shop: Awaited<ReturnType<typeof startShop>>;
let aws: TestProject;

/** Each Glue table's columns and partitions. */
async function catalog() {
  const glue = new GlueClient(emulator.clientSettings);
  const { DatabaseList } = await glue.send(new GetDatabasesCommand({}));
  const DatabaseName = DatabaseList.find(({ Name }) => Name.includes('shop')).Name;
  const tables = {};
  for (let NextToken: string | undefined, more = true; more; more = NextToken !== undefined) {
    const page = await glue.send(new GetTablesCommand({ DatabaseName, NextToken }));
    for (const { Name, StorageDescriptor, PartitionKeys } of page.TableList) {
      const { Partitions } = await glue.send(new GetPartitionsCommand({ DatabaseName, TableName: Name }));
      const partitions = sorted(Partitions.map((each) => [each.Values, each.StorageDescriptor]));
      tables[Name] = {
        columns: [...StorageDescriptor.Columns, ...PartitionKeys].map((each) => `${each.Name} ${each.Type}`),
        partitions,
      };
    }
    NextToken = page.NextToken;
  }
  return tables;
}

async function contents(project) {
  const rows = {};
  for (const table of TABLES) rows[table] = sorted(await project.json('query', `SELECT * FROM ${table}`));
  for (const table of ['OrderSource', 'OrderBatchSink', 'OrderTotalSink'])
    rows[table] = sorted(await project.json('orders', 'show', table));
  return rows;
}

describe.skipIf(!hasRelease())('from the first release (skipped in a clone without its commit)', () => {
  beforeAll(async () => {
    emulator = await startEmulator({ iam: true });
    shop = await startShop(emulator);
    aws = new TestProject(shop.aws.dir, ['--target', 'aws', '--stage', 'dev'], emulator.env).write(visits('BIGINT'));
  });
  afterAll(() => Promise.all([emulator?.stop(), shop?.stop()]));

  test('doctor says that nothing is prepared yet', async () => {
    const { code, stdout } = await aws.call('doctor');
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/✓ credentials.*✗ bootstrap.*✗ stack .*not deployed.*✓ secret shop\/mysql/s),
    ]);
  });

  test('the upgrade keeps every row, Glue table and partition', async () => {
    const released = releasedProject(aws);
    aws.write({
      ...script('whole', 'SELECT 1 AS n'),
      ...script('split', "PARTITION (dt = '${bizdate}') SELECT 1 AS n"),
    });
    await released.ok('deploy', '--yes', '--bootstrap');
    await released.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'));
    for (const day of DAYS) await released.ok('run', '--date', day);
    const before = { rows: await contents(released), catalog: await catalog() };
    expect(Object.values(before.rows).map(({ length }) => length)).not.toContain(0);
    expect(TABLES.map((table) => before.catalog[table].partitions.length)).toEqual(TABLES.map(() => 2));

    aws.write(script('split', "PARTITION (dt = '${bizdate}', region = 'eu') SELECT 1 AS n"));
    expect((await aws.ok('deploy', '--yes')).stderr).not.toContain('could not be checked');
    // A table without partitions is now described as that, and partitions under other keys have no place in a table.
    const changed = {
      whole: { ...before.catalog.whole, columns: ['n int'] },
      split: { columns: ['n int', 'dt string', 'region string'], partitions: [] },
    };
    expect(await catalog()).toEqual({ ...before.catalog, ...changed });
    expect(await contents(aws)).toEqual(before.rows);
    expect(await aws.rows('whole', DAYS[0])).toEqual([{ n: 1 }]);
    const states = Object.entries(await aws.states('--from', DAYS[0], '--to', DAY));
    expect(states.filter(([, state]) => state !== 'published').map(([cell]) => cell)).toEqual(
      DAYS.map((day) => `split/${day}`),
    );
  });

  test("doctor tries each source with its function's role", async () => {
    const { stdout } = await aws.ok('doctor', '--date', DAY);
    expect(stdout).toMatch(/✓ ods_raw_log_d_spark .*20250223.txt.gz can be opened/);
    expect(stdout).toMatch(/✓ S3 .*\n✓ secret shop\/mysql +can be read\n✓ ods_user_info_d_spark .*has the table/);
    expect((await aws.call('doctor', '--date', '20240101')).stdout).toMatch(/✗ ods_raw_log_d_spark .*404/);
  });

  test('150 models whose Glue tables the pipeline makes run a day, and --missing finishes it', async () => {
    const small = aws.read('daybook.yaml');
    for (const table of ['whole', 'split']) rmSync(join(aws.dir, 'models', `${table}.sql`));
    const { whole: _, split: __, ...before } = await catalog();
    const { files, parents } = largeProject({ sources: { feed: { from: 'feed.csv' } }, models: 150, columns: 2 });
    const feed = files['daybook.yaml'].split('sources:\n')[1];
    aws.write({
      ...files,
      'daybook.yaml': `${small}${feed}aws: { glueTables: pipeline }\n`,
      'feed.csv': 'id,c1\n1,3\n',
    });
    await aws.ok('deploy', '--yes');
    expect(await catalog()).toMatchObject({ ...before, m149: { columns: ['id bigint', 'c1 bigint', 'dt string'] } });

    await aws.ok('run', '--date', DAY, '--select', 'feed');
    await aws.ok('backfill', '--from', DAY, '--to', DAY, '--missing');
    const sumOf = (table) => (table === 'feed' ? 3 : sumOf(parents[table][0]) + sumOf(parents[table][1]));
    expect(await aws.rows('m149')).toEqual([{ id: 1, c1: sumOf('m149') }]);
    const after = await catalog();
    expect(Object.keys(parents).filter((table) => after[table].partitions.length !== 1)).toEqual([]);

    for (const table of Object.keys(parents)) rmSync(join(aws.dir, 'models', `${table}.sql`));
    aws.write({ 'daybook.yaml': `${small}keepReplacedDays: 0\n`, ...visits('INT') });
    const { stderr } = await aws.ok('deploy', '--yes');
    expect(stderr).toMatch(/visits\.n is stored as bigint on 20250222.*20250223\. Athena may not read that as int/);
    expect(await catalog()).toEqual({ ...before, visits: { ...before.visits, columns: ['n int', 'dt string'] } });
  });

  test('the sweep removes the files that a rerun has replaced', async () => {
    const s3 = new S3Client({ ...emulator.clientSettings, forcePathStyle: true });
    const Bucket = (await s3.send(new ListBucketsCommand({}))).Buckets.find(({ Name }) => Name.includes('shop')).Name;
    const files = async () =>
      (await s3.send(new ListObjectsV2Command({ Bucket, Prefix: `tables/visits/${DAY}/` }))).Contents;
    const [replaced] = await files();
    await aws.ok('run', '--date', DAY, '--select', 'visits');
    expect((await files()).map(({ Key }) => Key)).toEqual([expect.not.stringContaining(replaced.Key)]);
  });
});
