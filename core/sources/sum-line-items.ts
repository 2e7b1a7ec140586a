import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withDuckDb } from '../duckdb/duckdb.js';
import { literal } from '../duckdb/quote.js';
import { readJsonLines } from '../text/read-json-lines.js';

import type { OrderRecord } from './order-record.js';
import { StagedRows } from './staged-rows.js';

/** Matches a price that DECIMAL(38,12) can hold, with room to add up. */
const SUMMABLE = /^-?\d{1,20}(\.\d{1,12}0*)?$/;

function summable(item: OrderRecord): OrderRecord {
  if ('problem' in item) return item;
  const { line, UserId, OrderId, price, timestamp } = item;
  const time = /^(\d{1,18})(\.\d*)?$/.exec(timestamp)?.[1];
  if (time && SUMMABLE.test(price)) return { ...item, timestamp: time };
  const problem = time ? 'its price is not a number that can be summed' : 'its timestamp is not a time';
  return { line, problem, text: [UserId, OrderId, price, timestamp].join(',') };
}

/**
 * Builds the query that sums each order's items. An order takes its earliest item's time, and `badLine` marks one with
 * an unreadable item, whose sum would be too low.
 */
const sumQuery = (items: string): string => `
  SELECT min(cells[1]::BIGINT) AS line, cells[2] AS UserId, cells[3] AS OrderId,
    sum(cells[4]::DECIMAL(38,12))::VARCHAR AS price, min(cells[5]::BIGINT)::VARCHAR AS "timestamp",
    min(cells[1]::BIGINT) FILTER (cells[4] IS NULL) AS badLine
  FROM ${items} GROUP BY ALL HAVING count(cells[4]) > 0 ORDER BY line`;

/**
 * Sums the items of each order, wherever in the file they stand. DuckDB does it, since it spills to the disk. An item
 * that cannot be summed is passed on as it is, to be reported.
 */
export async function* sumLineItems(batches: AsyncIterable<OrderRecord[]>): AsyncIterable<OrderRecord[]> {
  const scratch = await mkdtemp(join(tmpdir(), 'daybook-'));
  try {
    const staged = new StagedRows(join(scratch, 'items.jsonl'));
    for await (const batch of batches) {
      const passed: OrderRecord[] = [];
      const items = batch.flatMap((item) => {
        const { line, UserId, OrderId } = item;
        const checked = UserId && OrderId ? summable(item) : item;
        if ('problem' in checked || !UserId || !OrderId) passed.push(checked);
        if (!UserId || !OrderId) return [];
        return [[String(line), UserId, OrderId, ...('problem' in checked ? [] : [checked.price, checked.timestamp])]];
      });
      await staged.add(items);
      if (passed.length > 0) yield passed;
    }
    const [query, file] = [sumQuery(await staged.table()), join(scratch, 'orders.jsonl')];
    await withDuckDb({ scratch, timezone: 'UTC' }, (connection) =>
      connection.run(`COPY (${query}) TO ${literal(file)}`),
    );
    yield* readSums(file);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function* readSums(file: string): AsyncIterable<OrderRecord[]> {
  type Sum = {
    line: number;
    UserId: string;
    OrderId: string;
    price: string;
    timestamp: string;
    badLine: number | null;
  };
  for await (const sums of readJsonLines<Sum>(file)) {
    yield sums.map(({ badLine, ...order }) => {
      if (badLine === null) return { ...order, price: order.price.replace(/\.?0+$/, '') };
      const problem = `its item on line ${badLine} cannot be read, so it has no sum`;
      return { line: order.line, problem, text: `${order.UserId},${order.OrderId}` };
    });
  }
}
