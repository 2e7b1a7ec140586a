import { toJson } from '../../core/base/cells.js';
import { openEmbeddedTables } from '../../core/orders/embedded-tables.js';
import { listBadOrders, listTable } from '../../core/orders/list.js';
import { orderItem } from '../../core/orders/order.js';
import { settle } from '../../core/orders/settle.js';
import { keyOf, scanAll } from '../../core/orders/tables.js';
import { scratchFolder } from '../support/scratch.js';

/** 2025-02-23 00:00:00 UTC. */
export const T0 = 1_740_268_800_000;

export const openEmbedded = async () => openEmbeddedTables(scratchFolder());

export const order = (user, id, price, timestamp) => orderItem([user, id], String(price), String(timestamp));

export const putAll = (tables, table, items) => tables.write(items.map((put) => ({ table, put })));

/** Writes orders and counts them, as the shop and the stream would. */
export async function place(tables, items) {
  await putAll(tables, 'OrderSource', items);
  await settle(
    tables,
    items.map((item) => ({ key: [item.UserId.S, item.OrderId.S] })),
  );
}

export async function collect(batches) {
  const all = [];
  for await (const batch of batches) all.push(...batch);
  return all;
}

export const itemsOf = (tables, table) => collect(scanAll(tables, table));

/** Removes every item. It is much quicker than making new tables. */
export async function emptied(tables) {
  for (const table of ['OrderSource', 'OrderStreamSink', 'OrderBatchSink', 'OrderTotalSink', 'OrderLedger']) {
    await tables.write((await itemsOf(tables, table)).map((item) => ({ table, remove: keyOf(table, item) })));
  }
  return tables;
}

/** A table's rows in key order, each value as text. */
export async function textRows(tables, table) {
  return (await collect(listTable(tables, table).batches)).map((row) => row.map(String));
}

export async function badOrders(tables) {
  return (await collect(listBadOrders(tables).batches)).map((row) => row.slice(0, 3)).sort();
}

export const plain = (cell) => JSON.parse(toJson(cell));

export async function* batchesOf(...batches) {
  yield* batches;
}

/** The same tables, with every call going through `around(method, call, args)`. */
export function intercept(tables, around, limits = {}) {
  const methods = ['get', 'scan', 'query', 'write', 'transact'].map((method) => [
    method,
    (...args) => around(method, () => tables[method](...args), args),
  ]);
  const { streamed, maxActions, segments } = tables;
  return { streamed, maxActions, segments, ...limits, ...Object.fromEntries(methods), close: () => tables.close() };
}

export class Crash extends Error {}

/** Tables that fail at their nth write, either before it is made or after. */
export function crashingAt(tables, nth, when) {
  let writes = 0;
  return intercept(tables, async (method, call) => {
    if (!['write', 'transact'].includes(method) || ++writes !== nth) return call();
    if (when === 'after') await call();
    throw new Crash();
  });
}

export const ignoreCrash = (error) => {
  if (!(error instanceof Crash)) throw error;
  return 'crashed';
};
