// Publishes a day's totals to the order board's two daily tables.

import { DataError } from '../base/errors.js';
import { inChunks } from '../base/lists.js';
import { WriteBackoff } from './back-off.js';
import { best, encodeLeaders, type Spender } from './leaderboard.js';
import { getRows, PARTITION, putRow } from './ledger.js';
import { readDecimal } from './money.js';
import { keyProblem } from './order.js';
import { type Item, type Key, keyOf, type OrderTables, scanAll, type Write } from './tables.js';
import { NO_ORDERS, type Totals, totalsAttributes } from './totals.js';

/** The board's two daily tables, with what an export's `to` calls them. */
export const ORDER_SINKS = [
  { name: 'OrderBatchSink', address: 'orders://batch' },
  { name: 'OrderTotalSink', address: 'orders://total' },
] as const;

export type SinkName = (typeof ORDER_SINKS)[number]['name'];

const WRITES_PER_CONFIRMATION = 2000;

type Row = readonly (string | null)[];

export interface SinkJob {
  bizdate: string;
  /** The model's values as text, in the order of the sink's columns. */
  rows: AsyncIterable<Row[]>;
  /** When the orders were synced, as ISO text, for the board to show. By default, now. */
  asOf?: string;
  /** Called between writes. It throws if the caller has lost its lock. */
  confirmLock?: () => Promise<void>;
}

export interface SinkResult {
  rows: number;
  written: number;
  removed: number;
}

/** The ledger row with what the board shows of a sink. */
export function summaryKey(sink: SinkName): Key {
  return [PARTITION.state, sink];
}

/**
 * Parses a row's count and price, or throws if they do not fit. A NULL price, as SUM gives over no rows, counts as
 * zero.
 */
function readTotals(sink: SinkName, count: string | null | undefined, totalPrice: string | null | undefined): Totals {
  const price = readDecimal(totalPrice || '0');
  if (!price?.exact) {
    throw new DataError(`${sink} takes a totalPrice of up to four decimals, not ${totalPrice}. Sum it as a DECIMAL.`);
  }
  if (!/^\d{1,15}$/.test(count ?? '')) throw new DataError(`${sink} takes a whole number as count, not ${count}.`);
  return { count: Number(count), price: price.units };
}

/** Gives a text that is equal for items with the same count and price, however the price is spelled. */
function signature({ count, totalPrice }: Item): string {
  const price = readDecimal(totalPrice?.N ?? '');
  return `${count?.N} ${price?.exact && price.units}`;
}

async function publishUsers(tables: OrderTables, { rows, confirmLock }: SinkJob, summary: Item): Promise<SinkResult> {
  const table = 'OrderBatchSink';
  // What the table holds for each user. It is set to null once the model has given a row for that user.
  const stored = new Map<string, string | null>();
  for await (const items of scanAll(tables, table)) {
    for (const item of items) stored.set(keyOf(table, item)[0], signature(item));
  }
  // Nothing is written until every row has proved sound, so a bad one cannot leave the table between two days.
  const changed: Spender[] = [];
  let count = 0;
  let leaders: Spender[] = [];
  for await (const batch of rows) {
    const spenders = batch.map(([userId, orders, price]) => ({
      userId: userId ?? '',
      ...readTotals(table, orders, price),
    }));
    for (const spender of spenders) {
      const { userId } = spender;
      const held = stored.get(userId);
      const problem = held === null ? `the user ${JSON.stringify(userId)} has two rows` : keyProblem([userId, '-']);
      if (problem) throw new DataError(`${table} takes one row for each user, but ${problem}.`);
      stored.set(userId, null);
      if (held !== signature(totalsAttributes(spender))) changed.push(spender);
    }
    leaders = best(leaders, spenders);
    count += batch.length;
  }
  const gone = [...stored.keys()].filter((userId) => stored.get(userId) !== null);
  const writeAll = async <T>(items: T[], writeOf: (item: T) => Write): Promise<void> => {
    for (const chunk of inChunks(items, WRITES_PER_CONFIRMATION)) {
      await confirmLock?.();
      await tables.write(chunk.map(writeOf));
    }
  };
  await writeAll(changed, (spender) => ({
    table,
    put: { UserId: { S: spender.userId }, ...totalsAttributes(spender) },
  }));
  await writeAll(gone, (userId) => ({ table, remove: [userId] }));
  await writeAll([leaders], () => putRow(summaryKey(table), { ...summary, leaders: { S: encodeLeaders(leaders) } }));
  return { rows: count, written: changed.length, removed: gone.length };
}

async function publishTotal(tables: OrderTables, { rows, confirmLock }: SinkJob, summary: Item): Promise<SinkResult> {
  const table = 'OrderTotalSink';
  let totals: Totals | undefined;
  for await (const batch of rows) {
    for (const [count, price] of batch) {
      if (totals) throw new DataError(`${table} takes one row, but its model gave more.`);
      totals = readTotals(table, count, price);
    }
  }
  const put = totalsAttributes(totals ?? NO_ORDERS);
  const stored: Item[] = [];
  for await (const items of scanAll(tables, table)) stored.push(...items);
  const removals = stored
    .filter((item) => item.count?.N !== put.count?.N)
    .map((item): Write => ({ table, remove: keyOf(table, item) }));
  const puts: Write[] = stored.some((item) => signature(item) === signature(put)) ? [] : [{ table, put }];
  await confirmLock?.();
  // The count is the key, so one transaction removes the old row and puts the new. Other writers may have left more.
  await tables.write(removals.slice(1));
  const swap = [...removals.slice(0, 1), ...puts, putRow(summaryKey(table), { ...summary, ...put })];
  const backoff = new WriteBackoff(`${table} is busy`);
  while (!(await tables.transact(swap))) await backoff.waitOrThrow();
  return { rows: 1, written: puts.length, removed: removals.length };
}

/** Makes a sink hold a day's rows, unless a newer day has been there. The caller holds a lock on the sink. */
export async function publishSink(
  tables: OrderTables,
  sink: SinkName,
  job: SinkJob,
): Promise<SinkResult | { newerDay: string }> {
  const { bizdate, asOf = new Date().toISOString() } = job;
  const claimKey: Key = [PARTITION.state, `${sink} day`];
  const [claim] = await getRows(tables, [claimKey]);
  const newest = claim?.bizdate?.S ?? '';
  if (newest > bizdate) return { newerDay: newest };
  // Record this day as the newest before writing. If the write crashes halfway, an older day still cannot overwrite it.
  if (newest < bizdate) await tables.write([putRow(claimKey, { bizdate: { S: bizdate } })]);
  const summary = { bizdate: { S: bizdate }, asOf: { S: asOf } };
  return (sink === 'OrderBatchSink' ? publishUsers : publishTotal)(tables, job, summary);
}
