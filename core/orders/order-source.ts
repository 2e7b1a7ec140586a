// `OrderSource` as the warehouse's table `order_source`.
import { appendFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { withDuckDb } from '../duckdb/duckdb.js';
import { literal } from '../duckdb/quote.js';
import type { Landed, Paused, SourceTable, SyncJob } from '../sources/contract.js';
import type { DataFile } from '../store/data-files.js';
import { getRows, PARTITION, SOURCE_MARK, stampOf } from './ledger.js';
import { formatMoney } from './money.js';
import { judgeOrder, orderKeyOf } from './order.js';
import { type Item, type OrderTables, type ScanPlace, scanRound, scanStart } from './tables.js';

export const ORDER_SOURCE: SourceTable = {
  name: 'order_source',
  comment: 'Every good order in OrderSource at the time of the sync',
  columns: [
    { name: 'UserId', type: 'string', duckdbType: 'VARCHAR', comment: 'who ordered' },
    { name: 'OrderId', type: 'string', duckdbType: 'VARCHAR', comment: "unique among the user's orders" },
    { name: 'price', type: 'decimal(28,4)', duckdbType: 'DECIMAL(28,4)', comment: 'negative for a refund' },
    { name: 'timestamp', type: 'bigint', duckdbType: 'BIGINT', comment: 'epoch milliseconds' },
  ],
  origin: 'OrderSource',
  dated: false,
  storage: { format: 'parquet' },
  hash: 'orders-1',
  needs: { network: 'orders', localFiles: [], s3Objects: [], secrets: [] },
};

/** A call pauses once it has staged this much text, some four million orders, so that it fits any Lambda's disk. */
const MAX_STAGED = 256 << 20;

interface Progress {
  open: ScanPlace[];
  calls: number;
  rows: number;
  bad: number;
  files: DataFile[];
  badFiles: DataFile[];
  fingerprint?: string;
}

/**
 * Gives a value that changes when an order is added, removed or given a new price or time. On AWS it changes once the
 * stream has seen that.
 */
export async function fingerprintOrders(tables: OrderTables): Promise<string | undefined> {
  const [pending] = tables.streamed ? [] : await tables.query({ partition: PARTITION.pending, limit: 1 });
  const [mark] = await getRows(tables, [SOURCE_MARK]);
  return pending?.sk?.S ?? stampOf(mark) ?? 'no orders yet';
}

function asLines(items: Item[]): { good: string[]; bad: string[] } {
  const good: string[] = [];
  const bad: string[] = [];
  for (const item of items) {
    const order = judgeOrder(item);
    const [u, o] = orderKeyOf(item);
    if ('reason' in order) bad.push(`${JSON.stringify(order)}\n`);
    else good.push(`${JSON.stringify({ u, o, p: formatMoney(order.price), t: order.timestamp })}\n`);
  }
  return { good, bad };
}

async function toParquet(job: SyncJob, lines: string): Promise<string> {
  const path = join(job.scratch, 'orders.parquet');
  await withDuckDb(job, (connection) =>
    connection.run(`COPY (
      SELECT u AS "UserId", o AS "OrderId", CAST(p AS DECIMAL(28,4)) AS price, t AS "timestamp"
      FROM read_json(${literal(lines)}, format = 'newline_delimited', hive_partitioning = false,
        columns = {u: 'VARCHAR', o: 'VARCHAR', p: 'VARCHAR', t: 'BIGINT'})
    ) TO ${literal(path)} (FORMAT parquet)`),
  );
  return path;
}

async function keep({ store, prefix }: SyncJob, name: string, path: string): Promise<DataFile> {
  const file = { key: prefix + name, bytes: (await stat(path)).size };
  await store.moveIn(file.key, path);
  return file;
}

/** Lands the good orders as Parquet, and sets the bad ones aside. With no good orders there is no file. */
export async function syncOrders(tables: OrderTables, job: SyncJob): Promise<Landed | Paused> {
  const progress: Progress = structuredClone(job.cursor as Progress | undefined) ?? {
    open: scanStart(tables),
    calls: 0,
    rows: 0,
    bad: 0,
    files: [],
    badFiles: [],
    fingerprint: await fingerprintOrders(tables),
  };
  const [goodPath, badPath] = [join(job.scratch, 'orders.jsonl'), join(job.scratch, 'bad-orders.jsonl')];
  const before = { ...progress };
  let staged = 0;
  do {
    const round = await scanRound(tables, 'OrderSource', progress.open);
    const { good, bad } = asLines(round.items);
    const [goodText, badText] = [good.join(''), bad.join('')];
    await Promise.all([appendFile(goodPath, goodText), appendFile(badPath, badText)]);
    staged += goodText.length + badText.length;
    progress.open = round.open;
    progress.rows += good.length;
    progress.bad += bad.length;
  } while (progress.open.length > 0 && Date.now() < job.pauseAt && staged < MAX_STAGED);

  // Named for the call, so that a retry replaces its own files.
  const part = String(progress.calls++).padStart(5, '0');
  const { files, badFiles, rows, bad, fingerprint } = progress;
  if (rows > before.rows) files.push(await keep(job, `part-${part}.parquet`, await toParquet(job, goodPath)));
  if (bad > before.bad) badFiles.push(await keep(job, `_malformed-${part}.jsonl`, badPath));
  if (progress.open.length > 0) return { cursor: progress };
  const malformed = bad > 0 ? { count: bad, kept: false, files: badFiles } : undefined;
  return { files, rows, malformed, fingerprint, warnings: [] };
}
