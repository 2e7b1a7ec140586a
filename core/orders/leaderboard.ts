// The best customers, kept in one ledger row so that showing them never scans `OrderBatchSink`.
import type { Totals } from './totals.js';

export const MAX_TOP = 1000;

/**
 * The most bytes of the list, under DynamoDB's 400 KB for an item. Only ids of some 300 bytes cut it short of
 * `MAX_TOP`.
 */
const MAX_BYTES = 350_000;

export interface Spender extends Totals {
  userId: string;
}

/** Highest price first; ties by user id in byte order, as Spark sorts. */
function byRank(a: Spender, b: Spender): number {
  if (a.price !== b.price) return a.price > b.price ? -1 : 1;
  return Buffer.compare(Buffer.from(a.userId), Buffer.from(b.userId));
}

export function best(leaders: Spender[], others: Spender[]): Spender[] {
  const last = leaders[MAX_TOP - 1];
  const rivals = last ? others.filter((other) => byRank(other, last) < 0) : others;
  return leaders.concat(rivals).sort(byRank).slice(0, MAX_TOP);
}

export function encodeLeaders(leaders: Spender[]): string {
  let bytes = 0;
  const rows = leaders.map(({ userId, count, price }) => JSON.stringify([userId, count, String(price)]));
  const fitting = rows.filter((row) => {
    bytes += Buffer.byteLength(row) + 1;
    return bytes <= MAX_BYTES;
  });
  return `[${fitting}]`;
}

export function decodeLeaders(text = '[]'): Spender[] {
  const rows: [string, number, string][] = JSON.parse(text);
  return rows.map(([userId, count, price]) => ({ userId, count, price: BigInt(price) }));
}
