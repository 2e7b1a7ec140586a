// Open tables in an S3 bucket, and their entries in Glue, on an emulator.
import * as glue from '@aws-sdk/client-glue';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { localTarget } from '../../cli/targets/local.js';
import { S3Store } from '../../core/store/s3-store.js';
import { glueIcebergCatalog } from '../../core/table-formats/iceberg/glue-tables.js';
import { glueCatalog } from '../../core/warehouse/glue-catalog.js';
import { startEmulator } from '../support/emulator.js';
import { Lab } from '../support/lab.js';
import { startReader } from './readers.js';

const [Bucket, DatabaseName] = ['open-tables', 'shop'];
let emulator: Awaited<ReturnType<typeof startEmulator>>;
let python: ReturnType<typeof startReader>;
let client: glue.GlueClient;

beforeAll(async () => {
  emulator = await startEmulator();
  for (const [name, value] of Object.entries(emulator.env)) vi.stubEnv(name, value);
  python = startReader('python');
  client = new glue.GlueClient({});
  await new S3Client({}).send(new CreateBucketCommand({ Bucket }));
  await client.send(new glue.CreateDatabaseCommand({ DatabaseInput: { Name: DatabaseName } }));
});
afterAll(() => Promise.all([python?.stop(), emulator?.stop()]));

const entryOf = async (Name) => (await client.send(new glue.GetTableCommand({ DatabaseName, Name }))).Table;

async function run(lab, day) {
  const target = localTarget(lab.dir, new S3Store(Bucket));
  target.catalog = { ...glueCatalog(DatabaseName), iceberg: glueIcebergCatalog(DatabaseName) };
  expect(await lab.attempt(day, {}, target)).toMatchObject({
    succeeded: true,
    warnings: expect.not.stringContaining('earlier rows'),
  });
}

test('a table that is appended to is Iceberg in Glue, and Paimon too if it asks', async () => {
  const declared =
    "CREATE TABLE IF NOT EXISTS log (n INT COMMENT 'The day') PARTITIONED BY (shop STRING) TBLPROPERTIES ('format' = 'paimon')";
  const lab = Lab.of({
    'daybook.yaml': 'keepReplacedDays: 0',
    'models/log.sql': `${declared}; INSERT INTO log VALUES (\${dd}, '杭州 a/b')`,
  });
  await run(lab, '20250301');
  await Promise.all(['20250302', '20250303'].map((day) => run(lab, day)));
  await run(lab, '20250301');

  const { Parameters, StorageDescriptor } = await entryOf('log');
  const hint = (await new S3Store(Bucket).read('iceberg/log/metadata/version-hint.text')).body;
  const metadata = `s3://${Bucket}/iceberg/log/metadata/v${hint}.metadata.json`;
  expect(Parameters).toMatchObject({
    table_type: 'ICEBERG',
    metadata_location: metadata,
    'daybook.made-by': 'pipeline',
  });
  expect(StorageDescriptor).toMatchObject({
    Location: `s3://${Bucket}/iceberg/log`,
    Columns: [
      { Name: 'n', Type: 'int', Comment: 'The day' },
      { Name: 'shop', Type: 'string' },
    ],
  });
  const rows = [1, 2, 3].map((n) => [n, '杭州 a/b']);
  const place = { bucket: `s3://${Bucket}`, table: 'log' };
  expect(await python.read({ ...place, format: 'iceberg', metadata })).toEqual(rows);
  expect(await python.read({ ...place, format: 'paimon' })).toEqual(rows);
});

test('an Iceberg entry takes the place of a Hive table, and gives it back', async () => {
  const TableInput = { Name: 'daily', PartitionKeys: [{ Name: 'dt', Type: 'string' }] };
  await client.send(new glue.CreateTableCommand({ DatabaseName, TableInput }));
  const lab = Lab.of({
    'daybook.yaml': 'tableFormat: iceberg',
    'models/daily.sql': "INSERT OVERWRITE daily PARTITION (dt = '${bizdate}') SELECT 1 AS n",
  });
  await run(lab, '20250401');
  const { Parameters, PartitionKeys = [] } = await entryOf('daily');
  expect([Parameters.table_type, PartitionKeys]).toEqual(['ICEBERG', []]);

  await run(lab.write({ 'daybook.yaml': '{}' }), '20250402');
  expect(await entryOf('daily')).toMatchObject({ PartitionKeys: [{ Name: 'dt' }] });
  expect(await new S3Store(Bucket).list('iceberg/daily/')).toEqual([]);
});

test('of two writers, the earlier cannot take the entry back', async () => {
  const catalog = glueIcebergCatalog(DatabaseName);
  const entry = (metadata) => ({ name: 'raced', columns: [], location: 's3://b/raced', metadata });
  await catalog.point(entry('v1'), async () => false);
  await catalog.point(entry('v2'), async (found) => {
    // The other writer comes between this one's reading of the entry and its update.
    if (found === 'v1') await catalog.point(entry('v3'), async () => false);
    return found > 'v2';
  });
  expect((await entryOf('raced')).Parameters.metadata_location).toBe('v3');
  await catalog.remove('raced');
  await expect(entryOf('raced')).rejects.toMatchObject({ name: 'EntityNotFoundException' });
});
