// Counts changed orders into their windows exactly once, by optimistic locking.
//
// A change only says which order to look at. The steps are:
//
//   1. Read the order's ledger entry, which says what was last counted.
//   2. Read the order as it is now.
//   3. In one transaction, replace the entry and move the difference between windows. If the entry has been written
//      since step 1, the transaction fails, and the steps start again.
//
// Step 1 must come before step 2. Suppose that A reads a price of 10, the shop makes it 12, and B settles that. A read
// the entry before B wrote it, so A fails and cannot put 10 back. For this to hold, every change must write the entry,
// even a change that moves nothing.
import { WriteBackoff } from './back-off.js';
import {
  badOrderOf,
  type Entry,
  entryActions,
  entryKey,
  entryOf,
  getRows,
  goodOrderOf,
  newStamp,
  putRow,
  SOURCE_MARK,
  sameOrder,
} from './ledger.js';
import { judgeOrder, type OrderKey } from './order.js';
import type { Item, OrderTables } from './tables.js';
import { plus, type Totals, totalsOf } from './totals.js';
import { addOrder, copyKey, windowActions, windowOf } from './windows.js';

/** How an order left `OrderSource`, which the table itself can no longer tell. */
export interface Removal {
  /** The stream's sequence number, or `0` for an order that was only found missing. */
  sequence: string;
  /** Whether it expired by TTL. That is not a cancellation, so the order stays counted. */
  expired: boolean;
  /** The order as it was, if the stream says. */
  item?: Item;
}

export interface Change {
  key: OrderKey;
  removal?: Removal;
}

export interface SetAside {
  key: OrderKey;
  reason: string;
}

interface Move {
  change: Change;
  row: Item | undefined;
  from: Entry | undefined;
  to: Entry;
  windows: number[];
}

/** Whether a removal comes after this sequence number. They have up to 40 digits, so they are compared as BigInts. */
function isLater(removal: Removal, sequence: string | undefined): boolean {
  return sequence === undefined || BigInt(removal.sequence) > BigInt(sequence);
}

function onePerOrder(changes: Change[]): Change[] {
  const byKey = new Map<string, Change>();
  for (const change of changes) {
    const id = JSON.stringify(change.key);
    const held = byKey.get(id);
    if (!held || (change.removal && isLater(change.removal, held.removal?.sequence))) byKey.set(id, change);
  }
  return [...byKey.values()];
}

/** Gives what an order's entry must become, or undefined if this change must leave it as it is. */
export function nextEntry(entry: Entry | undefined, item: Item | undefined, removal?: Removal): Entry | undefined {
  if (item) return { order: judgeOrder(item) };
  // The order is gone. Only the record of its latest removal says whether it was deleted or expired. If this change is
  // not that record, the record is still to come or has been settled, so there is nothing to do.
  if (!removal || !isLater(removal, entry?.removedAt)) return undefined;
  if (!removal.expired) return { removedAt: removal.sequence };
  const last = removal.item ? { order: judgeOrder(removal.item) } : entry;
  return { order: goodOrderOf(last), removedAt: removal.sequence };
}

async function planMoves(tables: OrderTables, changes: Change[]): Promise<Move[]> {
  const keys = changes.map(({ key }) => key);
  const rows = await getRows(tables, keys.map(entryKey));
  const items = await tables.get('OrderSource', keys);
  return changes.flatMap((change, at) => {
    const from = entryOf(rows[at]);
    const to = nextEntry(from, items[at], change.removal);
    if (!to) return [];
    const moved = sameOrder(from, to) ? [] : [goodOrderOf(to), goodOrderOf(from)];
    const windows = moved.flatMap((order) => (order ? windowOf(order.timestamp) : []));
    return { change, row: rows[at], from, to, windows };
  });
}

/**
 * Groups the moves into transactions. The orders of one window go together, so that it is written as seldom as
 * possible.
 */
function pack(moves: Move[], maxActions: number): Move[][] {
  const groups: Move[][] = [];
  let windows = new Set<number>();
  let room = 0;
  for (const move of moves.sort((a, b) => (a.windows[0] ?? 0) - (b.windows[0] ?? 0))) {
    const rows = badOrderOf(move.from) || badOrderOf(move.to) ? 2 : 1;
    const size = (): number => rows + 2 * move.windows.filter((window) => !windows.has(window)).length;
    if (size() > room) {
      groups.push([]);
      windows = new Set();
      room = maxActions;
    }
    room -= size();
    for (const window of move.windows) windows.add(window);
    groups.at(-1)?.push(move);
  }
  return groups;
}

async function commit(tables: OrderTables, moves: Move[]): Promise<boolean> {
  const stamp = newStamp();
  const actions = moves.flatMap(({ change, row, to }) => entryActions(change.key, row, to, stamp));
  const differences = new Map<number, Totals>();
  for (const { from, to, windows } of moves) {
    if (windows.length === 0) continue;
    addOrder(differences, goodOrderOf(from), -1);
    addOrder(differences, goodOrderOf(to), 1);
  }
  // The windows are read last, so that other shards have the least time to change them before the transaction.
  const copies = await getRows(tables, [...differences.keys()].map(copyKey));
  [...differences].forEach(([window, difference], at) => {
    actions.push(...windowActions(window, copies[at], plus(totalsOf(copies[at]), difference), stamp));
  });
  return tables.transact(actions);
}

/**
 * Applies the changes to the ledger and the windows. It is safe to repeat, in any order and from several processes. If
 * it throws, call it again with the same changes. `onSetAside` is called for each bad order before the commit, so it
 * may hear of one twice, but misses none.
 */
export async function settle(
  tables: OrderTables,
  changes: Change[],
  onSetAside?: (order: SetAside) => void,
): Promise<void> {
  let marked = false;
  const backoff = new WriteBackoff('other writers keep changing the same windows, or DynamoDB is throttling');
  for (let left = onePerOrder(changes); left.length > 0; ) {
    const moves = await planMoves(tables, left);
    const news = moves.filter(({ from, to }) => !sameOrder(from, to) || from?.removedAt !== to.removedAt);
    if (news.length > 0 && !marked) {
      // SOURCE_MARK is the row that tells a sync that orders have changed. It is written outside the transactions, where
      // all shards would conflict on it, and before them, so that a crash cannot lose it.
      await tables.write([putRow(SOURCE_MARK, { stamp: { S: newStamp() } })]);
      marked = true;
    }
    for (const { change, to } of news) {
      const bad = badOrderOf(to);
      if (bad) onSetAside?.({ key: change.key, reason: bad.reason });
    }
    left = [];
    for (const group of pack(moves, tables.maxActions)) {
      if (await commit(tables, group)) {
        backoff.reset();
      } else {
        left = left.concat(group.map(({ change }) => change));
        await backoff.waitOrThrow();
      }
    }
  }
}
