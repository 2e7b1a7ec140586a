// How windows are kept, repaired and read, on either side. `open` gives a fresh, empty set of tables.
import { describe, expect, it, vi } from 'vitest';
import { readWindows } from '../../core/orders/board.js';
import { fingerprintOrders } from '../../core/orders/order-source.js';
import { reconcile } from '../../core/orders/reconcile.js';
import { settle } from '../../core/orders/settle.js';
import { changesOf } from '../../core/orders/stream-records.js';
import { badOrders, intercept, itemsOf, order, place, plain, putAll, T0, textRows } from './helpers.js';

const FIRST = ['2025-02-23 00:00:00', '2025-02-23 00:00:30'];
const SECOND = ['2025-02-23 00:00:30', '2025-02-23 00:01:00'];
const TTL = { type: 'Service', principalId: 'dynamodb.amazonaws.com' };

const windows = (tables) => textRows(tables, 'OrderStreamSink');
const begins = ({ rows }) => rows.map(({ begin }) => begin.slice(11));
const sinkRow = ([begin, end], count) => ({ begin: { S: begin }, end: { S: end }, count, totalPrice: { N: '9' } });
const copyRow = (begin) => ({ pk: { S: 'windows' }, sk: { S: begin }, stamp: { S: 'x' }, count: { N: '7' } });

function removal({ UserId, OrderId }, details = {}, userIdentity = undefined) {
  const dynamodb = { Keys: { UserId, OrderId }, SequenceNumber: '100000000000000000001', ...details };
  return changesOf({ eventName: 'REMOVE', userIdentity, dynamodb });
}

const remove = (tables, { UserId, OrderId }) => tables.write([{ table: 'OrderSource', remove: [UserId.S, OrderId.S] }]);

export function windowsBehaviour(open) {
  describe('settling', () => {
    it('writes a busy window once a transaction, within the limit of actions', async () => {
      const sizes = [];
      const around = (method, call, [actions]) => {
        if (method === 'transact')
          sizes.push([actions.length, actions.filter((a) => a.table !== 'OrderLedger').length]);
        return call();
      };
      const tables = intercept(await open(), around, { maxActions: 100 });
      await place(
        tables,
        Array.from({ length: 200 }, (_, n) => order('u', `${n}`, '0.1', T0 + n)),
      );
      expect(sizes.flat()).toEqual([100, 1, 100, 1, 6, 1]);
      expect(await windows(tables)).toEqual([[...FIRST, '200', '20']]);
    });

    it('counts once when a transaction is made but reported as lost', async () => {
      let lies = 1;
      const tables = intercept(await open(), async (method, call) => {
        const answer = await call();
        return method === 'transact' && lies-- > 0 ? false : answer;
      });
      await place(tables, [order('u', 'o', 5, T0)]);
      expect(await windows(tables)).toEqual([[...FIRST, '1', '5']]);
    });

    it('does not let a slow worker apply a price that has since been changed back', async () => {
      const tables = await open();
      await place(tables, [order('u', 'o', 1, T0)]);
      let overtaken = false;
      const slow = intercept(tables, async (method, call) => {
        if (method === 'transact' && !overtaken) {
          overtaken = true;
          await place(tables, [order('u', 'o', 1, T0)]);
        }
        return call();
      });
      await place(slow, [order('u', 'o', 2, T0 + 30_000)]);
      expect(await windows(tables)).toEqual([[...FIRST, '1', '1']]);
    });

    it('sums 28-digit prices exactly, for the longest keys', async () => {
      const tables = await open();
      const orders = ['a', 'b'].map((n) => order(n.repeat(2048), n.repeat(1024), `${'9'.repeat(23)}.9999`, T0));
      await place(tables, orders);
      expect(await windows(tables)).toEqual([[...FIRST, '2', `1${'9'.repeat(23)}.9998`]]);
      expect(await reconcile(tables)).toMatchObject({ behind: 0, missing: 0, differences: [] });
    });

    it('sets a bad order aside once, and counts it when it is corrected', async () => {
      const tables = await open();
      const onSetAside = vi.fn();
      await putAll(tables, 'OrderSource', [order('u', 'bad', 1, T0 / 1000), order('u', 'good', 2, T0)]);
      const changes = [{ key: ['u', 'bad'] }, { key: ['u', 'good'] }];
      await settle(tables, changes, onSetAside);
      await settle(tables, changes, onSetAside);
      expect(onSetAside).toHaveBeenCalledOnce();
      expect(await badOrders(tables)).toEqual([['u', 'bad', expect.stringContaining('seconds')]]);
      expect(await windows(tables)).toEqual([[...FIRST, '1', '2']]);
      await place(tables, [order('u', 'bad', 1, T0)]);
      expect(await badOrders(tables)).toEqual([]);
      expect(await windows(tables)).toEqual([[...FIRST, '2', '3']]);
    });

    it('lets the entry of a deleted order expire, and no later replay brings the order back', async () => {
      const tables = await open();
      const item = order('u', 'o', 5, T0);
      await place(tables, [item]);
      await remove(tables, item);
      await settle(tables, removal(item));
      const [tombstone] = await tables.get('OrderLedger', [['order#u', 'o']]);
      expect((tombstone.expiresAt.N - Date.now() / 1000) / 86_400).toBeCloseTo(7, 1);
      await tables.write([{ table: 'OrderLedger', remove: ['order#u', 'o'] }]);
      await settle(tables, [{ key: ['u', 'o'] }]);
      const longAgo = Date.now() / 1000 - 8 * 86_400;
      await settle(tables, removal(item, { OldImage: item, ApproximateCreationDateTime: longAgo }, TTL));
      expect(await windows(tables)).toEqual([]);
    });

    it('keeps an expired order in its window, on a stream of keys only, and through a reconcile', async () => {
      const tables = await open();
      const item = order('u', 'o', 5, T0);
      await place(tables, [item]);
      await remove(tables, item);
      await settle(tables, removal(item, {}, TTL));
      expect(await reconcile(tables)).toMatchObject({ missing: 0, differences: [] });
      expect(await windows(tables)).toEqual([[...FIRST, '1', '5']]);
    });

    it('changes the fingerprint when an order changes, and only then', async () => {
      const tables = await open();
      const prints = [await fingerprintOrders(tables)];
      for (const price of [1, 1, 2]) {
        await place(tables, [order('u', 'o', price, T0)]);
        prints.push(await fingerprintOrders(tables));
      }
      expect(prints.map((print) => prints.indexOf(print))).toEqual([0, 1, 1, 3]);
    });

    it('refuses bookkeeping of a newer format', async () => {
      const tables = await open();
      await putAll(tables, 'OrderLedger', [{ pk: { S: 'order#u' }, sk: { S: 'o' }, v: { N: '2' } }]);
      await expect(place(tables, [order('u', 'o', 1, T0)])).rejects.toThrow('format 2');
    });
  });

  describe('reconcile', () => {
    const item = order('u', 'o', 5, T0);
    const drop = (table, key) => (tables) => tables.write([{ table, remove: key }]);
    const add = (table, row) => (tables) => putAll(tables, table, [row]);

    it.each([
      ['a wrong row', add('OrderStreamSink', sinkRow(FIRST, { N: '3' }))],
      ['a count that is text', add('OrderStreamSink', sinkRow(FIRST, { S: 'one' }))],
      ['a missing row', drop('OrderStreamSink', FIRST)],
      ['a row with no orders', add('OrderStreamSink', sinkRow(SECOND, { N: '0' }))],
      ['a row that is no window', add('OrderStreamSink', sinkRow(['noon', 'night'], { N: '1' }))],
      ['a wrong copy', add('OrderLedger', copyRow(FIRST[0]))],
      ['a copy with no orders', add('OrderLedger', copyRow(SECOND[0]))],
      ['a missing copy', drop('OrderLedger', ['windows', FIRST[0]])],
      ['a missing entry', drop('OrderLedger', ['order#u', 'o'])],
    ])('reports and repairs %s', async (_, damage) => {
      const tables = await open();
      await place(tables, [item]);
      await damage(tables);
      const damaged = await itemsOf(tables, 'OrderLedger');
      expect((await reconcile(tables, { dryRun: true })).differences).toHaveLength(1);
      expect(await itemsOf(tables, 'OrderLedger')).toEqual(damaged);
      expect(await reconcile(tables)).toMatchObject({ differences: [expect.anything()], unrepaired: [] });
      expect(await windows(tables)).toEqual([[...FIRST, '1', '5']]);
      expect(plain((await readWindows(tables)).rows)).toMatchObject([{ count: 1, totalPrice: 5 }]);
      expect((await reconcile(tables)).differences).toEqual([]);
    });

    it.each([true, false])('finds orders and deletes that the stream never saw (dry run: %s)', async (dryRun) => {
      const tables = await open();
      await place(tables, [item]);
      await remove(tables, item);
      await putAll(tables, 'OrderSource', [order('v', 'o', '0.25', T0 + 30_000)]);
      const none = { count: 0, price: 0n };
      expect(await reconcile(tables, { dryRun })).toMatchObject({
        orders: 1,
        behind: 1,
        missing: 1,
        differences: [
          { begin: FIRST[0], found: { count: 1, price: 50_000n }, expected: none },
          { begin: SECOND[0], found: none, expected: { count: 1, price: 2500n } },
        ],
      });
      expect(await windows(tables)).toEqual([dryRun ? [...FIRST, '1', '5'] : [...SECOND, '1', '0.25']]);
    });

    it('can take missing orders as expired', async () => {
      const tables = await open();
      await place(tables, [item]);
      await remove(tables, item);
      expect(await reconcile(tables, { keepMissing: true })).toMatchObject({ missing: 1, differences: [] });
      expect(await windows(tables)).toEqual([[...FIRST, '1', '5']]);
    });

    it.each([
      [1, []],
      [3, [FIRST[0]]],
    ])('counts again when %i orders get in before its repairs', async (intruders, unrepaired) => {
      const tables = await open();
      await place(tables, [item]);
      await putAll(tables, 'OrderLedger', [copyRow(FIRST[0])]);
      let placed = 0;
      const raced = intercept(tables, async (method, call) => {
        if (method === 'transact' && placed < intruders) await place(tables, [order('v', `${++placed}`, 1, T0)]);
        return call();
      });
      expect(await reconcile(raced)).toMatchObject({ unrepaired });
      if (unrepaired.length > 0) await reconcile(tables);
      expect(await windows(tables)).toEqual([[...FIRST, `${1 + intruders}`, `${5 + intruders}`]]);
    });
  });

  describe('the board’s windows', () => {
    const orders = [0, 30, 60, 3600].map((seconds) => order('u', `${seconds}`, 1, T0 + seconds * 1000));

    it('default to the hour up to the newest window, also after that is deleted', async () => {
      const tables = await open();
      expect(await readWindows(tables)).toEqual({ rows: [] });
      await place(tables, orders);
      expect(begins(await readWindows(tables))).toEqual(['00:00:30', '00:01:00', '01:00:00']);
      await remove(tables, orders[3]);
      await settle(tables, removal(orders[3]));
      expect(begins(await readWindows(tables))).toEqual(['00:00:00', '00:00:30', '00:01:00']);
    });

    it('take a range in any form of time, in pages, without a scan', async () => {
      const stored = await open();
      await place(stored, orders);
      const tables = intercept(stored, (method, call) => (method === 'scan' ? expect.fail('scanned') : call()));
      for (const [from, to] of [
        ['2025-02-23 00:00:30', '2025-02-23 01:00:00'],
        ['2025-02-23T08:00:45+08:00', '2025-02-23T00:01:00.001Z'],
        [`${T0 + 30_000}`, '2025-02-23T09:00 08:00'],
      ]) {
        expect(begins(await readWindows(tables, { from, to }))).toEqual(['00:00:30', '00:01:00']);
      }
      const first = await readWindows(tables, { from: '0', limit: 3 });
      const second = await readWindows(tables, { from: '0', limit: 3, cursor: first.cursor });
      expect([first.rows.length, begins(second), second.cursor]).toEqual([3, ['01:00:00'], undefined]);
      expect((await readWindows(tables, { from: '2026-01-01' })).rows).toEqual([]);
      for (const wrong of [{ from: '2025-02-30' }, { to: 'soon' }, { limit: 0 }, { from: '2', to: '1' }]) {
        await expect(readWindows(tables, wrong)).rejects.toMatchObject({ name: 'UsageError' });
      }
    });
  });
}
