// What the dashboard shows of orders. Each answer is one or two reads of the ledger, whatever the shop's size.
import { isDay } from '../base/days.js';
import { UsageError } from '../base/errors.js';
import { decodeLeaders, MAX_TOP } from './leaderboard.js';
import { checked, getRows, PARTITION } from './ledger.js';
import { summaryKey } from './sinks.js';
import type { Item, OrderTables } from './tables.js';
import { type TotalsRow, totalsOf, totalsRow } from './totals.js';
import { instantOf, timeText, WINDOW_MS, windowOf } from './windows.js';

const HOUR_MS = 3_600_000;
/** The most windows in one page, which is enough for a whole day. */
export const MAX_WINDOWS = 3000;
const LAST_INSTANT = Date.UTC(9999, 11, 31, 23, 59, 59);
const TIME = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+ -]\d\d:\d\d)?)?$/;

/** Rows for the board, with the day and time that they are from. Before the first run there are none of these. */
export type Published<Row> = { rows: Row[]; bizdate?: string; asOf?: string };

export type WindowRow = { begin: string; end: string } & TotalsRow;

/** Times are `2025-02-23 00:00:30` in UTC, ISO 8601, or epoch milliseconds. */
export interface WindowsRequest {
  /** The start of the range. By default, an hour before `to`. */
  from?: string;
  /** The end of the range, which is not included. By default, the end of the newest window. */
  to?: string;
  limit?: number;
  /** The cursor that the page before gave. Pass it with that page's `to`. */
  cursor?: string;
}

/** `from` and `to` are the range that was read, absent if there are no windows to take a default from. */
export type WindowsPage = { rows: WindowRow[]; from?: string; to?: string; cursor?: string };

function checkLimit(limit: number, most: number): void {
  if (Number.isInteger(limit) && limit >= 1 && limit <= most) return;
  throw new UsageError(`limit must be a whole number from 1 to ${most}, not ${limit}.`);
}

function readTime(name: string, text: string): number {
  const [, year, month, day, time = '00:00', zone = 'Z'] = TIME.exec(text) ?? [];
  let instant = /^\d{1,15}$/.test(text) ? Number(text) : Number.NaN;
  // A plus sign that was not escaped in a URL arrives as a space.
  if (isDay(`${year}${month}${day}`)) instant = Date.parse(`${year}-${month}-${day}T${time}${zone.replace(' ', '+')}`);
  if (!Number.isNaN(instant)) return Math.min(Math.max(instant, 0), LAST_INSTANT);
  throw new UsageError(`${name} must be a time such as "2025-02-23 00:00:30" (UTC), not ${JSON.stringify(text)}.`);
}

function published<Row>(summary: Item | undefined, rows: Row[]): Published<Row> {
  return summary ? { rows, bizdate: summary.bizdate?.S, asOf: summary.asOf?.S } : { rows: [] };
}

export async function readTotal(tables: OrderTables): Promise<Published<TotalsRow>> {
  const [summary] = await getRows(tables, [summaryKey('OrderTotalSink')]);
  return published(summary, [totalsRow(totalsOf(summary))]);
}

/** The users who spent most. Throws a UsageError for a limit above `MAX_TOP`. */
export async function readTop(tables: OrderTables, limit = 10): Promise<Published<{ UserId: string } & TotalsRow>> {
  checkLimit(limit, MAX_TOP);
  const [summary] = await getRows(tables, [summaryKey('OrderBatchSink')]);
  const leaders = decodeLeaders(summary?.leaders?.S).slice(0, limit);
  return published(
    summary,
    leaders.map((leader) => ({ UserId: leader.userId, ...totalsRow(leader) })),
  );
}

async function newestEnd(tables: OrderTables): Promise<number | undefined> {
  const [newest] = await tables.query({ partition: PARTITION.windows, descending: true, limit: 1 });
  return newest && instantOf(newest.sk?.S) + WINDOW_MS;
}

/** The windows that have orders and overlap the range, in time order. Throws a UsageError for a wrong request. */
export async function readWindows(tables: OrderTables, request: WindowsRequest = {}): Promise<WindowsPage> {
  const { limit = MAX_WINDOWS } = request;
  checkLimit(limit, MAX_WINDOWS);
  const [from, to, cursor] = (['from', 'to', 'cursor'] as const).map((name) =>
    request[name] ? readTime(name, request[name]) : undefined,
  );
  if (from !== undefined && to !== undefined && from > to) throw new UsageError('from must not be later than to.');
  const end = to ?? (await newestEnd(tables));
  if (end === undefined) return { rows: [] };
  const start = from ?? end - HOUR_MS;
  const range = { from: timeText(start), to: timeText(Math.max(start, end)) };
  const [first, last] = [windowOf(cursor ?? start), windowOf(end - 1)];
  if (first > last) return { rows: [], ...range };
  const partition = PARTITION.windows;
  const copies = await tables.query({ partition, from: timeText(first), to: timeText(last), limit: limit + 1 });
  const rows = copies.slice(0, limit).flatMap((copy) => {
    const [begin, totals] = [instantOf(copy.sk?.S), totalsOf(checked(copy))];
    // A copy may be empty: a reconcile writes one for a window that has none, to notice changes during its recount.
    return totals.count > 0 ? { begin: timeText(begin), end: timeText(begin + WINDOW_MS), ...totalsRow(totals) } : [];
  });
  const next = copies[limit];
  return { rows, ...range, cursor: next && String(instantOf(next.sk?.S)) };
}
