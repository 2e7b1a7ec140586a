// Writes to `OrderSource`. Where there is no stream, a list of pending orders in the ledger stands in for it.
import { inChunks } from '../base/lists.js';
import { checked, newStamp, PARTITION, putRow, removeRow } from './ledger.js';
import { type OrderKey, orderKeyOf } from './order.js';
import { settle } from './settle.js';
import { type Item, type Key, keyOf, type OrderTables, queryAll, type Write } from './tables.js';

/** How many orders to hand to `writeOrders` at once. Larger batches gain little speed, and cost memory. */
export const WRITE_BATCH = 20_000;

async function settlePending(tables: OrderTables, row: Key, keys: OrderKey[]): Promise<void> {
  await settle(
    tables,
    keys.map((key) => ({ key })),
  );
  await tables.write([removeRow(row)]);
}

/** Settles the pending orders, which a writer that was killed or is still at work has not yet counted into windows. */
export async function catchUp(tables: OrderTables): Promise<void> {
  if (tables.streamed) return;
  for await (const rows of queryAll(tables, PARTITION.pending, 10)) {
    for (const row of rows.map(checked)) {
      await settlePending(tables, keyOf('OrderLedger', row), JSON.parse(row.keys?.S ?? '[]'));
    }
  }
}

/**
 * Writes orders and gives their number. Of two with one key only the later is written. Locally it updates the windows
 * too.
 */
export async function writeOrders(tables: OrderTables, orders: Item[]): Promise<number> {
  const distinct = [...new Map(orders.map((order) => [JSON.stringify(orderKeyOf(order)), order])).values()];
  const put = (order: Item): Write => ({ table: 'OrderSource', put: order });
  if (tables.streamed) {
    await tables.write(distinct.map(put));
    return distinct.length;
  }
  for (const chunk of inChunks(distinct, tables.maxActions - 1)) {
    const keys = chunk.map(orderKeyOf);
    const row: Key = [PARTITION.pending, newStamp()];
    const written = await tables.transact([...chunk.map(put), putRow(row, { keys: { S: JSON.stringify(keys) } })]);
    if (!written) throw new Error('The order tables refused the orders. Try again.');
    await settlePending(tables, row, keys);
  }
  return distinct.length;
}
