// Measures the order path: `npm run bench:orders [-- import|stream ...]`. docs/orders.md has the figures.

import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inChunks } from '../core/base/lists.js';
import { readTop, readTotal, readWindows } from '../core/orders/board.js';
import { openDynamoTables } from '../core/orders/dynamo-tables.js';
import { openEmbeddedTables } from '../core/orders/embedded-tables.js';
import { orderItem, orderKeyOf } from '../core/orders/order.js';
import { settle } from '../core/orders/settle.js';
import { publishSink } from '../core/orders/sinks.js';
import { type OrderTables, scanAll, type Write } from '../core/orders/tables.js';
import { totalsOf } from '../core/orders/totals.js';

const START = Date.UTC(2025, 1, 23);
const USERS = 100_000;

/** How far apart the orders' times are, in milliseconds. */
const SHAPES = { 'one hot window': 0, 'ten orders a window': 3000, 'a window for each order': 30_000 };

/** Users come in no order, as in a real export, which is the worst case for the tables' keys. */
function fields(n: number, gap: number): [string, string, string, string] {
  return [`user-${(n * 7919) % USERS}`, `order-${n}`, `${n % 500}.99`, `${START + n * gap}`];
}

async function seconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function checkCount(tables: OrderTables, expected: number): Promise<void> {
  let counted = 0;
  for await (const rows of scanAll(tables, 'OrderStreamSink')) for (const row of rows) counted += totalsOf(row).count;
  if (counted !== expected) throw new Error(`The windows hold ${counted} orders, not ${expected}.`);
}

async function benchBoard(tables: OrderTables, orders: number): Promise<void> {
  async function* once(rows: string[][]): AsyncIterable<string[][]> {
    yield rows;
  }
  const users = Array.from({ length: USERS }, (_, n) => [`user-${n}`, '10', `${n}`]);
  await publishSink(tables, 'OrderBatchSink', { bizdate: '20250223', rows: once(users) });
  await publishSink(tables, 'OrderTotalSink', { bizdate: '20250223', rows: once([[`${orders}`, '1']]) });
  for (const read of [readTotal, readTop, readWindows]) {
    await read(tables);
    console.log(`  ${read.name}: ${((await seconds(() => read(tables))) * 1000).toFixed(1)} ms`);
  }
}

/** Times the whole `orders import` process. */
async function benchImport(shape: keyof typeof SHAPES, orders: number): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'daybook-bench-'));
  const [project, file] = [join(folder, 'project'), join(folder, 'orders.csv')];
  const daybook = (...args: string[]): Buffer =>
    execFileSync(process.execPath, ['dist/daybook.js', ...args], { stdio: 'pipe' });
  const tables = openEmbeddedTables(join(project, '.daybook'));
  try {
    mkdirSync(project);
    daybook('init', project);
    writeFileSync(file, 'UserId,OrderId,price,timestamp\n');
    for (let done = 0; done < orders; done += 10_000) {
      appendFileSync(file, Array.from({ length: 10_000 }, (_, n) => `${fields(done + n, SHAPES[shape])}\n`).join(''));
    }
    const took = await seconds(() => daybook('orders', 'import', file, '--project', project));
    await checkCount(tables, orders);
    console.log(`import, ${shape}: ${orders} orders in ${took.toFixed(1)} s, ${Math.round(orders / took)} a second`);
    if (orders >= 1_000_000) await benchBoard(tables, orders);
  } finally {
    tables.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

/** By AWS's price list: a unit for each KB begun. An item's JSON is longer than what AWS counts of it. */
function writeUnits(writes: Write[]): number {
  return writes.reduce(
    (sum, write) => sum + ('put' in write ? Math.ceil(JSON.stringify(write.put).length / 1024) : 1),
    0,
  );
}

/** Times one shard's work on DynamoDB Local, in batches of 1,000 as the event source makes them. */
async function benchStream(tables: OrderTables, shape: keyof typeof SHAPES, orders: number): Promise<string> {
  const items = Array.from({ length: orders }, (_, n) => {
    const [user, id, price, timestamp] = fields(n, SHAPES[shape]);
    return orderItem([user, id], price, timestamp);
  });
  await tables.write(items.map((put) => ({ table: 'OrderSource', put })));
  let [written, read] = [0, 0];
  const metered: OrderTables = Object.assign(Object.create(tables), {
    get: (table, keys) => {
      read += keys.length;
      return tables.get(table, keys);
    },
    write: (writes) => {
      written += writeUnits(writes);
      return tables.write(writes);
    },
    transact: (actions) => {
      written += 2 * writeUnits(actions);
      return tables.transact(actions);
    },
  } satisfies Partial<OrderTables>);
  const changes = items.map((item) => ({ key: orderKeyOf(item) }));
  const took = await seconds(async () => {
    for (const batch of inChunks(changes, 1000)) await settle(metered, batch);
  });
  await checkCount(tables, orders);
  const units = `${(written / orders).toFixed(2)} write and ${(read / orders).toFixed(2)} read units an order`;
  return `stream, ${shape}: ${Math.round(orders / took)} orders a second, ${units}`;
}

const parts = process.argv.length > 2 ? process.argv.slice(2) : ['import', 'stream'];
const shapes = Object.keys(SHAPES) as (keyof typeof SHAPES)[];

if (parts.includes('import')) {
  for (const shape of shapes) await benchImport(shape, 100_000);
  await benchImport('ten orders a window', 1_000_000);
}
if (parts.includes('stream')) {
  // Named by a variable, since the tests' helpers are not type-checked.
  const helper = '../test/support/dynamodb-local.js';
  const { startDynamoDbLocal, createOrderTables } = await import(helper);
  const local = await startDynamoDbLocal();
  const client = local.client();
  const open = async (): Promise<OrderTables> => openDynamoTables(await createOrderTables(client), client);
  try {
    // Warms up Java and Node.js.
    await benchStream(await open(), 'ten orders a window', 2000);
    for (const shape of shapes) console.log(await benchStream(await open(), shape, 5000));
  } finally {
    client.destroy();
    await local.stop();
  }
}
