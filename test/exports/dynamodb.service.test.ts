import { CreateTableCommand, DeleteTableCommand, PutItemCommand, ScanCommand } from '@aws-sdk/client-dynamodb';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startDynamoDbLocal } from '../support/dynamodb-local.js';
import { AWKWARD_TEXT, D1, D2, EVERY_TYPE, FINE, LARGEST, Shop } from './helpers.js';

let dynamo: Awaited<ReturnType<typeof startDynamoDbLocal>>;
let client: ReturnType<typeof dynamo.client>;
beforeAll(async () => {
  dynamo = await startDynamoDbLocal();
  client = dynamo.client();
  process.env.AWS_ENDPOINT_URL = dynamo.endpoint;
});
afterAll(async () => {
  client?.destroy();
  await dynamo?.stop();
});

let tables = 0;
function exporting(key, table = 'sales', files = {}, settings = {}) {
  const TableName = `Totals${++tables}`;
  const shop = Shop.with({ out: { table, to: `dynamodb://${TableName}`, key } }, files, settings);
  const items = async () => (await client.send(new ScanCommand({ TableName }))).Items;
  const lineOf = ({ shop, amount, dt }) => [shop.S, Number(amount.N), ...(dt ? [dt.S] : [])].join(' ');
  return { shop, TableName, items, lines: async () => (await items()).map(lineOf).sort() };
}

test('an absent table is created, every type keeps its value, and a rerun writes nothing', async () => {
  const { shop, items } = exporting(['id'], 'typed', EVERY_TYPE.files, EVERY_TYPE.settings);
  expect(await shop.sell(D1, 'a:1')).toMatchObject(FINE);
  const [first, second] = (await items()).sort((a, b) => a.id.N - b.id.N);
  expect(first).toMatchObject({
    words: { S: AWKWARD_TEXT },
    blank: { S: '' },
    big: { N: '-9223372036854775808' },
    money: { N: LARGEST },
    ratio: { N: '0.30000000000000004' },
    yes: { BOOL: true },
    at: { S: '2025-03-01 00:30:00.123456' },
    bytes: { B: new Uint8Array([0, 255, 10, 92, 39]) },
    nested: { S: EVERY_TYPE.nested },
  });
  expect(second).toEqual({ id: { N: '2' } });
  await shop.run(D1);
  expect(await shop.result(D1, 'out')).toMatchObject({ reason: '0 written, 0 removed' });
});

test('only changed rows are written, and the table holds the newest day that passed its checks', async () => {
  const { shop, lines } = exporting(['shop'], 'sales', {
    'checks.yaml': 'sales: [{ check: not_null, column: amount }]',
  });
  await shop.sell(D1, 'a:1.50', 'b:2', 'c:3');
  await shop.sell(D2, 'a:1.50', 'b:20');
  expect(await shop.result(D2, 'out')).toMatchObject({ reason: '1 written, 1 removed' });
  await shop.sell(D1, 'z:9');
  expect((await shop.sell(D2, 'a:1', 'b')).failures).toContain('check');
  expect(await lines()).toEqual(['a 1.5', 'b 20']);
  await shop.sell(D2, 'a:7');
  expect(await lines()).toEqual(['a 7']);
  await shop.run(D2, { rollback: true, select: ['sales'] });
  expect(await lines()).toEqual(['a 1.5', 'b 20']);
  await shop.run([D2, D1], { rollback: true, remove: true });
  expect(await lines()).toEqual([]);
});

test('with the day in its key it holds every day, also after it was added to or dropped', async () => {
  const { shop, lines, TableName } = exporting(['amount', 'dt']);
  for (const day of [D2, D1]) await shop.sell(day, 'a:100');
  const all = [`a 100 ${D1}`, `a 100 ${D2}`];
  await client.send(new PutItemCommand({ TableName, Item: { amount: { N: '0.50' }, dt: { S: D1 } } }));
  await shop.run(D2, { select: ['out'] });
  expect(await lines()).toEqual(all);
  await client.send(new DeleteTableCommand({ TableName }));
  await shop.run(D1, { missing: true });
  expect(await lines()).toEqual(all);
});

test.each([
  ['a', 'the column shop holds "a", in several rows'],
  ['', 'the column shop holds NULL'],
  ['x'.repeat(2049), '1 to 2048 bytes'],
])('rows that it cannot hold are refused before any is written: %#', async (name, words) => {
  const { shop, lines } = exporting(['shop']);
  await shop.sell(D1, 'old:1');
  expect((await shop.sell(D1, 'a:1', `${name}:2`)).failures).toContain(words);
  expect(await lines()).toEqual(['old 1']);
});

test('a table with another key is refused', async () => {
  const { shop, TableName } = exporting(['shop']);
  await client.send(
    new CreateTableCommand({
      TableName,
      BillingMode: 'PAY_PER_REQUEST',
      KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
      AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'N' }],
    }),
  );
  expect((await shop.sell(D1, 'a:1')).failures).toContain('has the key id (N), and "key" gives shop (S)');
});

test('after a kill half-way, --missing writes the rest', async () => {
  const many = 'CREATE TABLE many (id BIGINT); INSERT OVERWRITE TABLE many SELECT id FROM range(6000);';
  const { shop, TableName } = exporting(['id'], 'many', { 'models/many.sql': many });
  const count = async () => (await client.send(new ScanCommand({ TableName, Select: 'COUNT' }))).Count;
  const { child, ended } = shop.start('run', '--date', D1, '--select', 'many');
  await expect.poll(count, { timeout: 60_000, interval: 10 }).toBeGreaterThan(0);
  child.kill('SIGKILL');
  await ended;
  await shop.ok('backfill', '--from', D1, '--to', D1, '--missing', '--select', 'many');
  expect(await count()).toBe(6000);
});
