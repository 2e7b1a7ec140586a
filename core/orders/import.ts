import type { OrderRecord } from '../sources/order-record.js';
import { formatMoney } from './money.js';
import { judgeOrder, keyProblem, orderItem } from './order.js';
import type { Item, OrderTables } from './tables.js';
import { catchUp, WRITE_BATCH, writeOrders } from './write-orders.js';

/** A row of an imported file that is not a valid order. */
export interface Rejected {
  line: number;
  reason: string;
  text: string;
}

export interface Imported {
  written: number;
  rejected: number;
  /** Rows that a later row with the same key replaced. Only those in one batch are noticed. */
  repeated: number;
}

function accept(record: OrderRecord): { item: Item } | Rejected {
  if ('problem' in record) return { line: record.line, reason: record.problem, text: record.text };
  const { line, UserId, OrderId, price, timestamp } = record;
  const key = [UserId, OrderId] as const;
  const reject = (reason: string): Rejected => ({ line, reason, text: [...key, price, timestamp].join() });
  const problem = keyProblem(key);
  if (problem) return reject(problem);
  const order = judgeOrder(orderItem(key, price, timestamp));
  if ('reason' in order) return reject(order.reason);
  // Spelled as DynamoDB would give them back, so that both sides show the same.
  return { item: orderItem(key, formatMoney(order.price), String(order.timestamp)) };
}

/** Writes the good records, and hands over the others. Gives the counts so far after each write. */
export async function* importOrders(
  tables: OrderTables,
  batches: AsyncIterable<OrderRecord[]>,
  onRejected: (rows: Rejected[]) => Promise<void>,
): AsyncIterable<Imported> {
  const counts: Imported = { written: 0, rejected: 0, repeated: 0 };
  const held: Item[] = [];
  const flush = async (): Promise<Imported> => {
    const orders = held.splice(0, WRITE_BATCH);
    const written = await writeOrders(tables, orders);
    counts.written += written;
    counts.repeated += orders.length - written;
    return counts;
  };
  await catchUp(tables);
  for await (const records of batches) {
    const rejected: Rejected[] = [];
    for (const outcome of records.map(accept)) {
      if ('item' in outcome) held.push(outcome.item);
      else rejected.push(outcome);
    }
    counts.rejected += rejected.length;
    if (rejected.length > 0) await onRejected(rejected);
    while (held.length >= WRITE_BATCH) yield await flush();
  }
  yield await flush();
}
