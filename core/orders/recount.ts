// Compares each window with the sum of its ledger entries, and repairs it. A scan is not a snapshot, but an entry only
// changes together with its windows' twins (their copies in the ledger). So a window's sum is exact if its twin kept
// one stamp from before the scan until the repair.
import pMap from 'p-map';
import { goodOrderOf, newStamp, PARTITION, putRow, scanEntries, stampOf } from './ledger.js';
import { type Item, keyOf, type OrderTables, queryAll, scanAll } from './tables.js';
import { NO_ORDERS, sameTotals, type Totals, totalsOf } from './totals.js';
import { addOrder, instantOf, timeText, twinKey, WINDOW_MS, windowActions, windowOf } from './windows.js';

export interface Recount {
  sums: Map<number, Totals>;
  /** Windows that were written during the recount, whose sums say nothing. */
  busy: Set<number>;
  /** Windows whose row or twin is wrong, with what it holds. */
  damaged: Map<number, { found: Totals; twin?: Item }>;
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

async function readTwins(tables: OrderTables): Promise<Map<number, Item>> {
  const twins = new Map<number, Item>();
  for await (const rows of queryAll(tables, PARTITION.windows)) {
    for (const { sk, stamp, count, totalPrice } of rows) twins.set(instantOf(sk?.S), { stamp, count, totalPrice });
  }
  return twins;
}

export async function recount(tables: OrderTables): Promise<Recount> {
  const twins = await readTwins(tables);
  const sums = new Map<number, Totals>();
  for await (const entries of scanEntries(tables)) {
    for (const { entry } of entries) addOrder(sums, goodOrderOf(entry), 1);
  }
  const { rows } = await readSink(tables);
  const later = await readTwins(tables);
  const result: Recount = { sums, busy: new Set(), damaged: new Map() };
  for (const window of new Set([...twins.keys(), ...sums.keys(), ...rows.keys()])) {
    const [twin, sum] = [twins.get(window), sums.get(window)];
    const isWrong = (held: Totals | undefined): boolean => (held && sum ? !sameTotals(held, sum) : held !== sum);
    if (stampOf(twin) !== stampOf(later.get(window))) result.busy.add(window);
    else if (isWrong(rows.get(window))) result.damaged.set(window, { found: rows.get(window) ?? NO_ORDERS, twin });
    else if (isWrong(twin && totalsOf(twin))) result.damaged.set(window, { found: totalsOf(twin), twin });
  }
  return result;
}

async function repair(tables: OrderTables, window: number, twin: Item | undefined, sum?: Totals): Promise<boolean> {
  if (stampOf(twin) || !sum) return tables.transact(windowActions(window, twin, sum ?? NO_ORDERS, newStamp()));
  // An absent twin may have come and gone during the scan. Put an empty one in its place, and count again.
  await tables.transact([{ ...putRow(twinKey(window), { stamp: { S: newStamp() } }), ifStamp: null }]);
  return false;
}

/** Repairs what a recount found. Gives the windows that kept taking orders, and so are still wrong. */
export async function repairWindows(tables: OrderTables, first: Recount): Promise<number[]> {
  let left = [...first.damaged.keys()];
  for (let round = 1; round <= MAX_RECOUNTS && left.length > 0; round++) {
    const { sums, busy, damaged } = round === 1 ? first : await recount(tables);
    const isSound = async (window: number): Promise<boolean> => {
      const damage = damaged.get(window);
      return damage ? repair(tables, window, damage.twin, sums.get(window)) : !busy.has(window);
    };
    const sound = await pMap(left, isSound, { concurrency: REPAIRS_AT_ONCE });
    left = left.filter((_, at) => !sound[at]);
  }
  return left;
}
