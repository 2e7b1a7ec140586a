// Compares each window with the sum of its orders' ledger entries, and repairs it.
//
// A scan is not a snapshot, so orders may change while the entries are summed. But an entry changes only in a
// transaction that also gives a new stamp to the ledger's copy of each window that it moves (see windows.ts). So a
// window's sum is exact if its copy kept one stamp from before the scan until the repair.
import pMap from 'p-map';
import { goodOrderOf, newStamp, PARTITION, putRow, scanEntries, stampOf } from './ledger.js';
import { type Item, keyOf, type OrderTables, queryAll, scanAll } from './tables.js';
import { NO_ORDERS, sameTotals, type Totals, totalsOf } from './totals.js';
import { addOrder, copyKey, instantOf, timeText, WINDOW_MS, windowActions, windowOf } from './windows.js';

export interface Recount {
  sums: Map<number, Totals>;
  /** Windows that were written during the recount, whose sums say nothing. */
  busy: Set<number>;
  /** Windows whose row or copy is wrong, with what it holds. */
  damaged: Map<number, { found: Totals; copy?: Item }>;
}

const REPAIRS_AT_ONCE = 8;
const MAX_RECOUNTS = 3;

/** Reads `OrderStreamSink`: each window's totals, and the stray rows whose key is not a window. */
export async function readSink(tables: OrderTables): Promise<{ rows: Map<number, Totals>; strays: Item[] }> {
  const rows = new Map<number, Totals>();
  const strays: Item[] = [];
  for await (const items of scanAll(tables, 'OrderStreamSink')) {
    for (const item of items) {
      const [begin, end] = keyOf('OrderStreamSink', item);
      const window = windowOf(instantOf(begin));
      const isWindow = !Number.isNaN(window) && begin === timeText(window) && end === timeText(window + WINDOW_MS);
      if (isWindow) rows.set(window, totalsOf(item));
      else strays.push(item);
    }
  }
  return { rows, strays };
}

async function readCopies(tables: OrderTables): Promise<Map<number, Item>> {
  const copies = new Map<number, Item>();
  for await (const rows of queryAll(tables, PARTITION.windows)) {
    for (const { sk, stamp, count, totalPrice } of rows) copies.set(instantOf(sk?.S), { stamp, count, totalPrice });
  }
  return copies;
}

export async function recount(tables: OrderTables): Promise<Recount> {
  const copies = await readCopies(tables);
  const sums = new Map<number, Totals>();
  for await (const entries of scanEntries(tables)) {
    for (const { entry } of entries) addOrder(sums, goodOrderOf(entry), 1);
  }
  const { rows } = await readSink(tables);
  const later = await readCopies(tables);
  const result: Recount = { sums, busy: new Set(), damaged: new Map() };
  for (const window of new Set([...copies.keys(), ...sums.keys(), ...rows.keys()])) {
    const [copy, sum] = [copies.get(window), sums.get(window)];
    const isWrong = (held: Totals | undefined): boolean => (held && sum ? !sameTotals(held, sum) : held !== sum);
    if (stampOf(copy) !== stampOf(later.get(window))) result.busy.add(window);
    else if (isWrong(rows.get(window))) result.damaged.set(window, { found: rows.get(window) ?? NO_ORDERS, copy });
    else if (isWrong(copy && totalsOf(copy))) result.damaged.set(window, { found: totalsOf(copy), copy });
  }
  return result;
}

async function repair(tables: OrderTables, window: number, copy: Item | undefined, sum?: Totals): Promise<boolean> {
  if (stampOf(copy) || !sum) return tables.transact(windowActions(window, copy, sum ?? NO_ORDERS, newStamp()));
  // An absent copy may have come and gone during the scan. Put an empty one in its place, and count again.
  await tables.transact([{ ...putRow(copyKey(window), { stamp: { S: newStamp() } }), ifStamp: null }]);
  return false;
}

/** Repairs what a recount found. Gives the windows that kept taking orders, and so are still wrong. */
export async function repairWindows(tables: OrderTables, first: Recount): Promise<number[]> {
  let left = [...first.damaged.keys()];
  for (let round = 1; round <= MAX_RECOUNTS && left.length > 0; round++) {
    const { sums, busy, damaged } = round === 1 ? first : await recount(tables);
    const isSound = async (window: number): Promise<boolean> => {
      const damage = damaged.get(window);
      return damage ? repair(tables, window, damage.copy, sums.get(window)) : !busy.has(window);
    };
    const sound = await pMap(left, isSound, { concurrency: REPAIRS_AT_ONCE });
    left = left.filter((_, at) => !sound[at]);
  }
  return left;
}
