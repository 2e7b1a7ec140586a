import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withDuckDb } from '../engine/duckdb.js';
import { literal } from '../engine/quote.js';
import { JsonLinesParser } from '../formats/json.js';
import { readSavedText } from '../text/saved-text.js';
import { localInput } from './inputs/local-input.js';
import type { OrderRecord } from './order-record.js';
import { StagedRows } from './table/staged-rows.js';

/** What DECIMAL(38,12) holds, with room to add up. */
const SUMMABLE = /^-?\d{1,20}(\.\d{1,12}0*)?$/;

/** An order has the time of its first item. One with an item that cannot be read has no sum, rather than a short one. */
const sumQuery = (items: string): string => `
  SELECT min(cells[1]::BIGINT) AS line, cells[2] AS user_id, cells[3] AS order_id,
    sum(cells[4]::DECIMAL(38,12))::VARCHAR AS price, min(cells[5]::BIGINT) AS time,
    min(cells[1]::BIGINT) FILTER (cells[4] IS NULL) AS bad_line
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
        if ('problem' in item || item.UserId === '' || item.OrderId === '') {
          passed.push(item);
          return [];
        }
        const { line, UserId, OrderId, price, timestamp } = item;
        const time = /^(\d{1,18})(\.\d*)?$/.exec(timestamp)?.[1];
        if (time && SUMMABLE.test(price)) return [[String(line), UserId, OrderId, price, time]];
        const problem = time ? 'its price is not a number that can be summed' : 'its timestamp is not a time';
        passed.push({ line, problem, text: [UserId, OrderId, price, timestamp].join(',') });
        return [[String(line), UserId, OrderId, null, null]];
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
  const { chunks } = await localInput(file, file).open(0);
  const parser = new JsonLinesParser(file, 0);
  for await (const { bytes } of readSavedText(chunks, { file, decoding: { replaced: 0 }, nameEncoding: String })) {
    yield parser.push(bytes).map(({ values }): OrderRecord => {
      const [first, UserId, OrderId, sum, timestamp, badLine] = values as [
        string,
        string,
        string,
        string,
        string,
        string | null,
      ];
      const [line, price] = [Number(first), sum.replace(/\.?0+$/, '')];
      if (badLine === null) return { line, UserId, OrderId, price, timestamp };
      return {
        line,
        problem: `its item on line ${badLine} cannot be read, so it has no sum`,
        text: `${UserId},${OrderId}`,
      };
    });
  }
}
