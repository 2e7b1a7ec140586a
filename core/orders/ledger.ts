// The rows of `OrderLedger`, which makes the stream's work idempotent. docs/orders.md lists them.
//
// A stream may deliver a change twice, so no total is ever simply added to. The ledger has an entry for each order,
// with the price and time that were last counted, and only the difference from that entry is applied. If an order that
// was counted at 10.00 now costs 12.00, its window gains 2.00. When the same change comes again, the difference is 0.
import { createHash, randomBytes } from 'node:crypto';
import { DataError } from '../base/errors.js';
import { formatMoney, readDecimal } from './money.js';
import type { BadOrder, GoodOrder, OrderKey } from './order.js';
import { type Action, type Item, type Key, type OrderTables, scanAll, type Write } from './tables.js';

const FORMAT = 1;

/** The partitions other than the orders' own. */
export const PARTITION = { windows: 'windows', bad: 'bad', pending: 'pending', state: 'state' } as const;

const ORDER_PREFIX = 'order#';

/** What was last applied for one order. */
export interface Entry {
  /** The order as it was last judged. It is absent once the order is deleted, but stays if the order expired by TTL. */
  order?: GoodOrder | BadOrder;
  /** Set once it has left `OrderSource`: the stream's sequence number for that, or `0` where none is known. */
  removedAt?: string;
}

/** How long a deleted order is remembered. The stream keeps records for one day. */
export const TOMBSTONE_SECONDS = 7 * 86_400;

/**
 * Makes a stamp for optimistic locking. Each write gives a row a new one, so a writer can require that it is unchanged.
 */
export function newStamp(): string {
  return randomBytes(9).toString('base64url');
}

export function stampOf(row: Item | undefined): string | null {
  return row?.stamp?.S ?? null;
}

export function putRow([pk, sk]: Key, attributes: Item): Write {
  return { table: 'OrderLedger', put: { pk: { S: pk }, sk: { S: sk }, v: { N: `${FORMAT}` }, ...attributes } };
}

export function removeRow(key: Key): Write {
  return { table: 'OrderLedger', remove: key };
}

/** Refuses a row that a later Daybook wrote, rather than misread it. */
export function checked<Row extends Item | undefined>(row: Row): Row {
  const format = Number(row?.v?.N ?? FORMAT);
  if (format <= FORMAT) return row;
  throw new DataError(
    `OrderLedger holds a row of format ${format}, and this Daybook reads ${FORMAT}. Upgrade Daybook.`,
  );
}

export async function getRows(tables: OrderTables, keys: Key[]): Promise<(Item | undefined)[]> {
  return (await tables.get('OrderLedger', keys)).map(checked);
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}

/** Whether a user id is too long to go into a ledger key as it is. Such an id is hashed, and kept as an attribute. */
function isLong(userId: string): boolean {
  return userId.length > 500;
}

export function entryKey([userId, orderId]: OrderKey): Key {
  return [isLong(userId) ? `long-${ORDER_PREFIX}${digest(userId)}` : ORDER_PREFIX + userId, orderId];
}

export function entryOf(row: Item | undefined): Entry | undefined {
  if (!row) return undefined;
  const removedAt = row.removedAt?.S;
  if (row.reason?.S) return { order: { reason: row.reason.S, text: row.text?.S ?? '' }, removedAt };
  const price = readDecimal(row.price?.N ?? '')?.units;
  if (price === undefined || !row.timestamp?.N) return { removedAt };
  return { order: { price, timestamp: Number(row.timestamp.N) }, removedAt };
}

export async function* scanEntries(tables: OrderTables): AsyncIterable<{ key: OrderKey; entry?: Entry }[]> {
  for await (const rows of scanAll(tables, 'OrderLedger')) {
    yield rows.map(checked).flatMap((row) => {
      const userId = row.pk?.S?.startsWith(ORDER_PREFIX) ? row.pk.S.slice(ORDER_PREFIX.length) : row.user?.S;
      return userId === undefined ? [] : { key: [userId, row.sk?.S ?? ''] as const, entry: entryOf(row) };
    });
  }
}

export function goodOrderOf(entry: Entry | undefined): GoodOrder | undefined {
  return entry?.order && 'price' in entry.order ? entry.order : undefined;
}

export function badOrderOf(entry: Entry | undefined): BadOrder | undefined {
  return entry?.order && 'reason' in entry.order ? entry.order : undefined;
}

export function sameOrder(a: Entry | undefined, b: Entry | undefined): boolean {
  const [first, second] = [goodOrderOf(a), goodOrderOf(b)];
  return (
    first?.price === second?.price &&
    first?.timestamp === second?.timestamp &&
    badOrderOf(a)?.reason === badOrderOf(b)?.reason
  );
}

/** Replaces the entry read as `row`, unless it has been written since, and keeps the list of bad orders in step. */
export function entryActions(key: OrderKey, row: Item | undefined, entry: Entry, stamp: string): Action[] {
  const [good, bad] = [goodOrderOf(entry), badOrderOf(entry)];
  const problem = bad && { reason: { S: bad.reason }, text: { S: bad.text } };
  const attributes: Item = {
    stamp: { S: stamp },
    ...(isLong(key[0]) && { user: { S: key[0] } }),
    ...(good && { price: { N: formatMoney(good.price) }, timestamp: { N: String(good.timestamp) } }),
    ...problem,
    ...(entry.removedAt && { removedAt: { S: entry.removedAt } }),
    ...(!entry.order && { expiresAt: { N: String(Math.floor(Date.now() / 1000) + TOMBSTONE_SECONDS) } }),
  };
  const actions: Action[] = [{ ...putRow(entryKey(key), attributes), ifStamp: stampOf(row) }];
  if (problem || row?.reason) {
    const listed: Key = [PARTITION.bad, digest(JSON.stringify(key))];
    const who = { UserId: { S: key[0] }, OrderId: { S: key[1] }, seenAt: { S: new Date().toISOString() } };
    actions.push(problem ? putRow(listed, { ...who, ...problem }) : removeRow(listed));
  }
  return actions;
}

/** The row whose stamp changes whenever an order does. */
export const SOURCE_MARK: Key = [PARTITION.state, 'OrderSource'];
