// The 30-second tumbling windows. A window is known by its start, in epoch milliseconds: an order placed at 00:00:42
// counts in the window of 00:00:30.
//
// A window's row in `OrderStreamSink` has a copy in the ledger. The copy carries the stamp for optimistic locking, and
// lies in time order so that a range can be read without a scan.
import { PARTITION, putRow, removeRow, stampOf } from './ledger.js';
import type { GoodOrder } from './order.js';
import type { Action, Item, Key } from './tables.js';
import { NO_ORDERS, plus, type Totals, totalsAttributes } from './totals.js';

export const WINDOW_MS = 30_000;

export function windowOf(timestamp: number): number {
  return Math.floor(timestamp / WINDOW_MS) * WINDOW_MS;
}

/** Writes an instant in UTC, as in `2025-02-23 00:00:30`. */
export function timeText(instant: number): string {
  const iso = new Date(instant).toISOString();
  return `${iso.slice(0, 10)} ${iso.slice(11, 19)}`;
}

export function instantOf(text: string | undefined): number {
  return Date.parse(`${text?.replace(' ', 'T')}Z`);
}

export function copyKey(window: number): Key {
  return [PARTITION.windows, timeText(window)];
}

/** Counts an order into its window's sum or, with a sign of -1, takes it out. */
export function addOrder(sums: Map<number, Totals>, order: GoodOrder | undefined, sign: 1 | -1): void {
  if (!order) return;
  const window = windowOf(order.timestamp);
  sums.set(window, plus(sums.get(window) ?? NO_ORDERS, { count: sign, price: sign > 0 ? order.price : -order.price }));
}

/** Sets a window and its copy to `totals`, unless the copy has been written since it was read. */
export function windowActions(window: number, copy: Item | undefined, totals: Totals, stamp: string): Action[] {
  const [begin, end] = [timeText(window), timeText(window + WINDOW_MS)];
  const key: Key = [PARTITION.windows, begin];
  const ifStamp = stampOf(copy);
  if (totals.count <= 0) {
    return [
      { ...removeRow(key), ifStamp },
      { table: 'OrderStreamSink', remove: [begin, end] },
    ];
  }
  const attributes = totalsAttributes(totals);
  return [
    { ...putRow(key, { stamp: { S: stamp }, ...attributes }), ifStamp },
    { table: 'OrderStreamSink', put: { begin: { S: begin }, end: { S: end }, ...attributes } },
  ];
}
