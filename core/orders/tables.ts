// The order tables as the rest of Daybook sees them: DynamoDB on AWS, one SQLite file locally.
import { DataError } from '../base/errors.js';

/** Each table's key attributes: partition, then sort. `count` is a number, and the others are strings. */
export const TABLE_KEYS = {
  OrderSource: ['UserId', 'OrderId'],
  OrderStreamSink: ['begin', 'end'],
  OrderBatchSink: ['UserId'],
  OrderTotalSink: ['count'],
  OrderLedger: ['pk', 'sk'],
} as const;

export type TableName = keyof typeof TABLE_KEYS;

/** The physical name of each table in a deployed stack. */
export type OrderTableNames = Record<TableName, string>;

/** The four tables that users read, with their attributes. `OrderLedger` is Daybook's own bookkeeping. */
export const TABLE_COLUMNS = {
  OrderSource: ['UserId', 'OrderId', 'price', 'timestamp'],
  OrderStreamSink: ['begin', 'end', 'count', 'totalPrice'],
  OrderBatchSink: ['UserId', 'count', 'totalPrice'],
  OrderTotalSink: ['count', 'totalPrice'],
} as const;

/** An item in DynamoDB's JSON, which keeps every digit. The shop may also write types other than these two. */
export type Item = Record<string, { S?: string; N?: string } | undefined>;

export type Key = readonly [partition: string, sort?: string];

export type Write = { table: TableName; put: Item } | { table: TableName; remove: Key };

/** With `ifStamp`, a write needs its item's `stamp` attribute to be this text or, given null, to be absent. */
export type Action = Write & { ifStamp?: string | null };

export interface Page {
  items: Item[];
  /** The key from which the scan goes on, if there is more. Even an empty page may have one. */
  next?: Key;
}

/** Rows of one partition of `OrderLedger`, by sort key. Both ends are included. */
export interface LedgerRange {
  partition: string;
  from?: string;
  to?: string;
  descending?: boolean;
  limit: number;
}

/** The operations on the order tables. Every read is strongly consistent. No call may name one key twice. */
export interface OrderTables {
  /** Whether a stream brings changes of `OrderSource` to the windows. If not, whoever writes orders must. */
  readonly streamed: boolean;
  /** The most actions in one transaction. */
  readonly maxActions: number;
  /** How many parts a scan has. They can be read side by side. */
  readonly segments: number;
  /** The item for each key, in the keys' order. */
  get(table: TableName, keys: Key[]): Promise<(Item | undefined)[]>;
  scan(table: TableName, segment: number, after?: Key): Promise<Page>;
  /** Reads a range of the ledger. It gives fewer than `limit` rows only at the end of the range. */
  query(range: LedgerRange): Promise<Item[]>;
  /** Makes any number of writes, not atomically. If it throws, some may have been made. */
  write(writes: Write[]): Promise<void>;
  /**
   * Makes all the writes or none. Gives false if a stamp differed or another writer conflicted: read again, and retry.
   */
  transact(actions: Action[]): Promise<boolean>;
  close(): void;
}

export function keyOf(table: TableName, item: Item): Key {
  const [partition, sort] = TABLE_KEYS[table];
  const first = item[partition]?.S ?? item[partition]?.N;
  const second = sort && item[sort]?.S;
  if (first === undefined || (sort && second === undefined)) {
    throw new DataError(`An item of ${table} lacks its key, ${TABLE_KEYS[table].join(' and ')}.`);
  }
  return second === undefined ? [first] : [first, second];
}

/** How far a scan has come in a segment that is not at its end. */
export interface ScanPlace {
  segment: number;
  after?: Key;
}

export function scanStart(tables: OrderTables): ScanPlace[] {
  return Array.from({ length: tables.segments }, (_, segment) => ({ segment }));
}

/** The next page of each open segment, read side by side. */
export async function scanRound(
  tables: OrderTables,
  table: TableName,
  open: ScanPlace[],
): Promise<{ items: Item[]; open: ScanPlace[] }> {
  const pages = await Promise.all(
    open.map(async ({ segment, after }) => ({ segment, ...(await tables.scan(table, segment, after)) })),
  );
  return {
    items: pages.flatMap(({ items }) => items),
    open: pages.flatMap(({ segment, next }) => (next ? { segment, after: next } : [])),
  };
}

/** Reads all of a table. It is not a snapshot: it may or may not see writes made meanwhile. */
export async function* scanAll(tables: OrderTables, table: TableName): AsyncIterable<Item[]> {
  for (let open = scanStart(tables); open.length > 0; ) {
    const round = await scanRound(tables, table, open);
    yield round.items;
    open = round.open;
  }
}

/** All of one partition of `OrderLedger`, in order. */
export async function* queryAll(tables: OrderTables, partition: string, limit = 2000): AsyncIterable<Item[]> {
  for (let from: string | undefined; ; ) {
    const items = await tables.query({ partition, from, limit: limit + 1 });
    from = items[limit]?.sk?.S;
    yield items.slice(0, limit);
    if (from === undefined) return;
  }
}
