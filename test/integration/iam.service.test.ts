// The stack with every function held to its role.
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { ADS, DAY, DWD, EDGE_DAY, edgeFile, expectedRows, sorted, TestProject } from '../support/cli.js';
import { startEmulator } from '../support/emulator.js';
import { addExports } from './exports.js';
import { AWKWARD_USER, startShop } from './shop.js';

const started = [];
afterAll(() => Promise.all(started.map((service) => service.stop())));

test('with IAM enforced, a stage deploys and runs a day, twice', { timeout: 600_000 }, async () => {
  const emulator = await startEmulator({ iam: true });
  started.push(emulator);
  const shop = await startShop(emulator);
  started.push(shop);
  const aws = new TestProject(shop.aws.dir, ['--target', 'aws', '--stage', 'dev'], emulator.env);
  // A local file is deployed as an asset. The second run replaces every partition, and sweeps the first one's files.
  const more = '  listed:\n    from: data/listed.csv\nkeepReplacedDays: 0\n';
  aws.write({ 'daybook.yaml': aws.read('daybook.yaml') + more, 'data/listed.csv': edgeFile('orders.csv') });
  const checkExports = await addExports(emulator, shop, aws, 'order_batch_sink');

  expect((await aws.ok('deploy', '--yes', '--bootstrap')).stdout).toContain('Deployed Daybook-shop-dev');
  await aws.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'));
  await aws.ok('run', '--date', DAY);
  await aws.ok('run', '--date', DAY, '--resync');

  expect(await aws.rows(DWD)).toEqual(expectedRows(DWD));
  expect(await aws.rows(ADS)).toContainEqual(expect.objectContaining(AWKWARD_USER));
  expect(await aws.rows('listed')).toHaveLength(8);
  await checkExports();
  for (const table of ['OrderBatchSink', 'OrderTotalSink', 'OrderStreamSink']) {
    await expect
      .poll(async () => sorted(await aws.json('orders', 'show', table)), { timeout: 60_000 })
      .toEqual(expectedRows(table));
  }
});
