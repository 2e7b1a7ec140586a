import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { openEmbeddedTables } from '../../core/orders/embedded-tables.js';
import { EDGE_DAY, expectedRows, sorted, TestProject } from '../support/cli.js';
import { itemsOf, order, putAll, T0 } from './helpers.js';

const HEADER = 'UserId,OrderId,price,timestamp\n';

const tablesOf = (project) => openEmbeddedTables(join(project.dir, '.daybook'));
const importing = (project, file, ...flags) => project.call('orders', 'import', join(project.dir, file), ...flags);
const show = (project, table) => project.json('orders', 'show', table);
const counted = async (project) => (await show(project, 'OrderStreamSink')).reduce((sum, { count }) => sum + count, 0);
const manyOrders = (user, length) => HEADER + Array.from({ length }, (_, n) => `${user},${n},1,${T0 + n}\n`).join('');

async function untilAnOrderIsWritten(project) {
  const tables = tablesOf(project);
  while ((await tables.scan('OrderSource', 0)).items.length === 0) await sleep(10);
  tables.close();
}

describe('orders import', () => {
  it('gives Spark’s windows for the edge day, however often it runs', async () => {
    const project = TestProject.sample();
    for (const _ of [1, 2]) {
      expect((await project.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'))).stdout).toBe('Imported 8 orders.\n');
      expect(sorted(await show(project, 'OrderStreamSink'))).toEqual(expectedRows('OrderStreamSink'));
    }
  });

  it('moves an order that a later file edits', async () => {
    const edit = `{"UserId":"u","OrderId":"o","price":2.5,"timestamp":${T0 + 30_000}}\n`;
    const project = TestProject.sample({ 'a.csv': `${HEADER}u,o,1,${T0}\n`, 'b.jsonl': edit });
    await importing(project, 'a.csv');
    await importing(project, 'b.jsonl');
    expect(await show(project, 'OrderStreamSink')).toEqual([
      { begin: '2025-02-23 00:00:30', end: '2025-02-23 00:01:00', count: 1, totalPrice: 2.5 },
    ]);
  });

  it('reports the rows that it leaves out, and takes the rest', async () => {
    const rows = [`u,1,free,${T0}`, `,2,1,${T0}`, 'u,3,1,1740268800', `u,4,1,${T0}`, `u,4,1.50,${T0}`];
    const project = TestProject.sample({ 'a.csv': HEADER + rows.join('\n'), 'none.csv': HEADER + rows[0] });
    const { code, stderr } = await importing(project, 'a.csv');
    expect(code).toBe(0);
    expect(stderr).toMatch(/a\.csv:2 {2}price "free".*a\.csv:3 {2}UserId is missing.*a\.csv:4 .*seconds.*--sum-items/s);
    const kept = project.read('.daybook/rejected/a.csv.jsonl').trim().split('\n');
    expect(kept.map((line) => JSON.parse(line).text)).toEqual(rows.slice(0, 3));
    expect(await show(project, 'OrderSource')).toEqual([{ UserId: 'u', OrderId: '4', price: 1.5, timestamp: T0 }]);
    expect((await importing(project, 'a.csv', '--strict')).code).toBe(1);
    expect((await importing(project, 'none.csv')).code).toBe(1);
  });

  it('sums line items under other column names', async () => {
    const items = 'Customer,Invoice,Qty,price,timestamp\nc,1,3,0.1,2025-02-23T00:00:00Z\nc,1,2,5,2025-02-23T00:00:00Z';
    const project = TestProject.sample({ 'a.csv': items });
    const flags = ['UserId=Customer', 'orderid=Invoice', 'quantity=Qty'].flatMap((pair) => ['--map', pair]);
    await importing(project, 'a.csv', ...flags);
    expect(await show(project, 'OrderSource')).toEqual([{ UserId: 'c', OrderId: '1', price: 10.3, timestamp: T0 }]);
  });

  it('counts every order when two processes write one window', async () => {
    const project = TestProject.sample({ 'a.csv': manyOrders('a', 3000), 'b.csv': manyOrders('b', 3000) });
    const results = await Promise.all(['a.csv', 'b.csv', 'a.csv'].map((file) => importing(project, file)));
    expect(results.map(({ code }) => code)).toEqual([0, 0, 0]);
    expect(await counted(project)).toBe(6000);
  });

  it('also counts what a killed import had written', async () => {
    const project = TestProject.sample({ 'a.csv': manyOrders('a', 60_000), 'b.csv': manyOrders('b', 1) });
    const { child, ended } = project.start('orders', 'import', join(project.dir, 'a.csv'));
    await Promise.race([untilAnOrderIsWritten(project), ended]);
    child.kill('SIGKILL');
    expect((await ended).signal).toBe('SIGKILL');
    await importing(project, 'b.csv');
    expect(await counted(project)).toBe((await itemsOf(tablesOf(project), 'OrderSource')).length);
  });
});

it('generates a day’s sample in the project’s time zone, and a live feed until it is stopped', async () => {
  const project = TestProject.sample();
  project.write({
    'daybook.yaml': project.read('daybook.yaml').replace(/^timezone: \S+/m, 'timezone: Asia/Kathmandu'),
  });
  await project.ok('orders', 'generate', '--date', '20250223', '--minutes', '1');
  const ends = (await show(project, 'OrderStreamSink')).map(({ end }) => end);
  expect([ends, await counted(project)]).toEqual([['2025-02-23 18:14:30', '2025-02-23 18:15:00'], 500]);

  const live = TestProject.sample();
  const { child, ended } = live.start('orders', 'generate', '--rate', '50');
  await Promise.race([untilAnOrderIsWritten(live), ended]);
  child.kill('SIGINT');
  const { code, stdout } = await ended;
  expect([code, stdout]).toEqual([0, expect.stringContaining(`Wrote ${await counted(live)} sample order`)]);
});

it('reconciles orders that nothing counted, and lists the bad one', async () => {
  const project = TestProject.sample();
  await putAll(tablesOf(project), 'OrderSource', [order('u', 'good', '1.5', T0), order('u', 'bad', 1, 5)]);
  const difference = { begin: '2025-02-23 00:00:00', foundCount: 0, foundPrice: 0, count: 1, totalPrice: 1.5 };
  expect(await project.json('orders', 'reconcile', '--dry-run')).toEqual([difference]);
  expect((await project.ok('orders', 'reconcile')).stdout).toContain('Recounted 2 orders. Repaired 1 window.');
  expect(await counted(project)).toBe(1);
  expect(await project.json('orders', 'bad')).toMatchObject([
    { OrderId: 'bad', reason: expect.stringContaining('seconds') },
  ]);
});

it.each([
  [['show', 'Orders'], 'Choose one of OrderSource'],
  [['import', 'absent.csv'], 'absent.csv  does not exist'],
  [['import', 'package.json', '--map', 'user=x'], 'FIELD=NAME'],
  [['generate', '--users', '0'], '1 or more'],
  [['generate', '--date', '19700102'], '1973'],
])('exits 2 for orders %j', async (args, message) => {
  const { code, stderr } = await TestProject.sample().call('orders', ...args);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});
