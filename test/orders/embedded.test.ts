import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { afterAll, expect, it } from 'vitest';
import { readTop } from '../../core/orders/board.js';
import { openEmbeddedTables } from '../../core/orders/embedded-tables.js';
import { generateOrders } from '../../core/orders/generate.js';
import { publishSink } from '../../core/orders/sinks.js';
import { catchUp, writeOrders } from '../../core/orders/write-orders.js';
import { scratchFolder } from '../support/scratch.js';
import { dailyBehaviour } from './daily-behaviour.js';
import { batchesOf, crashingAt, emptied, ignoreCrash, openEmbedded, order, T0, textRows } from './helpers.js';
import { historiesProperty } from './histories.js';
import { tablesContract } from './tables-contract.js';
import { windowsBehaviour } from './windows-behaviour.js';

const shared = await openEmbedded();
afterAll(() => shared.close());

tablesContract(openEmbedded);
windowsBehaviour(openEmbedded);
dailyBehaviour(openEmbedded);
historiesProperty(() => emptied(shared), 150);

it('makes no file until it is used', () => {
  const folder = join(scratchFolder(), 'state');
  openEmbeddedTables(folder).close();
  expect(existsSync(folder)).toBe(false);
});

it.each([
  ['of a newer format', (path) => new Database(path).exec('PRAGMA user_version = 2'), 'format 2'],
  ['that is no database', (path) => writeFileSync(path, 'not a database'.repeat(99)), 'damaged'],
])('refuses a file %s', async (_, write, message) => {
  const folder = scratchFolder();
  write(join(folder, 'orders.db'));
  await expect(openEmbeddedTables(folder).scan('OrderSource', 0)).rejects.toThrow(message);
});

it.each([1, 2, 3, 4])('catches up with a writer that died after write %i', async (nth) => {
  const tables = await openEmbedded();
  const orders = [order('u', 'o', 9, T0), order('u', 'o', 1, T0), order('u', 'p', 2, T0)];
  expect(await writeOrders(crashingAt(tables, nth, 'after'), orders).catch(ignoreCrash)).toBe('crashed');
  await catchUp(tables);
  expect((await textRows(tables, 'OrderStreamSink')).map((row) => row.slice(2))).toEqual([['2', '3']]);
  expect(await tables.query({ partition: 'pending', limit: 1 })).toEqual([]);
});

it('generates the same 500 orders of five users for the same seed', async () => {
  const tables = await openEmbedded();
  await generateOrders(tables, { until: T0 });
  const rows = await textRows(tables, 'OrderSource');
  await generateOrders(tables, { until: T0 });
  expect(await textRows(tables, 'OrderSource')).toEqual(rows);
  expect([rows.length, new Set(rows.map(([user]) => user)).size]).toEqual([500, 5]);
  expect(rows.filter(([, , , time]) => time >= T0 || time < T0 - 3_600_000)).toEqual([]);
  await generateOrders(tables, { until: T0, seed: 2 });
  expect(await textRows(tables, 'OrderSource')).toHaveLength(1000);
});

it('keeps the best thousand of more users, whichever batch they come in', async () => {
  const tables = await openEmbedded();
  const rows = Array.from({ length: 3000 }, (_, n) => [`u${n}`, '1', `${(n * 7) % 3000}`]);
  const batches = batchesOf(rows.slice(0, 1500), rows.slice(1500));
  await publishSink(tables, 'OrderBatchSink', { bizdate: '20250223', rows: batches });
  const prices = (await readTop(tables, 1000)).rows.map(({ totalPrice }) => Number(totalPrice));
  expect(prices).toEqual(Array.from({ length: 1000 }, (_, rank) => 2999 - rank));
});
