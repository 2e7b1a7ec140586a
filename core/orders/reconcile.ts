// Recounts the windows while orders keep coming: first each order against its ledger entry, then each window against
// its entries. Every repair is conditional, so it can lose a race with the stream but never undo the stream's work.
import { type Entry, entryKey, entryOf, getRows, goodOrderOf, sameOrder, scanEntries } from './ledger.js';
import { orderKeyOf } from './order.js';
import { readSink, recount, repairWindows } from './recount.js';
import { type Change, nextEntry, type Removal, settle } from './settle.js';
import { keyOf, type OrderTables, scanAll } from './tables.js';
import { NO_ORDERS, plus, sameTotals, type Totals, totalsOf } from './totals.js';
import { addOrder, timeText } from './windows.js';
import { catchUp } from './write-orders.js';

export interface ReconcileOptions {
  /** Report, and write nothing. */
  dryRun?: boolean;
  /** Take counted orders that are no longer in `OrderSource` as expired, not as cancelled. */
  keepMissing?: boolean;
  onProgress?: (orders: number) => void;
}

export interface WindowDifference {
  begin: string;
  found: Totals;
  expected: Totals;
}

export interface Reconciled {
  orders: number;
  /** Orders whose ledger entry differs from the order. Some may be changes that the stream has not delivered yet. */
  behind: number;
  /** Orders that were counted, and are no longer in `OrderSource`. */
  missing: number;
  /** The windows that differ from their recount, in time order. */
  differences: WindowDifference[];
  /** How many windows took orders during the recount, and so could not be compared with it. */
  busy: number;
  /** Windows that are wrong, and took orders during every try to repair them. */
  unrepaired: string[];
}

/** A ledger entry that disagrees with `OrderSource`. */
interface Mismatch {
  change: Change;
  from?: Entry;
  to?: Entry;
}

async function* ordersBehind(tables: OrderTables, onOrders: (count: number) => void): AsyncIterable<Mismatch[]> {
  for await (const items of scanAll(tables, 'OrderSource')) {
    const rows = await getRows(tables, items.map(orderKeyOf).map(entryKey));
    yield items.flatMap((item, at) => {
      const from = entryOf(rows[at]);
      const to = nextEntry(from, item);
      return sameOrder(from, to) && !from?.removedAt ? [] : { change: { key: orderKeyOf(item) }, from, to };
    });
    onOrders(items.length);
  }
}

async function* ordersMissing(tables: OrderTables, expired: boolean): AsyncIterable<Mismatch[]> {
  // If the stream has yet to report the removal, its record will overrule this guess.
  const removal: Removal = { sequence: '0', expired };
  for await (const entries of scanEntries(tables)) {
    const counted = entries.filter(({ entry }) => !entry?.removedAt);
    const keys = counted.map(({ key }) => key);
    const items = await tables.get('OrderSource', keys);
    yield counted.flatMap(({ key, entry }, at) =>
      items[at] ? [] : { change: { key, removal }, from: entry, to: nextEntry(entry, undefined, removal) },
    );
  }
}

export async function reconcile(tables: OrderTables, options: ReconcileOptions = {}): Promise<Reconciled> {
  const { dryRun = false, keepMissing = false, onProgress } = options;
  const { rows: atStart, strays } = await readSink(tables);

  const moved = new Map<number, Totals>();
  const fix = async (pages: AsyncIterable<Mismatch[]>): Promise<number> => {
    let count = 0;
    for await (const mismatches of pages) {
      for (const { from, to } of mismatches) {
        addOrder(moved, goodOrderOf(from), -1);
        addOrder(moved, goodOrderOf(to), 1);
      }
      const changes = mismatches.map(({ change }) => change);
      if (!dryRun) await settle(tables, changes);
      count += mismatches.length;
    }
    return count;
  };
  let orders = 0;
  const behind = await fix(
    ordersBehind(tables, (count) => {
      orders += count;
      onProgress?.(orders);
    }),
  );
  const missing = await fix(ordersMissing(tables, keepMissing));
  if (!dryRun) await catchUp(tables);

  const counted = await recount(tables);
  const { sums, busy, damaged } = counted;
  const differences = strays.map((row) => ({ begin: row.begin?.S ?? '', found: totalsOf(row), expected: NO_ORDERS }));
  for (const window of new Set([...moved.keys(), ...damaged.keys()])) {
    const found = (moved.has(window) ? atStart.get(window) : damaged.get(window)?.found) ?? NO_ORDERS;
    const expected = plus(sums.get(window) ?? NO_ORDERS, (dryRun && moved.get(window)) || NO_ORDERS);
    const differs = damaged.has(window) || (!busy.has(window) && !sameTotals(found, expected));
    if (differs) differences.push({ begin: timeText(window), found, expected });
  }
  differences.sort((a, b) => (a.begin < b.begin ? -1 : 1));

  const result = { orders, behind, missing, differences, busy: busy.size, unrepaired: [] };
  if (dryRun) return result;
  await tables.write(strays.map((row) => ({ table: 'OrderStreamSink', remove: keyOf('OrderStreamSink', row) })));
  return { ...result, unrepaired: (await repairWindows(tables, counted)).map(timeText) };
}
