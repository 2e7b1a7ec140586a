// The daily sync and the two sinks, on either side. `open` gives a fresh, empty set of tables.
import { describe, expect, it } from 'vitest';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { literal } from '../../core/duckdb/quote.js';
import { readTop, readTotal } from '../../core/orders/board.js';
import { syncOrders } from '../../core/orders/order-source.js';
import { publishSink } from '../../core/orders/sinks.js';
import { keyOf } from '../../core/orders/tables.js';
import { FolderStore } from '../../core/store/folder-store.js';
import { scratchFolder } from '../support/scratch.js';
import { batchesOf, crashingAt, ignoreCrash, intercept, order, plain, putAll, T0, textRows } from './helpers.js';

async function sync(tables, pauseAt = Number.POSITIVE_INFINITY) {
  const store = new FolderStore(scratchFolder());
  for (let calls = 1, cursor: unknown; ; calls++) {
    const job = { store, prefix: 'p/', scratch: scratchFolder(), timezone: 'UTC', pauseAt, cursor };
    const result = await syncOrders(tables, job);
    if (!('cursor' in result)) return { ...result, calls, store };
    cursor = JSON.parse(JSON.stringify(result.cursor));
  }
}

function readLanded({ store, files }, columns) {
  const paths = files.map(({ key }) => literal(store.address(key)));
  return withDuckDb({ scratch: scratchFolder(), timezone: 'UTC' }, async (connection) =>
    (await connection.runAndReadAll(`SELECT ${columns} FROM read_parquet([${paths}]) ORDER BY ALL`)).getRowsJson(),
  );
}

const publish = (tables, sink, bizdate, ...rows) =>
  publishSink(tables, sink, { bizdate, rows: batchesOf(...rows.map((row) => [row.split(',')])) });

export function dailyBehaviour(open) {
  describe('the sync of orders', () => {
    it('lands no file when there are no orders', async () => {
      expect(await sync(await open())).toMatchObject({ files: [], rows: 0, malformed: undefined });
    });

    it('lands exact values, and sets bad orders aside', async () => {
      const tables = await open();
      const big = '123456789012345678901234.5678';
      const bad = { ...order('u', 'bad', 1, T0), price: { S: '1' } };
      await putAll(tables, 'OrderSource', [order('007', '"\n', big, T0), order('用户', 'o', '-0.1', T0 + 1), bad]);
      const landed = await sync(tables);
      expect(await readLanded(landed, '*')).toEqual([
        ['007', '"\n', big, `${T0}`],
        ['用户', 'o', '-0.1000', `${T0 + 1}`],
      ]);
      expect(landed).toMatchObject({ rows: 2, malformed: { count: 1, kept: false } });
      const [{ key }] = landed.malformed.files;
      expect(key).toMatch(/^p\/_/);
      const record = JSON.parse((await landed.store.read(key)).body.toString());
      expect([record.reason, JSON.parse(record.text)]).toEqual(['price is the text "1", not a number', bad]);
    });

    it('goes on from where it paused, with each order once', async () => {
      const tables = await open();
      const orders = Array.from({ length: 12 }, (_, n) => order('u', `${n}`, n, T0));
      await putAll(tables, 'OrderSource', orders);
      const smallPages = intercept(tables, async (method, call) => {
        const answer = await call();
        if (method !== 'scan' || answer.items.length <= 5) return answer;
        return { items: answer.items.slice(0, 5), next: keyOf('OrderSource', answer.items[4]) };
      });
      const landed = await sync(smallPages, 0);
      expect(landed).toMatchObject({ calls: 3, rows: 12 });
      expect(await readLanded(landed, 'count(*), sum(price)')).toEqual([['12', '66.0000']]);
    });
  });

  describe('the sinks', () => {
    it('write only the users that changed, and remove those with no orders', async () => {
      const tables = await open();
      await publish(tables, 'OrderBatchSink', '20250223', 'a,1,1.5000', 'b,2,3.0000', 'c,1,0.0000');
      const result = await publish(tables, 'OrderBatchSink', '20250224', 'a,1,1.50', 'b,3,-0.0001', 'd,1,1.5');
      expect(result).toEqual({ rows: 3, written: 2, removed: 1 });
      expect((await textRows(tables, 'OrderBatchSink')).join(' ')).toBe('a,1,1.5 b,3,-0.0001 d,1,1.5');
      const top = plain(await readTop(tables, 2));
      expect(top).toMatchObject({ bizdate: '20250224', rows: [{ UserId: 'a', totalPrice: 1.5 }, { UserId: 'd' }] });
    });

    it('keep one total, which is 0 when there are no orders', async () => {
      const tables = await open();
      expect(await readTotal(tables)).toEqual({ rows: [] });
      for (const [rows, expected, written] of [
        [['2,5.0000'], '2,5', 1],
        [['2,5'], '2,5', 0],
        [['2,6'], '2,6', 1],
        [['0,'], '0,0', 1],
        [[], '0,0', 0],
      ]) {
        expect(await publish(tables, 'OrderTotalSink', '20250223', ...rows)).toMatchObject({ written });
        expect((await textRows(tables, 'OrderTotalSink')).join(' ')).toBe(expected);
        expect(Object.values((await readTotal(tables)).rows[0]).join()).toBe(expected);
      }
    });

    it.each([
      ['OrderBatchSink', ['a,1,1', 'b,1,1'], ['a,2,2', 'c,1,3']],
      ['OrderTotalSink', ['2,2'], ['3,5']],
    ])('heal %s after a crash at any write, and shut the older day out', async (sink, older, newer) => {
      for (let nth = 1, outcome = 'crashed'; outcome === 'crashed'; nth++) {
        const tables = await open();
        await publish(tables, sink, '20250223', ...older);
        outcome = await publish(crashingAt(tables, nth, 'after'), sink, '20250224', ...newer).catch(ignoreCrash);
        if (sink === 'OrderTotalSink') expect(await textRows(tables, sink)).toHaveLength(1);
        expect(await publish(tables, sink, '20250223', ...older)).toEqual({ newerDay: '20250224' });
        await publish(tables, sink, '20250224', ...newer);
        expect((await textRows(tables, sink)).map(String)).toEqual(newer);
        expect(await (sink === 'OrderTotalSink' ? readTotal : readTop)(tables)).toMatchObject({ bizdate: '20250224' });
      }
    });

    it.each([
      ['OrderBatchSink', ['a,1,1', 'a,1,1'], 'two rows'],
      ['OrderBatchSink', [',1,1'], 'UserId is missing'],
      ['OrderBatchSink', ['a,1,0.30000000000000004'], 'four decimals'],
      ['OrderTotalSink', ['1.5,1'], 'whole number'],
      ['OrderTotalSink', ['1,1', '2,2'], 'one row'],
    ])('refuse for %s the rows %j', async (sink, rows, message) => {
      await expect(publish(await open(), sink, '20250223', ...rows)).rejects.toThrow(message);
    });
  });
}
