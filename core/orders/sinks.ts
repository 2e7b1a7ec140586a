// Publishes the two order models to their tables.
import { DataError } from '../errors.js';
import { backOff } from './back-off.js';
import { best, encodeLeaders, type Spender } from './leaderboard.js';
import { getRows, PARTITION, putRow } from './ledger.js';
import { readDecimal } from './money.js';
import { keyProblem } from './order.js';
import { type Item, type Key, keyOf, type OrderTables, scanAll, TABLE_COLUMNS, type Write } from './tables.js';
import { NO_ORDERS, type Totals, totalsAttributes } from './totals.js';

export const ORDER_SINKS = [
  { name: 'OrderBatchSink', model: 'order_batch_sink', columns: TABLE_COLUMNS.OrderBatchSink },
  { name: 'OrderTotalSink', model: 'order_total_sink', columns: TABLE_COLUMNS.OrderTotalSink },
] as const;

export type SinkName = (typeof ORDER_SINKS)[number]['name'];

type Row = readonly (string | null)[];

export interface SinkJob {
  bizdate: string;
  /** The model's values as text, in the order of the sink's columns. */
  rows: AsyncIterable<Row[]>;
  /** When the orders were synced, as ISO text, for the board to show. By default, now. */
  asOf?: string;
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

/** SUM over no rows is NULL, which counts as zero. */
function readTotals(sink: SinkName, count: string | null | undefined, totalPrice: string | null | undefined): Totals {
  const price = readDecimal(totalPrice || '0');
  if (!price?.exact) {
    throw new DataError(`${sink} takes a totalPrice of up to four decimals, not ${totalPrice}. Sum it as a DECIMAL.`);
  }
  if (!/^\d{1,15}$/.test(count ?? '')) throw new DataError(`${sink} takes a whole number as count, not ${count}.`);
  return { count: Number(count), price: price.units };
}

/** Equal for items that hold the same two numbers, however they are spelled. */
function signature({ count, totalPrice }: Item): string {
  const price = readDecimal(totalPrice?.N ?? '');
  return `${count?.N} ${price?.exact && price.units}`;
}

async function publishUsers(tables: OrderTables, rows: SinkJob['rows'], summary: Item): Promise<SinkResult> {
  const table = 'OrderBatchSink';
  // What the table holds for each user, until the model names them: then null.
  const stored = new Map<string, string | null>();
  for await (const items of scanAll(tables, table)) {
    for (const item of items) stored.set(keyOf(table, item)[0], signature(item));
  }
  const result = { rows: 0, written: 0, removed: 0 };
  let leaders: Spender[] = [];
  for await (const batch of rows) {
    const spenders = batch.map(([userId, count, price]) => ({
      userId: userId ?? '',
      ...readTotals(table, count, price),
    }));
    const writes = spenders.flatMap(({ userId, ...totals }): Write[] => {
      const held = stored.get(userId);
      const problem = held === null ? `the user ${JSON.stringify(userId)} has two rows` : keyProblem([userId, '-']);
      if (problem) throw new DataError(`${table} takes one row for each user, but ${problem}.`);
      stored.set(userId, null);
      const put = { UserId: { S: userId }, ...totalsAttributes(totals) };
      return held === signature(put) ? [] : [{ table, put }];
    });
    await tables.write(writes);
    leaders = best(leaders, spenders);
    result.rows += batch.length;
    result.written += writes.length;
  }
  const removals: Write[] = [];
  for (const [userId, held] of stored) if (held !== null) removals.push({ table, remove: [userId] });
  await tables.write(removals);
  await tables.write([putRow(summaryKey(table), { ...summary, leaders: { S: encodeLeaders(leaders) } })]);
  return { ...result, removed: removals.length };
}

async function publishTotal(tables: OrderTables, rows: SinkJob['rows'], summary: Item): Promise<SinkResult> {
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
  // The count is the key, so the old row goes and the new one comes at once. Only strangers leave more than one.
  await tables.write(removals.slice(1));
  const swap = [...removals.slice(0, 1), ...puts, putRow(summaryKey(table), { ...summary, ...put })];
  for (let failures = 1; !(await tables.transact(swap)); failures++) await backOff(failures, `${table} is busy`);
  return { rows: 1, written: puts.length, removed: removals.length };
}

/** Makes a sink hold a day's rows, unless a newer day has been there. The caller holds a lock on the sink. */
export async function publishSink(
  tables: OrderTables,
  sink: SinkName,
  { bizdate, rows, asOf = new Date().toISOString() }: SinkJob,
): Promise<SinkResult | { newerDay: string }> {
  const claimKey: Key = [PARTITION.state, `${sink} day`];
  const [claim] = await getRows(tables, [claimKey]);
  const newest = claim?.bizdate?.S ?? '';
  if (newest > bizdate) return { newerDay: newest };
  // Claimed first, so that an old day cannot write over the part that a newer one finished before a crash.
  if (newest < bizdate) await tables.write([putRow(claimKey, { bizdate: { S: bizdate } })]);
  const summary = { bizdate: { S: bizdate }, asOf: { S: asOf } };
  return (sink === 'OrderBatchSink' ? publishUsers : publishTotal)(tables, rows, summary);
}
