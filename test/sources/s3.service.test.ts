import { gzipSync } from 'node:zlib';
import { CreateBucketCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, expect, test, vi } from 'vitest';
import { createS3Client } from '../../core/aws/clients.js';
import { DataError } from '../../core/base/errors.js';
import { startEmulator } from '../support/emulator.js';
import { declarationOf, sorted } from './declared-cases.js';
import { LOG, project, rawLine } from './helpers.js';

const emulator = await startEmulator();
afterAll(emulator.stop);
for (const [name, value] of Object.entries(emulator.env)) vi.stubEnv(name, value);
const s3 = createS3Client();
await s3.send(new CreateBucketCommand({ Bucket: 'logs' }));
const put = (Key, Body) => s3.send(new PutObjectCommand({ Bucket: 'logs', Key, Body }));
await put('web/20250223/a 1+.log', rawLine('a'));
await put('web/20250223/b.gz', gzipSync(rawLine('b')));
await put('web/20250223/_SUCCESS', 'done');
await put('web/20250224/c.log', rawLine('c'));
const both = `${rawLine('a')}\n${rawLine('b')}\n`;

test.each(['s3://logs/web/${bizdate}/', 's3://logs/**/*23/*.{log,gz}'])('reads the objects of %s', async (from) => {
  const landed = await project().sync(LOG, { from });
  expect(landed.text()).toBe(both);
  expect(await project().fingerprint(LOG, { from })).toBe(landed.fingerprint);
});

test("reads a declared table's partition folders from its prefix", async () => {
  await put('items/region=a%2Fb/000000_0', '1\n');
  await put('items/region=__HIVE_DEFAULT_PARTITION__/000000_0.gz', gzipSync('2\n'));
  for (const key of ['items/_SUCCESS', 'items/region=x_$folder$', 'items/region=x/.0.crc', 'items2/0'])
    await put(key, '9');
  const declared = declarationOf({ columns: { id: 'int' }, partitions: { region: 'string' } });
  const landed = await project({}, { declared }).sync('t', { from: 's3://logs/items' });
  expect(sorted(await landed.values())).toEqual([
    [1, 'a/b'],
    [2, null],
  ]);
});

test('goes on in ranges when time is up', async () => {
  const text = Array.from({ length: 40_000 }, (_, at) => `${rawLine(at)}\n`).join('');
  await put('large', text);
  const landed = await project().sync(LOG, { from: 's3://logs/large' }, { pausing: true });
  expect(landed.calls).toBeGreaterThan(2);
  expect(landed.text() === text).toBe(true);
});

test('finds local files among the assets of a deployment', async () => {
  const assets = {
    'data/20250223/1': 's3://logs/web/20250223/a 1+.log',
    'data/20250223/2': 's3://logs/web/20250223/b.gz',
    'data/20250224/1': 's3://logs/web/20250224/c.log',
  };
  const deployed = project({}, { assets });
  expect((await deployed.sync(LOG, { from: 'data/${bizdate}/*' })).text()).toBe(both);
  await expect(deployed.sync(LOG, { from: 'data/other' })).rejects.toThrow(
    'did not exist when the project was deployed',
  );
});

test.each(['s3://logs/absent', 's3://absent/key', 's3://logs/absent/*'])('%s fails for good', async (from) => {
  await expect(project().sync(LOG, { from })).rejects.toThrow(DataError);
});
